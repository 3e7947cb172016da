"""Random lives and passage times, drawn straight from the distributions and processes."""

import math

import numpy as np

from engine.core.arrays import Array
from engine.models.distributions import Distribution, Exponential, Gamma, Weibull
from engine.models.wear.gamma_process import GammaProcess
from engine.models.wear.power_law import PowerLaw
from engine.models.wear.wiener import Wiener

# A gamma process's passage is located to this share of an interval, or of its own duration.
_PASSAGE_RESOLUTION = 1e-4


def sample(rng: np.random.Generator, distribution: Distribution, size: int) -> Array:
    if isinstance(distribution, Weibull):
        return distribution.scale * rng.weibull(distribution.shape, size)
    if isinstance(distribution, Gamma):
        return rng.gamma(distribution.shape, distribution.scale, size)
    if isinstance(distribution, Exponential):
        return rng.exponential(distribution.mean, size)
    return rng.lognormal(distribution.mu, distribution.sigma, size)


def downs_until(age: Array, interval: float) -> Array:
    """The number of the first down at or after each age."""
    return np.maximum(np.ceil(age / interval), 1)


def passages(
    rng: np.random.Generator,
    wear: PowerLaw | GammaProcess | Wiener,
    levels: list[float],
    interval: float,
    size: int,
) -> list[Array]:
    """The ages at which each of `size` new units first reaches each of the rising `levels`."""
    ages: list[Array] = []
    age, reached = np.zeros(size), np.full(size, float(wear.initial))
    if isinstance(wear, PowerLaw):
        rate = np.maximum(sample(rng, wear.rate, size), np.finfo(float).tiny)
        if wear.initial_offset is not None:
            reached += sample(rng, wear.initial_offset, size)
        with np.errstate(over="ignore"):
            powers = [np.maximum(level - reached, 0) / rate for level in levels]
            return [np.minimum(power ** (1 / wear.exponent), 1e200) for power in powers]
    for level in levels:
        if isinstance(wear, GammaProcess):
            barrier = (level - reached) / wear.scale
            shape, gain = _gamma_passage(rng, barrier, interval * wear.shape_rate)
            age, reached = age + shape / wear.shape_rate, reached + gain * wear.scale
        elif (distance := level - reached[0]) > 0:
            age = age + rng.wald(distance / wear.drift, (distance / wear.volatility) ** 2, size)
            reached[:] = level
        ages.append(age)
    return ages


def _gamma_passage(
    rng: np.random.Generator, barrier: Array, interval: float
) -> tuple[Array, Array]:
    """When a standard gamma process jumps over each barrier, and where it lands.

    The path is drawn in long strides until it is over, and the last stride is then halved again
    and again: given its ends, the share of the gain in its first half has a beta distribution.
    """
    highest = max(float(barrier.max()), 1e-300)
    stride = highest + 3 * math.sqrt(highest) + 1
    time, below, above = np.zeros((3, len(barrier)))
    short = np.flatnonzero(barrier > 0)
    while short.size:
        above[short] = below[short] + rng.gamma(stride, size=short.size)
        short = short[above[short] < barrier[short]]
        time[short] += stride
        below[short] = above[short]
    fine = _PASSAGE_RESOLUTION * min(interval, stride / (1 + max(-math.log(highest), 0)))
    while stride > fine:
        stride /= 2
        middle = below + (above - below) * rng.beta(stride, stride, len(barrier))
        later = middle < barrier
        time += stride * later
        below, above = np.where(later, middle, below), np.where(later, above, middle)
    return np.where(barrier > 0, time + stride / 2, 0), above
