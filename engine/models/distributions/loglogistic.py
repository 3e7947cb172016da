"""The log-logistic distribution: shape × log(X / scale) is a standard logistic variable Z.

For |s| < 1, E[exp(s Z)] = πs / sin(πs), and the share of it from Z <= z is the regularised
incomplete beta function I(P(Z <= z); 1 + s, 1 - s).
"""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field, Strict
from scipy import special

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.jitable import jitable
from engine.core.schema import Positive
from engine.models.distributions.base import Distribution
from engine.models.distributions.law import NEGLIGIBLE, WIDEST, Law, LawFamily

betainc, betaincc = jitable(special.betainc), jitable(special.betaincc)


def _has_a_mean(shape: float) -> float:
    if shape <= 1:
        raise invalid(
            f"is {shape:.4g}, and a log-logistic has no mean unless its shape is above 1: use a "
            "larger shape, or a lognormal or Weibull for so wide a spread"
        )
    return shape


def _log_moment(s: float) -> float:
    """log E[exp(s Z)], for s > 0. The sine keeps its digits at the smaller of its two angles."""
    return math.log(math.pi * s / math.sin(math.pi * min(s, 1 - s))) if s < 1 else math.inf


@jitable
def _tails(law: Law, z: float) -> tuple[float, float]:
    small = 1 / (1 + math.exp(abs(z)))
    return (small, 1 - small) if z < 0 else (1 - small, small)


def _mean_shares(law: Law, z: float) -> tuple[float, float]:
    # From the nearer end, since a chance close to 1 has lost the digits that a heavy tail needs.
    s, chance = math.copysign(law.power, -z), min(_tails(law, z))
    near = betainc(1 + s, 1 - s, chance)
    far = 1 - near if near < 0.9 else betaincc(1 + s, 1 - s, chance)
    return (far, near) if s < 0 else (near, far)


def _density(law: Law, z: float) -> float:
    lower, upper = _tails(law, z)
    return lower * upper


class Loglogistic(Distribution):
    """Log-logistic distribution: P(X > t) = 1 / (1 + (t / scale)^shape)."""

    title = "log-logistic"
    law_family = LawFamily(
        _tails, _mean_shares, _density, lambda law, z: max(z, 0.0) + math.log1p(math.exp(-abs(z)))
    )

    type: Literal["loglogistic"] = "loglogistic"
    """The family."""
    shape: Annotated[
        float,
        Strict(),
        Field(le=1e6, json_schema_extra={"exclusiveMinimum": 1}),
        AfterValidator(_has_a_mean),
    ]
    """Above 1; up to 2 the variance is infinite. The hazard rises and then falls. No unit."""
    scale: Positive
    """The median, in the unit of the quantity."""

    @staticmethod
    def standard_log_density(u: Array, spread: float) -> Array:
        distance = np.abs(u) * math.exp(-spread)
        return -distance - 2 * np.log1p(np.exp(-distance)) - spread

    @staticmethod
    def standard_cumulative_hazard(u: Array, spread: float) -> Array:
        return np.logaddexp(0, u * math.exp(-spread))

    @staticmethod
    def standard_quantile(p: Array, spread: float) -> Array:
        return special.logit(p) * math.exp(spread)

    @staticmethod
    def draw(parameters: Any, random: np.random.Generator, size: int | None) -> Any:
        return parameters[1] * np.exp(random.logistic(0.0, 1 / parameters[0], size))

    def expectation(self) -> float:
        return self.scale * math.exp(_log_moment(1 / self.shape))

    @np.errstate(divide="ignore")
    def mean_share(self, t: Array, above: bool) -> Array:
        z = self.shape * np.log(t / self.scale)
        s, chance = np.copysign(1 / self.shape, -z), special.expit(-np.abs(z))
        near, far = betainc(1 + s, 1 - s, chance), betaincc(1 + s, 1 - s, chance)
        return np.where((s < 0) == above, near, far)

    def law(self, log_factor: float = 0, power: float = 1) -> Law:
        # Z is symmetric, so the sign of the power does not matter.
        median, s = log_factor + power * math.log(self.scale), abs(power) / self.shape
        log_mean, earliest = median + _log_moment(s), median + s * math.log(NEGLIGIBLE)
        return Law(self.law_family, median, s, 0.0, 0.0, log_mean, median, min(s, WIDEST), earliest)

    def hazard_trend(self) -> Literal["humped"]:
        return "humped"

    def tail_index(self) -> float:
        return self.shape
