"""The two-parameter distributions in the form that the search needs.

Each is a law of u = log(value / scale). Its log-spread is -log(shape), or log(sigma).
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from pydantic import ValidationError
from scipy import special

from engine.core.arrays import Array
from engine.jobs.fitting.likelihood import Curve, Ends, Limits, NoFit, transformed
from engine.models.distributions import Distribution, Gamma, Lognormal, Weibull

Intervals = dict[str, list[float | None]]
LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_SHAPE_LIMITS = (-math.log(1e6), -math.log(0.01))


@contextmanager
def within_scenario_ranges() -> Iterator[None]:
    """Turn an estimate that no scenario would accept into the reason for leaving it out."""
    try:
        yield
    except ValidationError as failure:
        field = failure.errors()[0]["loc"][-1]
        raise NoFit(
            f"its best {field} lies outside the range that a scenario accepts; other units may help"
        ) from None


@dataclass(frozen=True)
class Family:
    model: type[Weibull] | type[Gamma] | type[Lognormal]
    spread_limits: Limits
    width: Curve
    """The change of u that the distribution notices, at a log-spread."""
    log_density: Callable[[Array, float], Array]
    """Of u, at a log-spread."""
    cumulative_hazard: Callable[[Array, float], Array]
    quantile: Callable[[Array, float], Array]

    def distribution(self, spread: float, log_scale: float) -> Distribution:
        if issubclass(self.model, Lognormal):
            return self.model(mu=log_scale, sigma=math.exp(spread))
        return self.model(shape=math.exp(-spread), scale=float(np.exp(log_scale)))

    def intervals(self, spread: Ends, scale: Ends, log_unit: float) -> Intervals:
        """Intervals by parameter name, from those of a fit to values divided by exp(log_unit)."""
        if self.model is Lognormal:
            return {
                "mu": transformed(scale, lambda end: end + log_unit),
                "sigma": transformed(spread, math.exp),
            }
        return {
            "shape": transformed(spread, lambda end: math.exp(-end), falling=True),
            "scale": transformed(scale, lambda end: float(np.exp(end + log_unit))),
        }


def _weibull_log_density(u: Array, spread: float) -> Array:
    score = u * math.exp(-spread)
    return score - np.exp(score) - spread


def _gamma_log_density(u: Array, spread: float) -> Array:
    shape = math.exp(-spread)
    if shape < 100:
        return shape * u - np.exp(u) - math.lgamma(shape)
    # Stirling's series, so that terms of the size of the shape cancel before they are rounded.
    v = u + spread
    remainder = (1 - 1 / (30 * shape**2)) / (12 * shape)
    return shape * (v - np.expm1(v)) - spread / 2 - LOG_ROOT_TWO_PI - remainder


def _gamma_cumulative_hazard(u: Array, spread: float) -> Array:
    shape, x = math.exp(-spread), np.exp(u)
    failed = special.gammainc(shape, x)
    # The general form takes several times as long, and is needed only in the upper tail.
    hazard, tail = -np.log1p(-failed), failed > 0.999
    if tail.any():
        hazard[tail] = Gamma.model_construct(shape=shape, scale=1.0).cumulative_hazard(x[tail])
    return hazard


FAMILIES = {
    "weibull": Family(
        Weibull,
        _SHAPE_LIMITS,
        width=math.exp,
        log_density=_weibull_log_density,
        cumulative_hazard=lambda u, spread: np.exp(u * math.exp(-spread)),
        quantile=lambda p, spread: np.log(-np.log1p(-p)) * math.exp(spread),
    ),
    "gamma": Family(
        Gamma,
        _SHAPE_LIMITS,
        width=lambda spread: math.exp(spread / 2),
        log_density=_gamma_log_density,
        cumulative_hazard=_gamma_cumulative_hazard,
        quantile=lambda p, spread: np.log(special.gammaincinv(math.exp(-spread), p) + 1e-300),
    ),
    "lognormal": Family(
        Lognormal,
        (math.log(1e-6), math.log(20)),
        width=math.exp,
        log_density=lambda u, spread: (u * math.exp(-spread)) ** 2 / -2 - spread - LOG_ROOT_TWO_PI,
        cumulative_hazard=lambda u, spread: -special.log_ndtr(-u * math.exp(-spread)),
        quantile=lambda p, spread: special.ndtri(p) * math.exp(spread),
    ),
}
