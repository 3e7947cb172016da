"""The gamma distribution, and the laws of all powers of a gamma variable."""

import math
from typing import Any, Literal

import numpy as np
from scipy import special

from engine.core.arrays import Array
from engine.core.jitable import jitable
from engine.core.schema import Positive
from engine.models.distributions.base import Distribution, Shape
from engine.models.distributions.law import (
    LARGEST_HAZARD,
    NEGLIGIBLE,
    WIDEST,
    Law,
    LawFamily,
    slow_reach,
)
from engine.models.distributions.lognormal import LOG_ROOT_TWO_PI

gammainc, gammaincc = jitable(special.gammainc), jitable(special.gammaincc)


@jitable
def gamma_tails(shape: float, log_x: float) -> tuple[float, float]:
    """P(G <= x) and P(G > x) for G ~ Gamma(shape, 1), also where x underflows."""
    if log_x < -600:
        log_lower = shape * log_x - math.lgamma(shape + 1)
        return math.exp(log_lower), -math.expm1(log_lower)
    x = math.exp(min(log_x, 700.0))
    if shape == 1:
        if x < 0.7:
            lower = -math.expm1(-x)
            return lower, 1 - lower
        upper = math.exp(-x)
        return 1 - upper, upper
    if x < shape:
        lower = gammainc(shape, x)
        return lower, 1 - lower if lower < 0.9 else gammaincc(shape, x)
    upper = gammaincc(shape, x)
    return 1 - upper, upper


@jitable
def _far_hazard(a: float, x: Any, log_x: Any) -> Any:
    """-log P(G > x) where that chance underflows, by Legendre's continued fraction."""
    rest = 0.0
    for n in range(12, 0, -1):
        rest = n * (a - n) / (x - a + 2 * n + 1 + rest)
    return x - a * log_x + math.lgamma(a) + np.log(x - a + 1 + rest)


def _cumulative_hazard(law: Law, z: float) -> float:
    x = min(math.exp(z), LARGEST_HAZARD)
    if law.shape == 1:
        return x
    lower, upper = gamma_tails(law.shape, z)
    if upper > 1e-280:
        return -math.log1p(-lower) if lower < 0.5 else -math.log(upper)
    return _far_hazard(law.shape, x, z)


def _reach(law: Law, score: float) -> float:
    if law.shape != 1:
        return slow_reach(law, score)
    # A Weibull hazard keeps growing exponentially, until it is capped.
    return law.width * (1.5 + min(0.4 * max(score - 4, 0.0), 6.0) + max(score - 800, 0.0) / 2)


# Z = log G, and the constant is log Γ(shape).
GAMMA_POWER = LawFamily(
    tails=lambda law, z: gamma_tails(law.shape, z),
    mean_shares=lambda law, z: gamma_tails(law.shape + law.power, z),
    density=lambda law, z: math.exp(law.shape * z - math.exp(z) - law.constant),
    cumulative_hazard=_cumulative_hazard,
    reach=_reach,
)


def gamma_power(location: float, power: float, shape: float) -> Law:
    """The law of exp(`location`) G^`power`, with G ~ Gamma(shape, 1)."""
    log_gamma = math.lgamma(shape)
    log_mean = location + _log_gamma_ratio(shape, power) if shape + power > 0 else math.inf
    if power < 0:
        log_edge = math.log(special.gammainccinv(shape, NEGLIGIBLE))
    elif shape <= 1:
        log_edge = (math.log(NEGLIGIBLE) + math.lgamma(shape + 1)) / shape
    else:
        log_edge = math.log(special.gammaincinv(shape, NEGLIGIBLE))
    bulk = max(shape, 1.0)
    centre = location + power * math.log(bulk)
    width = min(abs(power) / math.sqrt(bulk), WIDEST)
    earliest = location + power * log_edge
    return Law(GAMMA_POWER, location, power, shape, log_gamma, log_mean, centre, width, earliest)


def _log_gamma_ratio(shape: float, power: float) -> float:
    """log(Γ(shape + power) / Γ(shape)). A difference of logarithms loses digits at large shapes."""
    ratio = float(special.poch(shape, power))
    if 1e-300 < ratio < 1e300:
        return math.log(ratio)
    return math.lgamma(shape + power) - math.lgamma(shape)


class Gamma(Distribution):
    """Gamma distribution with mean shape × scale."""

    title = "gamma"
    law_family = GAMMA_POWER

    type: Literal["gamma"] = "gamma"
    """The family."""
    shape: Shape
    """Above 1 the hazard rises with age; below 1 it falls. No unit."""
    scale: Positive
    """The mean divided by the shape. In the unit of the quantity."""

    @staticmethod
    def standard_log_density(u: Array, spread: float) -> Array:
        shape = math.exp(-spread)
        if shape < 100:
            return shape * u - np.exp(u) - math.lgamma(shape)
        # Stirling's series, so that terms of the size of the shape cancel before they are rounded.
        v = u + spread
        remainder = (1 - 1 / (30 * shape**2)) / (12 * shape)
        return shape * (v - np.expm1(v)) - spread / 2 - LOG_ROOT_TWO_PI - remainder

    @staticmethod
    def standard_cumulative_hazard(u: Array, spread: float) -> Array:
        shape, x = math.exp(-spread), np.exp(u)
        failed = gammainc(shape, x)
        # The upper tail takes several times as long, so it is computed only where it is small.
        hazard, tail = np.asarray(-np.log1p(-failed)), failed > 0.999
        if tail.any():
            hazard[tail] = -np.log(gammaincc(shape, x[tail]))
            if (far := (hazard > 640) & np.isfinite(x)).any():
                hazard[far] = _far_hazard(shape, x[far], u[far])
        return hazard

    @staticmethod
    def standard_quantile(p: Array, spread: float) -> Array:
        return np.log(special.gammaincinv(math.exp(-spread), p) + 1e-300)

    @staticmethod
    def standard_width(spread: float) -> float:
        return math.exp(spread / 2)

    @staticmethod
    def draw(parameters: Any, random: np.random.Generator, size: int | None) -> Any:
        return random.gamma(parameters[0], parameters[1], size)

    def expectation(self) -> float:
        return self.shape * self.scale

    def mean_share(self, t: Array, above: bool) -> Array:
        return (gammaincc if above else gammainc)(self.shape + 1, t / self.scale)

    def law(self, log_factor: float = 0, power: float = 1) -> Law:
        return gamma_power(log_factor + power * math.log(self.scale), power, self.shape)
