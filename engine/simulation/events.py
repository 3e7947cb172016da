"""The simulator's compiled loop, and what it asks of a process of wear and of a policy.

Both are NamedTuples whose methods numba compiles into the loop.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from engine.core.arrays import Array, Flags, Integers
from engine.core.compiled import allow_method, borrowed, inlined, kernel
from engine.models.structure import KOutOfN
from engine.models.system import System


class Fleet(NamedTuple):
    """A system with an item for each unit, group after group."""

    first_unit: NDArray[np.uint32]
    """Where each group starts, and where the last ends. Unsigned indices are the quickest."""
    span: Array
    """The wear from new to failed."""
    spacing: Array
    last_level: Integers
    costs: Array
    """A row of preventive costs, and one of corrective ones."""
    setup_cost: float
    structure: KOutOfN

    @classmethod
    def of(cls, system: System) -> "Fleet":
        units = [group.unit for group in system.groups for _ in range(group.count)]
        return cls(
            np.cumsum([0, *system.counts], dtype=np.uint32),
            np.array([unit.component.span for unit in units], float),
            np.array([unit.spacing for unit in units], float),
            np.array([unit.failed for unit in units]),
            np.repeat(system.unit_costs, system.counts, axis=1),
            float(system.setup_cost),
            system.structure,
        )


class Units(NamedTuple):
    """Where one stream of runs stands, between calls too."""

    worn: Array
    """The wear since new, in the user's units."""
    level: NDArray[np.uint32]
    """The solver's level that is nearest to it."""
    failed: Flags
    replace: Flags
    room: Integers
    """For the policy: an item for each unit, and one for each level. It starts as zeros."""
    clock: Integers
    """The run, and its period, which is -1 before it begins."""

    @classmethod
    def of(cls, fleet: Fleet, first_run: int) -> "Units":
        count, clock = len(fleet.span), unshared(2, int)
        clock[:] = first_run, -1
        arrays = [unshared(count, kind) for kind in (float, np.uint32, bool, bool)]
        return cls._make([*arrays, unshared(count + fleet.last_level.max() + 1, int), clock])


class WearProcess(Protocol):
    def streams(self, seed: int, count: int, runs: int) -> Sequence[Self]:
        """Called from Python: copies that share `runs`, each with random numbers of its own."""

    def begin_life(self, unit: int, run: int, is_first: bool) -> None:
        """Hears of each unit that is put in."""

    def advance(self, fleet: Fleet, units: Units, now: int, until: int) -> tuple[int, float, float]:
        """Wear the units on to the next inspection that may find a change, but not past `until`.

        Gives the periods gone by, those down, and a correction to the spending whose mean is zero.
        """


class SimulatedPolicy(Protocol):
    def decide(self, fleet: Fleet, units: Units, run: int, now: int) -> bool:
        """Set `units.replace` for those to replace in period `now`, and say whether any is set.

        It is asked at the start, and after each of the process's advances.
        """


allow_method(WearProcess.begin_life)
allow_method(WearProcess.advance)
allow_method(SimulatedPolicy.decide)
allow_method(KOutOfN.is_down)
allow_method(KOutOfN.chance_down)


def unshared(size: int, kind: DTypeLike) -> NDArray[Any]:
    """Zeros with a gap after them, so that no two threads write to one cache line."""
    return np.zeros(size + 128, kind)[:size]


@inlined
def set_wear(fleet: Fleet, units: Units, unit: int, worn: float) -> None:
    level, failed = fleet.last_level[unit], worn >= fleet.span[unit]
    if not failed:
        level = min(max(int(worn / fleet.spacing[unit] + 0.5), 0), level - 1)
    units.worn[unit], units.level[unit], units.failed[unit] = worn, level, failed


@kernel
def run_events(
    fleet: Fleet,
    process: WearProcess,
    policy: SimulatedPolicy,
    start: Array,
    units: Units,
    totals: Array,
    end: int,
    warm_up: int,
    periods: int,
    events: int,
) -> float:
    """Go on for a number of `events` through the runs before `end`, and give how many are left.

    A run takes `periods`, the warm-up included. Its row of `totals` gains its spending and its
    periods down.
    """
    fleet, process, policy, units = borrowed((fleet, process, policy, units))
    run, now = units.clock[0], units.clock[1]
    for _ in range(events):
        if run == end:
            break
        counted = max(now, 0) >= warm_up
        if now < 0:
            for unit in range(len(start)):
                set_wear(fleet, units, unit, start[unit])
                process.begin_life(unit, run, True)
            now, down, spend = 0, 0.0, 0.0
        else:
            until = periods if counted else warm_up
            waited, down, spend = process.advance(fleet, units, now, until)
            now += waited
        if policy.decide(fleet, units, run, now):
            spend += fleet.setup_cost
            for unit in range(len(start)):
                if units.replace[unit]:
                    spend += fleet.costs[int(units.failed[unit]), unit]
                    units.replace[unit] = False
                    set_wear(fleet, units, unit, 0.0)
                    process.begin_life(unit, run, False)
        if counted:
            totals[run, 0] += spend
            totals[run, 1] += down
        if now == periods:
            run, now = run + 1, -1
    units.clock[0], units.clock[1] = run, now
    return end - run - max(now, 0) / periods
