"""Measured wear that only rises, in gains of all sizes."""

import math
from typing import Literal

import numpy as np
from numpy.random import Generator
from scipy import special

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.schema import Number, Positive
from engine.models.distributions import Distribution
from engine.models.distributions.gamma import Gamma, gamma_tails
from engine.models.distributions.law import NEGLIGIBLE_SCORE, WIDEST, Law, LawFamily, unknown
from engine.models.wear.gains import MeasuredGains
from engine.models.wear.measured import FallsWithWear
from engine.models.wear.passage import PassageWear

_MOST_STEPS = 1e6
# A drawn passage is located to this share of an interval, or of its own duration.
_PASSAGE_RESOLUTION = 1e-4
_NODES, _WEIGHTS = special.roots_legendre(128)


def _tails(law: Law, z: float) -> tuple[float, float]:
    """The law's `shape` is the barrier, in scales. The gain so far has the shape exp(z)."""
    lower, upper = gamma_tails(math.exp(z), math.log(law.shape))
    return upper, lower


class GammaProcess(MeasuredGains, PassageWear):
    """A continuous level whose gain over time t is Gamma(shape_rate × t, scale)."""

    is_rate = True
    # With no closed form for the others, the program integrates the tails.
    law_family = LawFamily(_tails, lambda law, z: (math.nan, math.nan), unknown)
    effort, draw_effort = 100.0, 4.0

    type: Literal["gamma_process"] = "gamma_process"
    """The kind of wear."""
    shape_rate: Positive
    """Shape gained per time unit. The mean wear rate is shape_rate × scale."""
    scale: Positive
    """Scale of the gains, in level units."""
    initial: Number = 0
    """A new unit's level."""
    falls: FallsWithWear = False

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

    @staticmethod
    def draw_part(
        parameters: Array, worn: float, span: float, share: float, random: Generator
    ) -> tuple[float, float]:
        end = worn + random.gamma(parameters[0] * share, parameters[1])
        if end < span:
            return end, math.inf
        # As in `_draw_jump`.
        below, above, before = worn, end, 0.0
        for _ in range(16):
            share /= 2
            shape = parameters[0] * share
            middle = below + (above - below) * random.beta(shape, shape)
            if middle < span:
                below, before = middle, before + share
            else:
                above = middle
        return end, before + share / 2

    def passage(self, span: float) -> Law:
        location, barrier = -math.log(self.shape_rate), span / self.scale
        root = math.sqrt(barrier)
        if barrier > 30:
            mean = barrier + 0.5
        else:
            end = barrier + 10 * root + 40 / (1 + max(0.0, -math.log(barrier)))
            mean = end / 2 * float(_WEIGHTS @ special.gammainc(end / 2 * (_NODES + 1), barrier))
        log_mean, first = location + math.log(mean), barrier - NEGLIGIBLE_SCORE * root
        earliest = location + math.log(first) if first > 0 else -math.inf
        width = min(1 / root, WIDEST)
        return Law(
            self.law_family, location, 1.0, barrier, 0.0, log_mean, log_mean, width, earliest
        )

    def draw_passages(
        self, random: Generator, spans: list[float], interval: float, size: int
    ) -> list[Array]:
        ages, age, reached = [], np.zeros(size), np.zeros(size)
        for span in spans:
            barrier = (span - reached) / self.scale
            shape, gain = _draw_jump(random, barrier, interval * self.shape_rate)
            age, reached = age + shape / self.shape_rate, reached + gain * self.scale
            ages.append(age)
        return ages

    def check_passage(self, span: float) -> None:
        super().check_passage(span)
        if span / self.scale > _MOST_STEPS:
            raise invalid(
                f"is less than 1/{_MOST_STEPS:,.0f} of the way to failure, so the wear is all "
                "but certain: raise it and lower shape_rate in proportion, or use power_law",
                "degradation",
                "scale",
            )

    def level_quantiles(self, shares: Array, ages: Array) -> Array:
        return self.level_after(self.scale * special.gammaincinv(self.shape_rate * ages, shares))


def _draw_jump(random: Generator, barrier: Array, interval: float) -> tuple[Array, Array]:
    """When a standard gamma process jumps over each barrier, and where it lands.

    The path is drawn in long strides until it is over, and the last stride is then halved again
    and again: given its ends, the share of the gain in its first half has a beta distribution.
    """
    highest = max(float(barrier.max()), 1e-300)
    stride = highest + 3 * math.sqrt(highest) + 1
    time, below, above = np.zeros((3, len(barrier)))
    short = np.flatnonzero(barrier > 0)
    while short.size:
        above[short] = below[short] + random.gamma(stride, size=short.size)
        short = short[above[short] < barrier[short]]
        time[short] += stride
        below[short] = above[short]
    fine = _PASSAGE_RESOLUTION * min(interval, stride / (1 + max(-math.log(highest), 0)))
    while stride > fine:
        stride /= 2
        middle = below + (above - below) * random.beta(stride, stride, len(barrier))
        later = middle < barrier
        time += stride * later
        below, above = np.where(later, middle, below), np.where(later, above, middle)
    return np.where(barrier > 0, time + stride / 2, 0), above
