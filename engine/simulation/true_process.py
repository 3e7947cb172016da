"""Wear as it really is: each period is drawn from the kind of wear itself, with no lattice.

Nothing of the solver's transition matrices is used, so that each checks the other.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Flags, Integers
from engine.models.system import System
from engine.models.wear import INSPECTED_WEARS
from engine.simulation.events import Fleet, Units, set_wear, unshared
from engine.simulation.within_period import draw, parameters_of, timed_period


class TrueProcess(NamedTuple):
    kind: Integers
    """For each group, the place of its wear in the registry."""
    is_rate: Flags
    parameters: Array
    """Those of each group's draws, end to end, for each of the system's layers in turn."""
    first_parameter: Integers
    is_timed: bool
    """Whether the moments of the failures matter."""
    has_duty: bool
    random: np.random.Generator
    room: Array
    """Two items for each unit."""

    @classmethod
    def of(cls, system: System) -> "TrueProcess":
        wears = [group.unit.component.degradation for group in system.groups]
        exposures = map(system.exposure, system.layers)
        parameters = [wear.draw_parameters(exposure) for exposure in exposures for wear in wears]
        return cls(
            np.array([INSPECTED_WEARS.index(type(wear)) for wear in wears]),
            np.array([wear.is_rate for wear in wears]),
            np.concatenate(parameters, dtype=float),
            np.cumsum([0, *map(len, parameters)]),
            system.reacts or system.downtime_cost_rate > 0,
            bool(system.load.duty),
            np.random.default_rng(),
            np.empty(2 * system.units),
        )

    def streams(self, seed: int, count: int, runs: int) -> list["TrueProcess"]:
        generators = np.random.default_rng(seed).spawn(count)
        return [self._replace(random=g, room=unshared(len(self.room), float)) for g in generators]

    def begin_life(self, unit: int, run: int, is_first: bool) -> None:
        pass

    def advance(
        self, fleet: Fleet, units: Units, now: float, until: float
    ) -> tuple[float, float, float, float]:
        if self.is_timed:
            went_down = timed_period(self, fleet, units)
            up, down = min(went_down, 1.0), 1.0 * (went_down < np.inf)
            return (up, down, 0.0, 0.0) if fleet.is_noticed else (1.0, down, 1 - up, 0.0)
        lost = int(units.failed.sum())
        for group in range(len(self.kind)):
            kind, parameters = self.kind[group], parameters_of(self, group, lost)
            for unit in range(fleet.first_unit[group], fleet.first_unit[group + 1]):
                if not units.failed[unit]:
                    worn = draw(kind, parameters, units.worn[unit], self.random)
                    set_wear(fleet, units, unit, worn)
        return 1.0, 1.0 * fleet.diagram.is_down(units.failed, units.blocks), 0.0, 0.0
