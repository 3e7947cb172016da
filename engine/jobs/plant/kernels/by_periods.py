"""A plant's true process, drawn period by period from each system's own `TrueProcess`.

Where a system has `FailureChances`, its failures are charged by those, so that rare ones count.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.random import Generator
from numpy.typing import NDArray

from engine.core.arrays import Array, Flags, Integers
from engine.core.compiled import borrowed
from engine.jobs.plant.kernels.choice import ChoiceRoom, PolicyArrays, piece_call, piece_set
from engine.jobs.plant.kernels.lean import lean, lean_kernel
from engine.jobs.plant.kernels.runs import (
    END_RUN,
    ESTIMATE,
    FOUND_DOWN,
    LOST,
    NOW,
    PAID,
    PERIODS,
    RUN,
    SHARE_DOWN,
    STEP,
    VISITS,
    Controls,
    FailureChances,
    PlantArrays,
    Schedule,
    Stream,
    chance_down,
    diagram_of,
    layer_of,
    moment_of,
    potential_of,
    renew,
    step_after,
)
from engine.simulation.events import Fleet, Units, unshared
from engine.simulation.true_process import TrueProcess


class TrueProcesses(NamedTuple):
    """The fields of the distinct systems' processes, end to end."""

    kind: Integers
    is_rate: Flags
    parameters: Array
    first_parameter: Integers
    first_unit: NDArray[np.uint32]
    """By group, within its system."""
    places: Integers
    """By system: where it starts and ends in `kind`, in `first_parameter` and in `first_unit`."""
    has_duty: Flags


class PeriodRoom(NamedTuple):
    level: NDArray[np.uint32]
    failed: Flags
    rows: Integers
    drawn: Array

    @classmethod
    def of(cls, plant: PlantArrays) -> "PeriodRoom":
        units = int(np.diff(plant.first_unit).max())
        rooms = [unshared(units, kind) for kind in (np.uint32, bool, np.int64)]
        return cls._make([*rooms, unshared(2 * units, float)])


@lean_kernel
def run_by_periods(
    plant: PlantArrays,
    table: FailureChances,
    wears: TrueProcesses,
    policy: PolicyArrays,
    controls: Controls,
    schedule: Schedule,
    stream: Stream,
    work: PeriodRoom,
    room: ChoiceRoom,
    totals: Array,
    periods: int,
    random: Generator,
) -> float:
    """Go on with a stream's runs for some `periods`, and give how many runs are left.

    `totals` is by run and step. Step 0 is the warm-up, and without one the first has the start's.
    """
    run, step, now = int(stream.clock[RUN]), int(stream.clock[STEP]), stream.clock[NOW]
    worn, every, pieces = stream.worn, schedule.every, len(stream.saving)
    for _ in range(periods):
        if run == stream.clock[END_RUN]:
            break
        if now < 0:
            step = int(schedule.edges[0] == 0)
            for unit in range(len(worn)):
                worn[unit] = schedule.start[unit]
        own, now, call = totals[run, step], now + 1, 0.0
        own[PERIODS] += now > 0
        for piece in range(pieces):
            is_exact, drawn, expected = controls.is_exact[piece], 0.0, 0.0
            if is_exact:
                before, state = potential_of(policy, controls, piece, worn, room)
                expected = before + controls.rate[state]
            for system in range(
                plant.first_system[piece], plant.first_system[piece + 1] * (now > 0)
            ):
                down, time_down, refund = _wear(
                    plant, table, wears, policy, system, worn, work, room, random
                )
                lost = down * plant.failure_cost[system] + time_down * plant.downtime_cost[system]
                own[LOST], drawn = own[LOST] + lost, drawn + lost + refund
                stream.by_system[system, FOUND_DOWN] += down * (step > 0)
                stream.by_system[system, SHARE_DOWN] += time_down * (step > 0)
            if is_exact:
                drawn = expected - potential_of(policy, controls, piece, worn, room)[0]
            own[ESTIMATE] += drawn * (now > 0)
            call += piece_call(policy, piece, worn, room)
        saving = 0.0
        for piece in range(pieces * (now % every == 0 if every else call > policy.least_call)):
            stream.saving[piece] = piece_set(policy, piece, worn, stream.replace, room)
            saving += stream.saving[piece]
        is_visit = saving > policy.least_saving
        if is_visit:
            paid = plant.setup_cost
            for piece in range(pieces):
                if stream.saving[piece] > 0:
                    paid += renew(plant, policy.span, piece, stream, own, step > 0)
            own[ESTIMATE], own[PAID], own[VISITS] = (
                own[ESTIMATE] + paid,
                own[PAID] + paid,
                own[VISITS] + 1,
            )
        ended, step = step, step_after(schedule, step, now, is_visit)
        for piece in range(pieces * (step > ended)):
            potential = potential_of(policy, controls, piece, worn, room)[0]
            own[ESTIMATE] += potential - stream.potential[piece]
            stream.potential[piece] = potential
        if step == len(schedule.edges):
            run, now = run + 1, -1.0
    stream.clock[RUN], stream.clock[STEP], stream.clock[NOW] = run, step, now
    return stream.clock[END_RUN] - run - min(max(now, 0) / schedule.edges[-1], 0.999)


@lean
def _wear(
    plant: PlantArrays,
    table: FailureChances,
    wears: TrueProcesses,
    policy: PolicyArrays,
    system: int,
    all_worn: Array,
    work: PeriodRoom,
    room: ChoiceRoom,
    random: Generator,
) -> tuple[float, float, float]:
    """One period of a system: whether it ends down, its time down, and a cost whose mean is 0."""
    first, end, at = plant.first_unit[system], plant.first_unit[system + 1], wears.places[system]
    count, is_by_chance = end - first, table.layers[system] > 0
    worn, span, diagram = (
        all_worn[first:end],
        policy.span[first:end],
        diagram_of(plant, policy, system),
    )
    layer = layer_of(plant, table, policy.span, system, all_worn)
    for unit in range(first, end):
        work.failed[unit - first] = all_worn[unit] >= policy.span[unit]
        if is_by_chance:
            last = level = table.last_level[unit]
            if not work.failed[unit - first]:
                level = int(min(all_worn[unit] / table.spacing[unit] + table.shift[unit], last - 1))
            work.rows[unit - first] = table.first_row[unit] + layer * (last + 1) + level
    process = TrueProcess(
        wears.kind[at[0] : at[1]],
        wears.is_rate[at[0] : at[1]],
        wears.parameters,
        wears.first_parameter[at[2] : at[3]],
        not is_by_chance,
        wears.has_duty[system],
        random,
        work.drawn[: 2 * count],
    )
    # Of these two, a period's draws use only the spans, the diagram and the units' wear.
    fleet = Fleet(
        wears.first_unit[at[4] : at[5]],
        span,
        policy.spacing[first:end],
        policy.shift[first:end],
        policy.last_level[first:end],
        plant.costs,
        0.0,
        0.0,
        False,
        diagram,
    )
    failed = work.failed[:count]
    units = Units(worn, work.level[:count], failed, failed, work.rows, room.blocks, room.blocks)
    _, down, time_down, refund = _advance(process, fleet, units)
    if is_by_chance:
        rows, last = work.rows[:count], len(table.weights)
        down = chance_down(diagram, table, rows, last, room)
        time_down = chance_down(diagram, table, rows, moment_of(table, random.random()), room)
        for place in range(count):
            surcharge = plant.costs[1, first + place] - plant.costs[0, first + place]
            refund += (table.chances[rows[place], last] - failed[place]) * surcharge
    return down, time_down, refund


@register_jitable(forceinline=True, _nrt=True)
def _advance(process: TrueProcess, fleet: Fleet, units: Units) -> tuple[float, float, float, float]:
    """The draws need the count of references, though Python holds all that they use."""
    process, fleet, units = borrowed((process, fleet, units))
    return process.advance(fleet, units, 0.0, 1.0)
