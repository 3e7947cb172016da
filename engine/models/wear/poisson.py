"""Whole levels, gained at random times."""

from typing import Literal

import numpy as np
from numpy.random import Generator
from scipy import special

from engine.core.arrays import Array
from engine.core.schema import Positive
from engine.models.wear.gains import IndependentGains, from_tail


class PoissonWear(IndependentGains):
    """Whole levels from 0, gained as a Poisson process."""

    is_rate = True
    can_be_periodic = False

    type: Literal["poisson"] = "poisson"
    """The kind of wear."""
    rate: Positive
    """Mean levels gained per time unit."""

    def gains(self, exposure: float, size: int, spacing: float) -> tuple[Array, Array]:
        return from_tail(special.gammainc(np.arange(1, size + 1), self.rate * exposure))

    def mean_gain(self, exposure: float, most: float) -> float:
        return min(self.rate * exposure, most)

    def draw_parameters(self, exposure: float) -> list[float]:
        # The cap is far past any failure level, and within what NumPy can draw.
        return [self.mean_gain(exposure, 1e9)]

    @staticmethod
    def draw(parameters: Array, worn: float, random: Generator) -> float:
        return worn + random.poisson(parameters[0])

    def level_quantiles(self, shares: Array, ages: Array) -> Array:
        from scipy import stats  # Slow to load.

        return stats.poisson.ppf(shares, self.rate * ages)
