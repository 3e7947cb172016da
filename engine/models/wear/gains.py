"""Wear whose gain in a period does not depend on the level."""

import math
from abc import abstractmethod

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.models.distributions import Distribution
from engine.models.wear.inspected import InspectedWear
from engine.models.wear.measured import Measurement


class IndependentGains(InspectedWear):
    @abstractmethod
    def gains(self, exposure: float, size: int, spacing: float) -> tuple[Array, Array]:
        """The chances of gaining exactly j levels, and more than j, for each j below `size`."""

    @abstractmethod
    def mean_gain(self, exposure: float, most: float) -> float:
        """About the mean of one period's gain, counted as `most` where it is more."""

    def transition(self, exposure: float, failed: int, spacing: float) -> Array:
        exactly, more_than = self.gains(exposure, failed, spacing)
        matrix = np.zeros((failed + 1, failed + 1))
        for level in range(failed):
            matrix[level, level:failed] = exactly[: failed - level]
        matrix[:, failed] = *more_than[::-1], 1
        return matrix

    def _failing(self, exposure: float, failed: int, spacing: float) -> Array:
        return self.gains(exposure, failed, spacing)[1][::-1]

    def least_stay(self, exposure: float, failed: int, spacing: float) -> float:
        return float(self.gains(exposure, 1, spacing)[0][0])

    def rough_life(self, exposure: float, span: float) -> float:
        gain = self.mean_gain(exposure, span)
        return span / gain if gain > 0 else math.inf


class MeasuredGains(Measurement, IndependentGains):
    """A continuous level from `initial`, on a lattice that keeps its mean.

    Each gain X is split linearly between the two points beside it, so with spacing h the chance of
    more than j levels is the mean of P(X > x) over jh < x < (j + 1)h. Rounding instead would make
    small gains vanish.
    """

    is_measured = True
    can_be_periodic = False

    @abstractmethod
    def gain(self, exposure: float) -> Distribution:
        """The distribution of one period's gain."""

    @property
    def new_level(self) -> float:
        return self.initial

    def failed_level(self, given: float | None) -> float:
        level = super().failed_level(given)
        is_new = math.isclose(level, self.initial, abs_tol=1e-30)
        if is_new or self.direction * (level - self.initial) < 0:
            raise invalid(self.wrong_side(), "failure_level")
        return level

    def gains(self, exposure: float, size: int, spacing: float) -> tuple[Array, Array]:
        gain, points = self.gain(exposure), spacing * np.arange(size + 1)
        below, above = gain.limited_mean(points), gain.excess_mean(points)
        # Both differences are the same integral; that of the smaller terms loses fewer digits.
        integral = np.where(below[1:] <= above[:-1], np.diff(below), -np.diff(above))
        return from_tail(np.minimum.accumulate(np.clip(integral / spacing, 0, 1)))

    def mean_gain(self, exposure: float, most: float) -> float:
        return float(self.gain(exposure).limited_mean(most))

    def accurate_cells(self, exposure: float, span: float) -> float:
        # The lattice adds up to h²/4 to the variance of a gain, so h must be small beside it.
        low, high = self.gain(exposure).quantile([0.16, 0.84]).tolist()
        return 24 * span / max(high - low, 1e-300)


def from_tail(more_than: Array) -> tuple[Array, Array]:
    """`gains`, from the chances of more than j levels."""
    return np.maximum(np.append(1, more_than[:-1]) - more_than, 0), more_than
