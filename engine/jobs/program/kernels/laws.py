"""The law of a time to failure, as the few numbers that the kernels work from.

Four families cover every distribution and process:

- `GAMMA_POWER`: T = exp(location) G^power, with G ~ Gamma(shape, 1). It holds the Weibull,
  exponential and gamma laws and, with a negative power, the passage time of a power law that has
  such a rate.
- `LOGNORMAL`: log T = location + power Z, with Z standard normal.
- `INVERSE_GAUSSIAN`: the passage time of a Wiener process, with mean exp(location) and squared
  coefficient of variation 1 / shape.
- `GAMMA_PASSAGE`: the passage time of a gamma process over `shape` times its scale. It takes
  exp(location) time units to gain one unit of shape.

A change of time unit only shifts the logarithms, so the kernels count time in intervals.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.models.distributions import Distribution, Exponential, Gamma, Weibull
from engine.models.wear.gamma_process import GammaProcess
from engine.models.wear.power_law import PowerLaw
from engine.models.wear.wiener import Wiener

ABSENT, GAMMA_POWER, LOGNORMAL, INVERSE_GAUSSIAN, GAMMA_PASSAGE = 0.0, 1.0, 2.0, 3.0, 4.0

# A probability that no sum here can tell from 0, and its distance in standard deviations.
NEGLIGIBLE = 1e-18
NEGLIGIBLE_SCORE = 8.8
WIDEST = 0.5
# A Wiener process steadier than this is deterministic to eight digits.
_STEADIEST = 1e16


class Law(NamedTuple):
    family: float
    location: float
    power: float
    shape: float
    log_gamma: float
    """log Γ(shape)."""
    log_mean: float
    centre: float
    """The log time around which the survival function falls."""
    width: float
    """The span of log time over which it changes, at most `WIDEST`. It sets every step size."""
    earliest: float
    """The log time before which failure is negligible."""


NO_LAW = Law(ABSENT, *[0.0] * 8)
LAW_SIZE = len(NO_LAW)


def of_distribution(distribution: Distribution, log_factor: float = 0, power: float = 1) -> Law:
    """The law of exp(`log_factor`) X^`power`, where X has that distribution."""
    if isinstance(distribution, Weibull):
        scale, spread, shape = distribution.scale, 1 / distribution.shape, 1.0
    elif isinstance(distribution, Gamma):
        scale, spread, shape = distribution.scale, 1.0, distribution.shape
    elif isinstance(distribution, Exponential):
        scale, spread, shape = distribution.mean, 1.0, 1.0
    else:
        return _lognormal(log_factor + power * distribution.mu, abs(power) * distribution.sigma)
    return _gamma_power(log_factor + power * math.log(scale), power * spread, shape)


def of_passage(wear: PowerLaw | GammaProcess | Wiener, failure_level: float) -> Law:
    """The law of the time that a unit with no initial offset takes to reach `failure_level`."""
    span = failure_level - wear.initial
    if isinstance(wear, PowerLaw):
        return of_distribution(wear.rate, math.log(span) / wear.exponent, -1 / wear.exponent)
    if isinstance(wear, GammaProcess):
        return _gamma_passage(-math.log(wear.shape_rate), span / wear.scale)
    shape = min(span * wear.drift / wear.volatility**2, _STEADIEST)
    location, width = math.log(span / wear.drift), shape**-0.5
    earliest = location - 2 * math.asinh(NEGLIGIBLE_SCORE * width / 2)
    return Law(
        INVERSE_GAUSSIAN,
        location,
        1.0,
        shape,
        0.0,
        location,
        location,
        min(width, WIDEST),
        earliest,
    )


def offset_share(offset: Distribution, span: float, exponent: float) -> float:
    """The share of a power law's mean life that is left by a random initial offset."""
    # Tanh-sinh nodes in probability: the quantile function is singular at both ends.
    step = 1 / 32
    t = np.arange(-100, 101) * step
    p = special.expit(np.pi * np.sinh(t))
    weights = step * np.pi * np.cosh(t) * p * special.expit(-np.pi * np.sinh(t))
    working = float(offset.cdf(span))
    left = np.maximum(1 - offset.quantile(working * p) / span, 0)
    return working * float(weights @ left ** (1 / exponent))


def _gamma_power(location: float, power: float, shape: float) -> Law:
    log_gamma = math.lgamma(shape)
    finite = shape + power > 0
    log_mean = location + _log_gamma_ratio(shape, power) if finite else math.inf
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


def _lognormal(mu: float, sigma: float) -> Law:
    log_mean, earliest = mu + sigma**2 / 2, mu - NEGLIGIBLE_SCORE * sigma
    return Law(LOGNORMAL, mu, sigma, 0.0, 0.0, log_mean, mu, min(sigma, WIDEST), earliest)


_NODES, _WEIGHTS = special.roots_legendre(128)


def _gamma_passage(location: float, barrier: float) -> Law:
    root = math.sqrt(barrier)
    if barrier > 30:
        mean = barrier + 0.5
    else:
        end = barrier + 10 * root + 40 / (1 + max(0.0, -math.log(barrier)))
        mean = end / 2 * float(_WEIGHTS @ special.gammainc(end / 2 * (_NODES + 1), barrier))
    log_mean, first = location + math.log(mean), barrier - NEGLIGIBLE_SCORE * root
    earliest = location + math.log(first) if first > 0 else -math.inf
    width = min(1 / root, WIDEST)
    return Law(GAMMA_PASSAGE, location, 1.0, barrier, 0.0, log_mean, log_mean, width, earliest)
