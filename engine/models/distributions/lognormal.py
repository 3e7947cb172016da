"""The lognormal distribution, and the tails of the normal."""

import math
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, Strict
from scipy import special

from engine.core.arrays import Array
from engine.core.jitable import jitable
from engine.models.distributions.base import LOG_SCALE, SPREAD, Distribution
from engine.models.distributions.law import NEGLIGIBLE_SCORE, WIDEST, Law, LawFamily

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
log_ndtr = jitable(special.log_ndtr)


@jitable
def normal_tails(score: float) -> tuple[float, float]:
    """P(Z <= score) and P(Z > score), each to full relative accuracy."""
    small = 0.5 * math.erfc(abs(score) * math.sqrt(0.5))
    return (small, 1 - small) if score < 0 else (1 - small, small)


class Lognormal(Distribution):
    """Lognormal distribution: the natural logarithm of the quantity is normal."""

    title = "lognormal"
    law_family = LawFamily(
        tails=lambda law, z: normal_tails(z),
        mean_shares=lambda law, z: normal_tails(z - law.power),
        density=lambda law, z: math.exp(-z * z / 2 - LOG_ROOT_TWO_PI),
        cumulative_hazard=lambda law, z: -log_ndtr(-z),
    )
    index_at_zero = math.inf
    fitted_fields: ClassVar = {"mu": (LOG_SCALE, float), "sigma": (SPREAD, math.exp)}
    spread_limits = math.log(1e-6), math.log(20)

    type: Literal["lognormal"] = "lognormal"
    """The family."""
    mu: Annotated[float, Strict(), Field(ge=-69, le=69)]
    """Mean of the logarithm; the median is exp(mu)."""
    sigma: Annotated[float, Strict(), Field(ge=1e-6, le=20)]
    """Standard deviation of the logarithm."""

    @staticmethod
    def standard_log_density(u: Array, spread: float) -> Array:
        return (u * math.exp(-spread)) ** 2 / -2 - spread - LOG_ROOT_TWO_PI

    @staticmethod
    def standard_cumulative_hazard(u: Array, spread: float) -> Array:
        return -log_ndtr(-u * math.exp(-spread))

    @staticmethod
    def standard_quantile(p: Array, spread: float) -> Array:
        return special.ndtri(p) * math.exp(spread)

    @staticmethod
    def draw(parameters: Any, random: np.random.Generator, size: int | None) -> Any:
        return random.lognormal(parameters[0], parameters[1], size)

    def expectation(self) -> float:
        return float(np.exp(self.mu + self.sigma**2 / 2))

    @np.errstate(divide="ignore")
    def mean_share(self, t: Array, above: bool) -> Array:
        score = (np.log(t) - self.mu) / self.sigma - self.sigma
        return special.ndtr(-score if above else score)

    def law(self, log_factor: float = 0, power: float = 1) -> Law:
        mu, sigma = log_factor + power * self.mu, abs(power) * self.sigma
        log_mean, earliest = mu + sigma**2 / 2, mu - NEGLIGIBLE_SCORE * sigma
        return Law(self.law_family, mu, sigma, 0.0, 0.0, log_mean, mu, min(sigma, WIDEST), earliest)

    def spread_and_scale(self) -> tuple[float, float]:
        return math.log(self.sigma), math.exp(self.mu)

    def hazard_trend(self) -> Literal["humped"]:
        return "humped"
