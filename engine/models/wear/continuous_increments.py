"""Measured wear, with any distribution of one period's gain."""

from typing import Literal

from numpy.random import Generator

from engine.core.arrays import Array
from engine.core.schema import Number
from engine.models.distributions import FAMILIES, AnyDistribution, Distribution, draw_from
from engine.models.wear.gains import MeasuredGains
from engine.models.wear.measured import FallsWithWear


class ContinuousIncrements(MeasuredGains):
    """A continuous level that gains an independent amount each period."""

    type: Literal["continuous_increments"] = "continuous_increments"
    """The kind of wear."""
    distribution: AnyDistribution
    """The wear gained in one period, in level units."""
    initial: Number = 0
    """A new unit's level."""
    falls: FallsWithWear = False

    def gain(self, exposure: float) -> Distribution:
        return self.distribution

    def draw_parameters(self, exposure: float) -> list[float]:
        return [FAMILIES.index(type(self.distribution)), *self.distribution.draw_parameters()]

    @staticmethod
    def draw(parameters: Array, worn: float, random: Generator) -> float:
        return worn + draw_from(int(parameters[0]), parameters[1:], random, None)
