"""The simulator's compiled loop, and what it asks of a process of wear and of a policy.

Both are NamedTuples whose methods numba compiles into the loop.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from engine.core.arrays import Array, Flags, Integers
from engine.core.compiled import allow_method, borrowed, inlined, kernel
from engine.models.structure import Diagram
from engine.models.system import System

# What is added up for each step of each run.
SPEND, PERIODS_DOWN, TIME_DOWN, PREVENTIVE, CORRECTIVE = TOTALS = range(5)


class Fleet(NamedTuple):
    """A system with an item for each unit, group after group."""

    first_unit: NDArray[np.uint32]
    """Where each group starts, and where the last ends. Unsigned indices are the quickest."""
    span: Array
    """The wear from new to failed."""
    spacing: Array
    shift: Array
    last_level: Integers
    costs: Array
    """A row of preventive costs, and one of corrective ones."""
    setup_cost: float
    inspection_cost: float
    is_noticed: bool
    diagram: Diagram

    @classmethod
    def of(cls, system: System) -> "Fleet":
        units = [group.unit for group in system.groups for _ in range(group.count)]
        return cls(
            np.cumsum([0, *system.counts], dtype=np.uint32),
            np.array([unit.component.span for unit in units], float),
            np.array([unit.spacing for unit in units], float),
            np.array([unit.shift for unit in units], float),
            np.array([unit.failed for unit in units]),
            np.repeat(system.unit_costs, system.counts, axis=1),
            float(system.setup_cost),
            float(system.inspection_cost),
            system.is_noticed,
            system.group_structure.diagram(system.counts),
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
    blocks: Array
    """Room for the diagram."""
    clock: Array
    """The run, its step, and its time in periods, which is -1 before it begins."""

    @classmethod
    def of(cls, fleet: Fleet, first_run: int) -> "Units":
        count, clock = len(fleet.span), unshared(3, float)
        clock[:] = first_run, 0, -1
        arrays = [unshared(count, kind) for kind in (float, np.uint32, bool, bool)]
        room = unshared(count + fleet.last_level.max() + 1, int)
        return cls._make([*arrays, room, unshared(fleet.diagram.room_needed(), float), clock])


class WearProcess(Protocol):
    def streams(self, seed: int, count: int, runs: int) -> Sequence[Self]:
        """Called from Python: copies that share `runs`, each with random numbers of its own."""

    def begin_life(self, unit: int, run: int, is_first: bool) -> None:
        """Hears of each unit that is put in."""

    def advance(
        self, fleet: Fleet, units: Units, now: float, until: float
    ) -> tuple[float, float, float, float]:
        """Wear the units on to the next inspection that may find a change, but not past `until`.

        Gives the time gone by, in periods; the inspections that found the system down; its time
        down, where that has a price; and a correction to the spending whose mean is zero.
        """


class SimulatedPolicy(Protocol):
    def decide(self, fleet: Fleet, units: Units, run: int, now: float) -> bool:
        """Set `units.replace` for those to replace in period `now`, and say whether any is set.

        It is asked at the start, and after each of the process's advances.
        """


allow_method(WearProcess.begin_life)
allow_method(WearProcess.advance)
allow_method(SimulatedPolicy.decide)
allow_method(Diagram.is_down)
allow_method(Diagram.chance_down)


def unshared(size: int, kind: DTypeLike) -> NDArray[Any]:
    """Zeros with a gap after them, so that no two threads write to one cache line."""
    return np.zeros(size + 128, kind)[:size]


@inlined
def set_wear(fleet: Fleet, units: Units, unit: int, worn: float) -> None:
    level, failed = fleet.last_level[unit], worn >= fleet.span[unit]
    if not failed:
        level = int(min(max(worn / fleet.spacing[unit] + fleet.shift[unit], 0), level - 1))
    units.worn[unit], units.level[unit], units.failed[unit] = worn, level, failed


@inlined
def surcharge(fleet: Fleet, unit: int) -> float:
    """What a replacement costs more once the unit has failed."""
    return fleet.costs[1, unit] - fleet.costs[0, unit]


@kernel
def run_events(
    fleet: Fleet,
    process: WearProcess,
    policy: SimulatedPolicy,
    start: Array,
    units: Units,
    totals: Array,
    end: int,
    edges: Array,
    events: int,
) -> float:
    """Go on for a number of `events` through the runs before `end`, and give how many are left.

    `edges` has the times at which the warm-up and each step end. A run's row of `totals` gains
    what each step's inspections find and do. Without a warm-up the first step has the start's too.
    """
    fleet, process, policy, units, totals, edges = borrowed(
        (fleet, process, policy, units, totals, edges)
    )
    run, step, now = int(units.clock[0]), int(units.clock[1]), units.clock[2]
    for _ in range(events):
        if run == end:
            break
        if now < 0:
            for unit in range(len(start)):
                set_wear(fleet, units, unit, start[unit])
                process.begin_life(unit, run, True)
            step, now, down, time_down, spend = int(edges[0] == 0), 0.0, 0.0, 0.0, 0.0
        else:
            while edges[step] <= now:
                step += 1
            waited, down, time_down, spend = process.advance(fleet, units, now, edges[step])
            now += waited
            spend += fleet.inspection_cost * (1 if fleet.is_noticed else waited)
            # Only after a noticed failure do inspections fall between the edges.
            while step < len(edges) and edges[step] < now:
                step += 1
        is_counted, replaced, failed = 0 < step < len(edges), 0, 0
        if policy.decide(fleet, units, run, now):
            spend += fleet.setup_cost
            for unit in range(len(start)):
                if units.replace[unit]:
                    spend += fleet.costs[int(units.failed[unit]), unit]
                    replaced, failed = replaced + 1, failed + units.failed[unit]
                    units.replace[unit] = False
                    set_wear(fleet, units, unit, 0.0)
                    process.begin_life(unit, run, False)
        if is_counted:
            own = totals[run, step - 1]
            own[SPEND] += spend
            if replaced or down or time_down:
                own[PERIODS_DOWN] += down
                own[TIME_DOWN] += time_down
                own[PREVENTIVE] += replaced - failed
                own[CORRECTIVE] += failed
        if now >= edges[-1]:
            run, now = run + 1, -1.0
    units.clock[0], units.clock[1], units.clock[2] = run, step, now
    return end - run - max(now, 0) / edges[-1]
