"""Measured wear that only rises, in gains of all sizes."""

import math
from typing import Literal

from numpy.random import Generator

from engine.core.arrays import Array
from engine.core.schema import Number, Positive
from engine.models.distributions import Distribution, Gamma
from engine.models.wear.gains import MeasuredGains


class GammaProcess(MeasuredGains):
    """A continuous level whose gain over time t is Gamma(shape_rate × t, scale)."""

    is_rate = True

    type: Literal["gamma_process"] = "gamma_process"
    """The kind of wear."""
    shape_rate: Positive
    """Shape gained per time unit. The mean wear rate is shape_rate × scale."""
    scale: Positive
    """Scale of the gains, in level units."""
    initial: Number = 0
    """A new unit's level."""

    def gain(self, exposure: float) -> Distribution:
        # Not validated: a short period gives shapes below those that a user may enter.
        return Gamma.model_construct(shape=self.shape_rate * exposure, scale=self.scale)

    def accurate_cells(self, exposure: float, span: float) -> float:
        # With a shape below 1 most gains are far smaller than a cell, and the error is first order.
        erratic = self.shape_rate * exposure < 0.99
        return math.inf if erratic else super().accurate_cells(exposure, span)

    def draw_parameters(self, exposure: float) -> list[float]:
        return [self.shape_rate * exposure, self.scale]

    @staticmethod
    def draw(parameters: Array, worn: float, random: Generator) -> float:
        return worn + random.gamma(parameters[0], parameters[1])
