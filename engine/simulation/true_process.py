"""Wear as it really is: each period is drawn from the kind of wear itself, with no lattice.

Nothing of the solver's transition matrices is used, so that each checks the other.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.jitable import switch
from engine.models.system import System
from engine.models.wear import INSPECTED_WEARS
from engine.simulation.events import Fleet, Units, set_wear

_draw = switch([wear.draw for wear in INSPECTED_WEARS])


class TrueProcess(NamedTuple):
    kind: Integers
    """For each group, the place of its wear in the registry."""
    parameters: Array
    """Those of each group's draws, end to end, for each of the system's layers in turn."""
    first_parameter: Integers
    random: np.random.Generator

    @classmethod
    def of(cls, system: System) -> "TrueProcess":
        wears = [group.unit.component.degradation for group in system.groups]
        exposures = map(system.exposure, system.layers)
        parameters = [wear.draw_parameters(exposure) for exposure in exposures for wear in wears]
        return cls(
            np.array([INSPECTED_WEARS.index(type(wear)) for wear in wears]),
            np.concatenate(parameters, dtype=float),
            np.cumsum([0, *map(len, parameters)]),
            np.random.default_rng(),
        )

    def streams(self, seed: int, count: int, runs: int) -> list["TrueProcess"]:
        return [self._replace(random=each) for each in np.random.default_rng(seed).spawn(count)]

    def begin_life(self, unit: int, run: int, is_first: bool) -> None:
        pass

    def advance(self, fleet: Fleet, units: Units, now: int, until: int) -> tuple[int, float, float]:
        groups, first = len(self.kind), self.first_parameter
        # The layer is the number of units failed, or the last one that there is.
        row = min(groups * int(units.failed.sum()), len(first) - 1 - groups)
        for group in range(groups):
            kind = self.kind[group]
            parameters = self.parameters[first[row + group] : first[row + group + 1]]
            for unit in range(fleet.first_unit[group], fleet.first_unit[group + 1]):
                if not units.failed[unit]:
                    worn = _draw(kind, parameters, units.worn[unit], self.random)
                    set_wear(fleet, units, unit, worn)
        return 1, 1.0 * fleet.structure.is_down(units.failed), 0.0
