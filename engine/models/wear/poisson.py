"""Whole levels, gained at random times."""

import math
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

    def failure_chances(self, exposure: float, shares: Array, failed: int, spacing: float) -> Array:
        return special.gammainc(np.arange(failed, 0, -1), self.rate * exposure * shares[:, None])

    def leaving_rates(self, failed: int) -> Array:
        return np.full(failed, self.rate)

    def mean_gain(self, exposure: float, most: float) -> float:
        return min(self.rate * exposure, most)

    def draw_parameters(self, exposure: float) -> list[float]:
        # The cap is far past any failure level, and within what NumPy can draw.
        return [self.mean_gain(exposure, 1e9)]

    @staticmethod
    def draw(parameters: Array, worn: float, random: Generator) -> float:
        return worn + random.poisson(parameters[0])

    @staticmethod
    def draw_part(
        parameters: Array, worn: float, span: float, share: float, random: Generator
    ) -> tuple[float, float]:
        gain, left = random.poisson(parameters[0] * share), span - worn
        # The gains fall at uniform times, of which the fatal one is an order statistic.
        return worn + gain, math.inf if gain < left else share * random.beta(left, gain - left + 1)

    def level_quantiles(self, shares: Array, ages: Array) -> Array:
        from scipy import stats  # Slow to load.

        return stats.poisson.ppf(shares, self.rate * ages)
