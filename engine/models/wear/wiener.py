"""Measured wear that drifts upward, and may fall back. Its passage times are inverse Gaussian."""

import math
from typing import Any, Literal

import numpy as np
from numpy.random import Generator
from scipy import special

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.jitable import jitable
from engine.core.schema import Number, Positive
from engine.models.distributions.law import NEGLIGIBLE_SCORE, WIDEST, Law, LawFamily
from engine.models.distributions.lognormal import LOG_ROOT_TWO_PI, normal_tails
from engine.models.wear.measured import FallsWithWear, Measurement
from engine.models.wear.passage import PassageWear

_LEAST_SHAPE = 1e-6
# A process steadier than this is deterministic to eight digits.
_STEADIEST = 1e16
erfcx = jitable(special.erfcx)


@jitable
def inverse_gaussian(family: Any, log_mean: float, shape: float) -> Law:
    """The law with that mean, and a squared coefficient of variation of 1 / `shape`."""
    width = 1 / math.sqrt(shape)
    earliest = log_mean - 2 * math.asinh(NEGLIGIBLE_SCORE * width / 2)
    return Law(family, log_mean, 1.0, shape, 0.0, log_mean, log_mean, min(width, WIDEST), earliest)


@jitable
def reflection(law: Law, z: float) -> tuple[float, float, float]:
    """The normal tails and the reflected term that make up its distribution function."""
    root = 2 * math.sqrt(law.shape)
    score, mirrored = root * math.sinh(z / 2), root * math.cosh(z / 2)
    below, above = normal_tails(score)
    return below, above, math.exp(-score * score / 2) * erfcx(mirrored * math.sqrt(0.5)) / 2


def _tails(law: Law, z: float) -> tuple[float, float]:
    below, above, reflected = reflection(law, z)
    return below + reflected, max(above - reflected, 0.0)


def _mean_shares(law: Law, z: float) -> tuple[float, float]:
    below, above, reflected = reflection(law, z)
    return max(below - reflected, 0.0), above + reflected


def _density(law: Law, z: float) -> float:
    half = math.sinh(z / 2)
    return math.sqrt(law.shape) * math.exp(-2 * law.shape * half * half - z / 2 - LOG_ROOT_TWO_PI)


class Wiener(Measurement, PassageWear):
    """A level that drifts upward with normal noise. A limit counts from its first passage."""

    law_family = LawFamily(_tails, _mean_shares, _density)

    type: Literal["wiener"] = "wiener"
    """The kind of wear."""
    drift: Positive
    """Mean gain per time unit."""
    volatility: Positive
    """Standard deviation of the gain over one time unit."""
    initial: Number = 0
    """A new unit's level."""
    falls: FallsWithWear = False

    def passage(self, span: float) -> Law:
        shape = min(span * self.drift / self.volatility**2, _STEADIEST)
        return inverse_gaussian(self.law_family, math.log(span / self.drift), shape)

    def draw_passages(
        self, random: Generator, spans: list[float], interval: float, size: int
    ) -> list[Array]:
        ages, age, reached = [], np.zeros(size), 0.0
        for span in spans:
            if (gap := span - reached) > 0:
                age = age + random.wald(gap / self.drift, (gap / self.volatility) ** 2, size)
                reached = span
            ages.append(age)
        return ages

    def check_passage(self, span: float) -> None:
        super().check_passage(span)
        if self.passage(span).shape < _LEAST_SHAPE:
            detail = "drowns the drift: the life would vary by over 1,000 times its mean. Lower it"
            raise invalid(detail, "degradation", "volatility")

    def level_quantiles(self, shares: Array, ages: Array) -> Array:
        spread = self.volatility * np.sqrt(ages)
        return self.level_after(self.drift * ages + special.ndtri(shares) * spread)
