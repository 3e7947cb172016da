"""The true process, with each period's failures charged by their chances and not as they fall.

A run's totals keep their mean, and a failure too rare to occur in it still counts. The chances come
from a lattice so fine that the place within a cell makes no difference.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Integers
from engine.models.downtime import Moments
from engine.models.system import System
from engine.simulation.events import Fleet, Units, surcharge, unshared
from engine.simulation.true_process import TrueProcess

_CELLS = 4096


class ByChance(NamedTuple):
    true: TrueProcess
    chances: Array
    """Of failure: by layer, by moment of the period with its end last, and by cell."""
    weights: Array
    """The moments' weights, summed from the first. Empty where time down costs nothing."""
    first_cell: Integers
    last_cell: Integers
    spacing: Array
    shift: Array
    room: Array = np.empty(0)

    @classmethod
    def of(cls, system: System) -> "ByChance":
        """Not under a duty, where a unit's chance depends on the others' failures."""
        fine = system.with_cells([_CELLS] * len(system.components))
        units = [fine.entry_units[group.entries[0]] for group in system.groups]
        when = system.moments if system.downtime_cost_rate else Moments(np.empty(0), np.empty(0))
        shares = np.append(when.shares, 1)
        chances = [
            np.hstack([unit.failure_chances(system.exposure(working), shares) for unit in units])
            for working in system.layers
        ]
        cells = np.array([unit.failed for unit in units])
        by_group = (
            cells.cumsum() - cells,
            cells - 1,
            *np.array([(u.spacing, u.shift) for u in units]).T,
        )
        first, last, spacing, shift = (np.repeat(each, system.counts) for each in by_group)
        true = TrueProcess.of(system)._replace(is_timed=system.is_noticed)
        return cls(true, np.array(chances), when.weights.cumsum(), first, last, spacing, shift)

    def streams(self, seed: int, count: int, runs: int) -> list["ByChance"]:
        size = 2 * len(self.spacing)
        streams = self.true.streams(seed, count, runs)
        return [self._replace(true=each, room=unshared(size, float)) for each in streams]

    def begin_life(self, unit: int, run: int, is_first: bool) -> None:
        pass

    def advance(
        self, fleet: Fleet, units: Units, now: float, until: float
    ) -> tuple[float, float, float, float]:
        count, moments = len(units.worn), len(self.weights)
        by_end, by_then = self.room[:count], self.room[count:]
        layer = min(int(units.failed.sum()), len(self.chances) - 1)
        # One moment, drawn by its weight, stands for them all.
        then = 0
        if moments:
            then = min(int(np.searchsorted(self.weights, self.true.random.random())), moments - 1)
        for unit in range(count):
            by_end[unit] = by_then[unit] = 1.0
            if not units.failed[unit]:
                place = units.worn[unit] / self.spacing[unit] + self.shift[unit]
                cell = self.first_cell[unit] + int(min(place, self.last_cell[unit]))
                by_end[unit] = self.chances[layer, moments, cell]
                by_then[unit] = self.chances[layer, then, cell]
        down = fleet.diagram.chance_down(by_end, units.blocks)
        time_down = fleet.diagram.chance_down(by_then, units.blocks) if moments else 0.0
        waited, correction = self.true.advance(fleet, units, now, until)[0], 0.0
        # A stop spares the other units, whose chances then no longer hold.
        for unit in range(0 if fleet.is_noticed else count):
            correction += (by_end[unit] - units.failed[unit]) * surcharge(fleet, unit)
        return waited, down, time_down, correction
