"""Single units whose least cost is no more than that of the true ones, for the lower bound.

A lattice that keeps the mean wear gives no bound. One whose unit fails no sooner than the true one
does: its owner can simulate the true unit beside it, and replace whenever that would be replaced.
So gains are rounded down, the load is the lightest, and a working unit costs no more than a failed
one. Where that would lose too much, only this is kept: each life costs a replacement, and has a
mean that cannot be exceeded. Such a unit fails at random, where true ones may wear out together and
share a visit, so it gives a bound only in a part of its own.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from scipy import linalg

from engine.core.arrays import Array
from engine.jobs.plant.designs import Design
from engine.jobs.plant.parts import Heartbeat, Member, PartAxis, moves_of
from engine.jobs.plant.wear import failing, series_loss
from engine.models.aged_unit import AgedUnit
from engine.models.component import ReplacementComponent
from engine.models.system import System
from engine.models.unit import Unit
from engine.models.wear.gains import MeasuredGains, from_tail
from engine.models.wear.lifetime import Lifetime

# Entries of all the matrices together, and the most cells of one.
_ENTRIES, _MOST_CELLS = 6_000_000, 1200
# Rounding down loses half a cell a period, which must be little beside a life.
_CELLS_PER_PERIOD = 3


@dataclass(frozen=True)
class RoundedDownUnit(Unit):
    """Measured wear, of which each period's gain is rounded down to whole cells."""

    def _more_than(self, exposure: float) -> Array:
        gain = cast(MeasuredGains, self.component.degradation).gain(exposure)
        return gain.survival(np.arange(1, self.failed + 1) * (self.component.span / self.failed))

    def transition(self, exposure: float) -> Array:
        exactly, more_than = from_tail(self._more_than(exposure))
        matrix = np.triu(linalg.toeplitz(np.append(exactly, 0)))
        matrix[:, -1] = *more_than[::-1], 1
        return matrix

    def failure_chances(self, exposure: float, shares: Array) -> Array:
        if not self.component.degradation.is_rate:
            return np.outer(shares, self._more_than(exposure)[::-1])
        return np.array([self._more_than(exposure * share)[::-1] for share in shares])


def relaxed_units(designs: Sequence[Design], beat: Heartbeat) -> Iterator[Member]:
    """One for each group. Each bears an equal share of its system's set-up, and the whole loss."""
    measured = sum(g.unit.component.is_measured for d in designs for g in d.system.groups)
    cells = min(math.isqrt(_ENTRIES // max(measured, 1)), _MOST_CELLS)
    for system in (design.system for design in designs):
        exposure, setup = system.exposure(system.units), system.setup_cost / system.units
        for component in (group.unit.component for group in system.groups):
            least = min(component.preventive_cost, component.corrective_cost)
            unit = _slowed(system, component, cells)
            if unit is None:
                chance = 1 / _longest_mean_life(component, exposure)
                matrix, loss = (
                    np.array([[0, chance], [0, 0]]),
                    np.array([0.0, system.loss_while_down]),
                )
                costs = np.array([least, least], float)
            else:
                matrix, loss = (
                    unit.transition(exposure),
                    series_loss(system, failing(unit, exposure)),
                )
                is_true = unit.is_exact and system.is_steady
                preventive = component.preventive_cost if is_true else least
                costs = np.array([preventive, component.corrective_cost], float)
            yield Member([PartAxis.of_unit(moves_of(matrix), costs)], setup, loss, unit is not None)
            beat()


def _slowed(system: System, component: ReplacementComponent, cells: int) -> Unit | None:
    wear, exposure = component.degradation, system.exposure(system.units)
    if not component.is_measured:
        return Unit(component, round(component.span))
    if isinstance(wear, Lifetime):
        unit = AgedUnit.of(component, cells, exposure, True, math.inf)
        # Under a heavier load a unit is older, which must not make it safer.
        is_safe = system.is_steady or wear.distribution.hazard_trend() in ("constant", "rising")
        return unit if unit.is_exact and is_safe else None
    life = component.rough_life(exposure)
    wanted = max(math.ceil(40 * life), 100)
    return (
        RoundedDownUnit(component, min(cells, wanted)) if cells > _CELLS_PER_PERIOD * life else None
    )


def _longest_mean_life(component: ReplacementComponent, exposure: float) -> float:
    """In periods that it begins working. For gains, Wald's identity gives it from any cap."""
    wear = component.degradation
    if isinstance(wear, Lifetime):
        return wear.distribution.expectation() / exposure + 1
    caps = component.span * np.geomspace(1e-6, 1, 40)
    means = cast(MeasuredGains, wear).gain(exposure).limited_mean(caps)
    return float(((component.span + caps) / np.maximum(means, 1e-200)).min())
