"""The Weibull distribution: a power of an exponential variable."""

import math
from typing import Any, Literal

import numpy as np
from scipy import special

from engine.core.arrays import Array
from engine.core.schema import Positive
from engine.models.distributions.base import Distribution, Shape
from engine.models.distributions.gamma import GAMMA_POWER, gamma_power, gammainc, gammaincc
from engine.models.distributions.law import Law


class WeibullForm(Distribution):
    """All but the fields, which the exponential names differently."""

    law_family = GAMMA_POWER

    @staticmethod
    def standard_log_density(u: Array, spread: float) -> Array:
        score = u * math.exp(-spread)
        return score - np.exp(score) - spread

    @staticmethod
    def standard_cumulative_hazard(u: Array, spread: float) -> Array:
        return np.exp(u * math.exp(-spread))

    @staticmethod
    def standard_quantile(p: Array, spread: float) -> Array:
        return np.log(-np.log1p(-p)) * math.exp(spread)

    def expectation(self) -> float:
        return self.scale * float(special.gamma(1 + 1 / self.shape))

    def mean_share(self, t: Array, above: bool) -> Array:
        return (gammaincc if above else gammainc)(1 + 1 / self.shape, self.cumulative_hazard(t))

    def law(self, log_factor: float = 0, power: float = 1) -> Law:
        return gamma_power(log_factor + power * math.log(self.scale), power * (1 / self.shape), 1.0)


class Weibull(WeibullForm):
    """Weibull distribution: P(X > t) = exp(-(t / scale)^shape)."""

    title = "Weibull"

    type: Literal["weibull"] = "weibull"
    """The family."""
    shape: Shape
    """Above 1 the hazard rises with age; below 1 it falls. No unit."""
    scale: Positive
    """63.2% of values lie below it. In the unit of the quantity."""

    @staticmethod
    def draw(parameters: Any, random: np.random.Generator, size: int | None) -> Any:
        return parameters[1] * random.weibull(parameters[0], size)
