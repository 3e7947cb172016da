"""A lifetime's chances period by period, from its survival function.

On a coarse lattice a unit ages at random, which misprices any rule that counts periods.
"""

from typing import cast

import numpy as np

from engine.core.arrays import Array
from engine.core.progress import Advance
from engine.models.aged_unit import AgedUnit
from engine.models.system import Group, System
from engine.models.wear.lifetime import Lifetime
from engine.rules.pricing.curves import ChainCurve

# No unit outlives this many periods, so that the heaviest tail ends.
_OLDEST = 2.0**50
# Over a shorter share of an age, the difference of two hazards would be mostly rounding.
_SHORTEST_SPAN = 1e-6


def ages_at_random(group: Group) -> bool:
    return isinstance(group.unit, AgedUnit) and not group.unit.is_exact


class FirstLife:
    """A unit from new. Its columns are the chance that it is failed and that it works, and for each
    of `shares` that it works and then fails within that share of the next period."""

    def __init__(self, system: System, group: Group, shares: Array) -> None:
        self._life = cast(Lifetime, group.unit.component.degradation).distribution
        self._exposure, self._shares = system.exposure(system.units), shares
        self._now, self._stride = 0, 1

    def extend(self, points: int) -> Array:
        times = self._now + self._stride * np.arange(points + 1.0)[:, None]
        self._now += self._stride * points
        return self._at(times)

    def double_stride(self) -> None:
        self._stride *= 2

    def _hazard(self, times: Array) -> Array:
        hazard = self._life.cumulative_hazard(times * self._exposure)
        return np.where(times < _OLDEST, np.minimum(hazard, 700), 700)

    def _failing(self, times: Array, shares: Array) -> Array:
        spans, hazard = np.maximum(shares, _SHORTEST_SPAN * times), self._hazard(times)
        more = (self._hazard(times + spans) - hazard) * shares / spans
        return -np.exp(-hazard) * np.expm1(-more)

    def _at(self, times: Array) -> Array:
        hazard = self._hazard(times)
        return np.hstack([-np.expm1(-hazard), np.exp(-hazard), self._failing(times, self._shares)])


class LeftFailed(FirstLife):
    """The chance that it is failed: now, and by each share of the next period."""

    def _at(self, times: Array) -> Array:
        return -np.expm1(-self._hazard(times + np.append(0, self._shares)))


class Mended(FirstLife):
    """The same where failures are replaced at once, from the lattice's `matrix` and `values`.

    The first life is exact. Later ones begin at scattered times, so the lattice serves for them.
    """

    def __init__(
        self,
        system: System,
        group: Group,
        shares: Array,
        matrix: Array,
        values: Array,
        advance: Advance,
    ) -> None:
        super().__init__(system, group, shares)
        # The first life alone: a failure is found once, and leads to a state of no value.
        once, first_values = np.pad(matrix, (0, 1)), np.pad(values, ((0, 1), (0, 0)))
        once[-2:], first_values[-2, 1:] = np.arange(len(once)) == len(matrix), 0
        self._curves = ChainCurve(matrix, values, advance), ChainCurve(once, first_values, advance)

    def extend(self, points: int) -> Array:
        every, first = (curve.extend(points) for curve in self._curves)
        return np.maximum(every - first, 0) + super().extend(points)

    def double_stride(self) -> None:
        super().double_stride()
        for curve in self._curves:
            curve.double_stride()

    def _at(self, times: Array) -> Array:
        found = self._failing(np.maximum(times - 1, 0), np.ones(1)) * (times > 0)
        return np.hstack([found, self._failing(times, self._shares)])
