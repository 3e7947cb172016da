"""The cheapest time between inspections.

The least cost is the lower envelope of one smooth curve for each policy, so it dips wherever a
threshold suits the period. A grid covers the range, and is made finer where the cost is near the
best; then each dip that could still win is narrowed down.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Self

import numpy as np
from pydantic import model_validator

from engine.core.errors import invalid
from engine.core.schema import Model, Positive

# Ratios between neighbouring periods: of the grid, where the cost is near the best, and at the end.
_GRID, _NEAR, _FINAL = 1.15, 1.03, 1.0005
_FEWEST_POINTS, _MOST_POINTS = 16, 64
_MOST_NEAR = 32
_NEARLY_BEST = 0.01
_MOST_DIPS = 3
USUAL_TRIALS = 80
# A bound that is a multiple of the step, but for rounding, counts as one.
_ROUNDING = 1e-12


class PeriodSearch(Model):
    """Where to look for the best time between inspections."""

    min: Positive
    """The shortest period allowed, in time units."""
    max: Positive
    """The longest period allowed, in time units."""
    step: Positive | None = None
    """Allow only multiples of this, in time units."""

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if self.min > self.max:
            raise invalid(f"is above max ({self.max:g}): lower it, or raise max", "min")
        if self.step and self._multiples()[0] > self._multiples()[1]:
            raise invalid("has no multiple between min and max: make it smaller", "step")
        return self

    @property
    def ends(self) -> tuple[float, float]:
        """The shortest and the longest period that it allows."""
        return self.nearest(self.min), self.nearest(self.max)

    def nearest(self, period: float) -> float:
        """Of the periods that it allows."""
        if self.step is None:
            return min(max(float(f"{period:.6g}"), self.min), self.max)
        first, last = self._multiples()
        return float(f"{min(max(round(period / self.step), first), last) * self.step:.14g}")

    def _multiples(self) -> tuple[int, int]:
        assert self.step is not None
        first = math.ceil(self.min / self.step * (1 - _ROUNDING))
        return first, math.floor(self.max / self.step * (1 + _ROUNDING))

    def cheapest(self, cost: Callable[[float], float]) -> float:
        """`cost` is asked once for each period that is tried."""
        low, high = self.ends
        count = int(np.clip(math.log(high / low, _GRID), _FEWEST_POINTS, _MOST_POINTS)) + 1
        few = self.step and (high - low) / self.step < count + _MOST_NEAR
        grid = (
            np.linspace(low, high, 2 * (count + _MOST_NEAR))
            if few
            else np.geomspace(low, high, count)
        )
        costs = {
            period: cost(period)
            for period in sorted({low, high, *map(self.nearest, grid.tolist())})
        }

        def split(pairs: list[tuple[float, float]], ratio: float) -> int:
            middles = (self.nearest(math.sqrt(a * b)) for a, b in pairs if b > ratio * a)
            new = [period for period in middles if period not in costs]
            costs.update({period: cost(period) for period in new})
            return len(new)

        left = _MOST_NEAR
        while left > 0:
            ceiling = (1 + _NEARLY_BEST) * min(costs.values())
            near = [(min(costs[a], costs[b]), a, b) for a, b in pairwise(sorted(costs))]
            wide = [(a, b) for least, a, b in sorted(near) if least <= ceiling and b > _NEAR * a]
            left -= split(wide[:left], _NEAR) or left
        while split(_beside_dips(costs), _FINAL):
            pass
        return min(sorted(costs), key=costs.__getitem__)


def _beside_dips(costs: dict[float, float]) -> list[tuple[float, float]]:
    """The gaps on both sides of the lowest dips, where those are steep enough to hide a better."""
    periods, best = sorted(costs), min(costs.values())
    dips = []
    for before, at, after in zip(
        [periods[0], *periods], periods, [*periods[1:], periods[-1]], strict=False
    ):
        sides = costs[before], costs[after]
        if costs[at] <= min(sides) and costs[at] - (max(sides) - costs[at]) <= best:
            dips.append((costs[at], before, at, after))
    return [gap for _, *around in sorted(dips)[:_MOST_DIPS] for gap in pairwise(around)]
