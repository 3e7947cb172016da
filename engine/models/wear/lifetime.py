"""A unit of which only the age is known, and whether it has failed."""

import math
from typing import Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import model_validator

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.jitable import jitable
from engine.models.distributions import AnyDistribution
from engine.models.distributions.law import Law
from engine.models.wear.inspected import FAILED, InspectedWear, Level
from engine.models.wear.passage import PassageWear

# No unit lives to see this cumulative hazard, and its differences are still accurate.
_HOPELESS = 700.0
_TAIL_POINTS = 64
_TABLE_POINTS = 2048
# The draws' parameters: the exposure, the first log age of a table and its step, then the table.
_EXPOSURE, _FIRST, _STEP, _TABLE = range(4)


@jitable
def _cumulative_hazard(parameters: Array, age: float) -> float:
    """Interpolated between logarithms, which is exact for a Weibull."""
    if age <= 0:
        return 0.0
    place = (math.log(age) - parameters[_FIRST]) / parameters[_STEP]
    before = int(min(max(place, 0), len(parameters) - _TABLE - 2))
    low, high = parameters[_TABLE + before], parameters[_TABLE + before + 1]
    return math.exp(min(low + (place - before) * (high - low), 600.0))


class Lifetime(InspectedWear, PassageWear):
    """A time to failure, such as a fit to failure records gives. A reading is the unit's age."""

    is_measured = True
    is_rate = True
    can_be_periodic = False
    noun = "age"

    type: Literal["lifetime"] = "lifetime"
    """The kind of wear."""
    distribution: AnyDistribution
    """Time from new to failure, in time units of running at the rated load."""

    @model_validator(mode="after")
    def _sane(self) -> Self:
        self.distribution.law().require_sane_life("distribution")
        return self

    @property
    def is_memoryless(self) -> bool:
        return self.distribution.hazard_trend() == "constant"

    def failed_level(self, given: float | None) -> float:
        if given is not None:
            raise invalid("has no meaning for a lifetime: remove it", "failure_level")
        return math.inf

    def reading(self, worn: float) -> Level:
        # Three months of 0.1 years should read 0.3.
        return FAILED if worn == math.inf else float(f"{worn:.12g}")

    def worn(self, reading: Level, span: float) -> float:
        if (age := super().worn(reading, span)) < 0:
            raise invalid(f'must be an age, from 0 upward, or "{FAILED}"')
        return age

    def rough_life(self, exposure: float, span: float) -> float:
        return max(self.distribution.expectation() / exposure, 1)

    def leaving_rates(self, failed: int) -> Array | None:
        return np.array([1 / self.distribution.expectation()]) if self.is_memoryless else None

    def transition(self, exposure: float, failed: int, spacing: float, points: int = 1) -> Array:
        """A level stands for `points` ages, and the last for all later ones. See `AgedUnit`."""
        ages, weights = self._ages(failed, spacing, points)
        hazards = self._hazards(ages, exposure)
        last = min(self._last_chances(np.array([exposure]), failed, spacing, points)[0], 1)
        matrix = np.zeros((failed + 1, failed + 1))
        matrix[:-2, -1] = (weights * -np.expm1(-hazards)).sum(axis=1)
        matrix[-2, -2:], matrix[-1, -1] = (1 - last, last), 1
        whole, part = divmod(min(round(exposure * points / spacing, 9), failed * points), 1)
        start = np.arange(ages.size).reshape(ages.shape)
        for moved, share in (int(whole), 1 - part), (int(whole) + 1, part):
            levels = start // points, np.minimum((start + moved) // points, failed - 1)
            np.add.at(matrix, levels, share * weights * np.exp(-hazards))
        return matrix

    def failure_chances(
        self, exposure: float, shares: Array, failed: int, spacing: float, points: int = 1
    ) -> Array:
        ages, weights = self._ages(failed, spacing, points)
        chances = np.empty((len(shares), failed))
        for row, share in zip(chances, shares, strict=True):
            row[:-1] = (weights * -np.expm1(-self._hazards(ages, exposure * share))).sum(axis=1)
        chances[:, -1] = self._last_chances(exposure * shares, failed, spacing, points)
        return chances

    def _ages(self, failed: int, spacing: float, points: int) -> tuple[Array, Array]:
        """A row for each level but the last: its ages, and their shares of the time spent in it."""
        ages: Array = np.arange((failed - 1.0) * points).reshape(-1, points) * (spacing / points)
        weights = np.exp(-self._hazards(ages[:, :1], ages - ages[:, :1]))
        return ages, weights / weights.sum(axis=1, keepdims=True)

    def _hazards(self, ages: Array, later: Array | float) -> Array:
        """The cumulative hazard from each age until so much later."""
        start = np.minimum(self.distribution.cumulative_hazard(ages), _HOPELESS)
        more = np.clip(self.distribution.cumulative_hazard(ages + later) - start, 0, _HOPELESS)
        return np.where(start < _HOPELESS, more, _HOPELESS)

    def _last_chances(self, times: Array, failed: int, spacing: float, points: int) -> Array:
        """Those of failing within these times from the last level.

        Its first ages count one by one, and the rest by the constant hazard of their mean life.
        """
        life, step, first = self.distribution, spacing / points, (failed - 1) * spacing
        if self.is_memoryless:
            return -np.expm1(-times / life.expectation())
        ages: Array = first + step * np.arange(_TAIL_POINTS, dtype=float)
        weights, hazards = (
            np.exp(-self._hazards(ages[:1], ages - first)),
            self._hazards(ages, times[:, None]),
        )
        reaching = float(life.survival(ages[-1] + step))
        later = float(life.excess_mean(ages[-1] + step / 2)) / step
        if later > reaching > 1e-100:
            weights = np.append(weights, later / life.survival(first))
            hazards = np.column_stack([hazards, -math.log1p(-reaching / later) / step * times])
        return -np.expm1(-hazards) @ weights / weights.sum()

    def draw_parameters(self, exposure: float) -> Array:
        early, median, late = self.distribution.quantile([1e-12, 0.5, 1 - 1e-14]).tolist()
        ages = np.geomspace(max(early, 1e-14 * median), min(late, 1e14 * median), _TABLE_POINTS)
        table = np.log(self.distribution.cumulative_hazard(ages))
        step = math.log(ages[-1] / ages[0]) / (_TABLE_POINTS - 1)
        return np.append([exposure, math.log(ages[0]), step], table)

    @staticmethod
    def draw(parameters: Array, worn: float, random: Generator) -> float:
        older = worn + parameters[_EXPOSURE]
        fatal = _cumulative_hazard(parameters, worn) + random.standard_exponential()
        return older if _cumulative_hazard(parameters, older) < fatal else math.inf

    @staticmethod
    def draw_part(
        parameters: Array, worn: float, span: float, share: float, random: Generator
    ) -> tuple[float, float]:
        exposure = parameters[_EXPOSURE]
        fatal = _cumulative_hazard(parameters, worn) + random.standard_exponential()
        if _cumulative_hazard(parameters, worn + share * exposure) < fatal:
            return worn + share * exposure, math.inf
        before = 0.0
        for _ in range(30):
            share /= 2
            if _cumulative_hazard(parameters, worn + (before + share) * exposure) < fatal:
                before += share
        return math.inf, before + share / 2

    def passage(self, span: float) -> Law:
        return self.distribution.law()

    def draw_passages(
        self, random: Generator, spans: list[float], interval: float, size: int
    ) -> list[Array]:
        return [self.distribution.sample(random, size)]

    def tail_index(self) -> float:
        return self.distribution.tail_index()
