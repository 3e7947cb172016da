"""The global search over the interval.

The cost is the lower envelope of one smooth curve for each set of decisions. Its corners point
upward, so between two intervals it lies no further below their chord than its curvature allows.
The search walks down a coarse logarithmic grid until a floor under the cost rules out the rest. It
then halves every cell that could hide something cheaper: first until the lives' own features show,
and then until the chord bound closes. That bound uses the curvature seen nearby, with a margin, so
it is thorough but not a proof.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Flags
from engine.jobs.program.interval_range import IntervalRange

TOLERANCE = 1e-8
# Up to this many multiples of a step are simply all tried.
ENUMERATED = 500
# A cell lies between two intervals that were tried. These are widths in log interval: of the first
# grid, of the plotted curve, and below which the cost is taken to be smooth.
_COARSE, _PLOTTED, _RESOLVED = 0.4, 0.11, 0.055
# Down to this width, assume a curvature of at least this many times the cost.
_WARY_WIDTH, _WARY_CURVATURE = 0.02, 12.0
_BATCH = 5


@dataclass(frozen=True)
class Objective:
    """What to minimise. An interval that is not allowed has an infinite value."""

    values: Callable[[Array], tuple[Array, Array]]
    """The values at some intervals, and their parts that cannot dip sharply in between."""
    floor: Callable[[Array], Array]
    """No value at these intervals or shorter ones is lower."""
    narrow_lives: Array
    """Rows of (typical life, spread) of the components that can cause sharp dips."""
    finest: float
    """The narrowest cell worth halving, in log interval."""
    budget: int
    """The most intervals to try."""


class GlobalSearch:
    def __init__(self, objective: Objective, span: IntervalRange) -> None:
        self._objective, self._span = objective, span
        self.intervals, self.values, self._steady = np.empty((3, 0))
        self.complete = True

    @property
    def best(self) -> float:
        return float(self.intervals[self.values.argmin()])

    @property
    def least(self) -> float:
        return float(self.values.min())

    def run(self, seeds: Iterable[float] = ()) -> None:
        span = self._span
        self.add(np.array(list(seeds)))
        if span.step and span.high_given and span.high - span.low < ENUMERATED * span.step:
            self.add(np.arange(span.low, span.high + span.step / 2, span.step))
            return
        self._walk_down()
        self._walk_up()
        self.refine()

    def add(self, intervals: Array) -> int:
        """Try the allowed intervals nearest to these, and say how many were new."""
        fresh = set(self._span.allowed(intervals).tolist()).difference(self.intervals.tolist())
        if fresh:
            new = np.array(sorted(fresh))
            values, steady = self._objective.values(new)
            merged = np.concatenate([self.intervals, new])
            order = merged.argsort()
            self.intervals = merged[order]
            self.values = np.concatenate([self.values, values])[order]
            self._steady = np.concatenate([self._steady, steady])[order]
        return len(fresh)

    def refine(self) -> None:
        while len(self.intervals) > 1:
            cells = np.flatnonzero(self._open_cells())
            room = self._objective.budget - len(self.intervals)
            if cells.size and room <= 0:
                self.complete = False
                break
            if cells.size > room / 4:
                # Spend what is left on the cells with the cheapest ends.
                ends = np.minimum(self.values[cells], self.values[cells + 1])
                cells = cells[ends.argsort(kind="stable")[: max(room // 4, 8)]]
            if not self.add(np.sqrt(self.intervals[cells] * self.intervals[cells + 1])):
                break
        self._polish()

    def _walk_down(self) -> None:
        span, top = self._span, self._span.start
        while True:
            grid = top * np.exp(-_COARSE * np.arange(_BATCH + 1))
            top = float(grid[-1])
            # A floor that has stopped rising will never rule anything out.
            near_zero = self._objective.floor(np.array([span.low * 1e-9]))[0]
            bounded = not self.values.size or near_zero > self.least or self.least == math.inf
            low = span.low if bounded else span.practical_low
            self.add(np.maximum(grid[:-1], low if self.values.size else span.practical_low))
            if grid[-2] <= low:
                return
            ruled_out = self._objective.floor(grid[-2:-1])[0] > self.least
            if ruled_out and not span.low_given and grid[-2] < self.best / 3:
                return

    def _walk_up(self) -> None:
        while self.intervals[-1] < self._span.high:
            last = self.values[-2:]
            if last.size == 2 and last[1] >= last[0] * (1 - TOLERANCE) and self.least < math.inf:
                return
            if not self.add(self.intervals[-1] * np.exp(_COARSE * np.arange(1, _BATCH + 1))):
                return

    def _open_cells(self) -> Flags:
        intervals, objective = self.intervals, self._objective
        width = np.log(intervals[1:] / intervals[:-1])
        target = self.least * (1 - TOLERANCE)
        # For the same decisions, cost per down hardly ever falls as the interval grows.
        bound = np.minimum(self._steady[:-1], self._steady[1:]) * np.exp(-1.5 * width)
        live = (bound < target) & (width > objective.finest)
        live[live] = objective.floor(intervals[1:][live]) < target
        unresolved = width > _RESOLVED
        if objective.narrow_lives.size:
            lives, spreads = objective.narrow_lives.T
            # The cost dips at each life / n, and dips merge once 1/n is within the spread.
            share = intervals[:-1][live, None] / lives
            needed = np.where(share > spreads / 2, np.maximum(spreads / 2, share / 4), np.inf)
            unresolved[live] |= width[live] > needed.min(axis=1)
        wanted = live & (unresolved | ~(self._chord_bounds(width) >= target))
        plotted = (intervals[1:] > self.best / 3) & (intervals[:-1] < self.best * 3)
        wanted |= plotted & (width > _PLOTTED)
        if self._span.step:
            wanted &= np.diff(intervals) > 1.5 * self._span.step
        return wanted

    def _chord_bounds(self, width: Array) -> Array:
        """How low the value can be in each cell, given the slopes and curvatures around it."""
        values = self.values
        with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
            rise = np.diff(values)
            slope = rise / width
            curvatures = np.zeros(len(values) + 2)
            curvatures[2:-2] = 2 * np.diff(slope) / (width[:-1] + width[1:])
            # At a corner the curvature is negative; its size stands in for that on either side.
            curvatures = np.abs(curvatures)
            curvature = np.maximum.reduce([curvatures[k : k + len(width)] for k in range(4)])
            lower = np.minimum(values[:-1], values[1:])
            wary = np.where(width > _WARY_WIDTH, _WARY_CURVATURE * lower, 0)
            sag = (3 * curvature + wary) * width**2 / 2
            curved = lower - np.where(sag > np.abs(rise), (sag - np.abs(rise)) ** 2 / (4 * sag), 0)
            curved[~np.isfinite(sag)] = -np.inf
            # Beside a jump the curvature bounds nothing, but the neighbouring slopes still do.
            sides = np.concatenate([[np.inf], np.abs(slope), [np.inf]])
            sloped = lower - 3 * width * np.maximum(sides[:-2], sides[2:]) - wary * width**2
        return np.fmax(curved, sloped)

    def _polish(self) -> None:
        """Move to the vertex of the parabola through the best interval and its neighbours."""
        at = int(self.values.argmin())
        if self._span.step or not 0 < at < len(self.values) - 1:
            return
        below, above = np.diff(np.log(self.intervals[at - 1 : at + 2])).tolist()
        before, value, after = self.values[at - 1 : at + 2].tolist()
        if not (below and above and value < max(before, after) < math.inf):
            return
        falling, rising = (before - value) / below, (after - value) / above
        move = (falling * above - rising * below) / (2 * (falling + rising))
        self.add(np.array([self.best * math.exp(move)]))
