"""One unit on whole levels: 0 is new, `failed` is failed, and wear only moves up.

Continuous wear is put on a lattice that keeps its mean. With m cells the working levels are
new + j·h for j < m, where h = (failure level - new) / (m - ½). Each increment X is split linearly
between its two neighbouring points, so P(more than j steps) is the mean of P(X > x) over
jh < x < (j + 1)h. Rounding instead would make small increments vanish.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.degradation import (
    ContinuousIncrements,
    GammaProcess,
    Increments,
    MarkovChain,
    PoissonWear,
)
from engine.distributions import Array, Distribution, Gamma
from engine.replacement.component import ReplacementComponent


@dataclass(frozen=True)
class Unit:
    component: ReplacementComponent
    failed: int
    """Index of the failed level, and so the number of working ones."""

    @classmethod
    def of(cls, component: ReplacementComponent, cells: int) -> "Unit":
        """`cells` applies only to continuous wear."""
        span = component.failed_level - component.new_level
        return cls(component, cells if component.is_continuous else round(span))

    @property
    def step(self) -> float:
        """Distance between working levels, in the user's level units."""
        span = self.component.failed_level - self.component.new_level
        return span / (self.failed - 0.5) if self.component.is_continuous else 1

    def levels(self) -> list[float]:
        """Each level in the user's units; whole numbers stay whole."""
        new, failed = self.component.new_level, self.component.failed_level
        if not self.component.is_continuous:
            return list(range(round(new), round(failed) + 1))
        return [new + j * self.step for j in range(self.failed)] + [failed]

    def wear(self, exposure: float) -> Array:
        """One period's transition matrix. `exposure` is the period times the load factor."""
        degradation = self.component.degradation
        if isinstance(degradation, MarkovChain):
            given = np.array(degradation.matrix)
            return given / given.sum(axis=1, keepdims=True)
        size = self.failed
        exactly, more_than = self._gains(exposure, size)
        matrix = np.zeros((size + 1, size + 1))
        for level in range(size):
            matrix[level, level:size] = exactly[: size - level]
        matrix[:size, size] = more_than[::-1]
        matrix[size, size] = 1
        return matrix

    def least_stay(self, exposure: float) -> float:
        """The least chance, over the levels, that a period leaves the level as it is."""
        degradation = self.component.degradation
        if isinstance(degradation, MarkovChain):
            return min(row[grade] / math.fsum(row) for grade, row in enumerate(degradation.matrix))
        return float(self._gains(exposure, 1)[0][0])

    def _gains(self, exposure: float, size: int) -> tuple[Array, Array]:
        """P(exactly j steps) and P(more than j steps), for j below `size`."""
        degradation = self.component.degradation
        if isinstance(degradation, Increments):
            given = np.zeros(max(len(degradation.probabilities), size + 1))
            given[: len(degradation.probabilities)] = degradation.probabilities
            given /= given.sum()
            return given[:size], np.cumsum(given[::-1])[::-1][1 : size + 1]
        if isinstance(degradation, PoissonWear):
            more_than = special.gammainc(np.arange(1, size + 1), degradation.rate * exposure)
        else:
            more_than = _lattice_tail(increment(self.component, exposure), self.step, size)
        exactly = np.empty(size)
        exactly[0] = 1 - more_than[0]
        exactly[1:] = more_than[:-1] - more_than[1:]
        return np.maximum(exactly, 0), more_than


def increment(component: ReplacementComponent, exposure: float) -> Distribution:
    """One period's gain under continuous wear."""
    wear = component.degradation
    if isinstance(wear, GammaProcess):
        # Not validated: a short period gives shapes below those that a user may enter.
        return Gamma.model_construct(shape=wear.shape_rate * exposure, scale=wear.scale)
    assert isinstance(wear, ContinuousIncrements)
    return wear.distribution


def rough_life(component: ReplacementComponent, exposure: float) -> float:
    """A unit's mean life in periods, to within a small factor, without building its matrix."""
    wear, span = component.degradation, component.failed_level - component.new_level
    if isinstance(wear, MarkovChain):
        return sum(1 / math.fsum(row[i + 1 :]) for i, row in enumerate(wear.matrix[:-1]))
    if isinstance(wear, PoissonWear):
        gain = min(wear.rate * exposure, span)
    elif isinstance(wear, Increments):
        gain = sum(p * min(steps, span) for steps, p in enumerate(wear.probabilities))
    else:
        gain = float(increment(component, exposure).limited_mean(span))
    return span / gain if gain > 0 else math.inf


def _lattice_tail(gain: Distribution, step: float, size: int) -> Array:
    points = step * np.arange(size + 1)
    below, above = gain.limited_mean(points), gain.excess_mean(points)
    # Both differences are the same integral; that of the smaller terms loses fewer digits.
    integral = np.where(below[1:] <= above[:-1], np.diff(below), -np.diff(above))
    return np.minimum.accumulate(np.clip(integral / step, 0, 1))
