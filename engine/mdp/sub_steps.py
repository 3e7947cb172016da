"""How a period of a system that reacts is cut up, and how long that takes. See `course`."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from engine.core.arrays import Array, Integers
from engine.models.system import System
from engine.models.unit import Unit

# One sub-step's hazard sets the length of the series. What lies beyond this fails at its end.
_MOST_HAZARD = 3.0
_LAST_TERM = 1e-16


@dataclass(frozen=True)
class UnitFlow:
    """The moves of one unit that may come at any moment: one out of each working level."""

    unit: Unit
    exposure: float
    """Of a period at full strength."""

    @cached_property
    def _own_rates(self) -> Array | None:
        return self.unit.component.degradation.leaving_rates(self.unit.failed)

    @cached_property
    def steps(self) -> int:
        """Its sub-steps in a period: a power of two, or 0 if it needs none."""
        return self.unit.sub_steps(self.exposure) if self._own_rates is None else 0

    @cached_property
    def rates(self) -> Array:
        """Per period at full strength."""
        if self._own_rates is not None:
            return self._own_rates * self.exposure
        (chances,) = self.unit.failure_chances(self.exposure, np.array([1 / self.steps]))
        return -np.log1p(-np.minimum(chances, -math.expm1(-_MOST_HAZARD))) * self.steps

    @property
    def targets(self) -> Integers:
        failed = self.unit.failed
        return np.full(failed, failed) if self.steps else np.arange(1, failed + 1)

    def survivors_wear(self, speed: float) -> Array:
        """One sub-step's matrix for a unit that its hazard has spared."""
        matrix = self.unit.transition(self.exposure * speed / self.steps)
        matrix[:-1, -1] = np.maximum(
            matrix[:-1, -1] + np.expm1(-self.rates * speed / self.steps), 0
        )
        # A row is empty where failure is certain to the last digit.
        matrix[matrix.sum(axis=1) == 0, -1] = 1
        return matrix / matrix.sum(axis=1, keepdims=True)


class SubSteps:
    def __init__(self, system: System) -> None:
        self.system, exposure = system, system.exposure(system.units)
        self.flows = [UnitFlow(group.unit, exposure) for group in system.groups]
        self.count = max(1, *(flow.steps for flow in self.flows))
        self.starts = system.layers[:1] if system.load.duty else system.layers
        """The layers that have a course of their own."""

    def speed(self, working: int) -> float:
        """That of wear, as a multiple of the speed at full strength."""
        return self.system.exposure(working) / self.system.exposure(self.system.units)

    def is_due(self, flow: UnitFlow, step: int) -> bool:
        return bool(flow.steps) and step % (self.count // flow.steps) == 0

    def terms(self) -> int:
        """About how many terms the series of a period have together, at the most."""
        fastest = np.sort(np.repeat([f.rates.max() for f in self.flows], self.system.counts))[::-1]
        rates = [self.speed(w) * fastest[:w].sum() / self.count for w in self.system.layers]
        means = [max(rates)] if self.system.load.duty else rates
        return self.count * sum(map(_most_terms, means))


def poisson_tail(mean: float) -> Array:
    """P(N > n) for n from 0, as far as it counts."""
    tail = special.gammainc(np.arange(1, 2 * _most_terms(mean)), mean)
    return tail[tail > _LAST_TERM * tail[0]]


def _most_terms(mean: float) -> int:
    return math.ceil(mean + 9 * math.sqrt(mean) + 7)
