"""A plant on its lattices, from one change of level to the next, so that slow wear costs no more.

On exact levels this is the true process. Each life of each unit has its own random numbers, which
every policy tried with that seed shares. Losses are charged by their chances.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Flags, Integers
from engine.jobs.plant.kernels.choice import SPLIT, ChoiceRoom, PolicyArrays, piece_call, piece_set
from engine.jobs.plant.kernels.lean import lean, lean_kernel
from engine.jobs.plant.kernels.runs import (
    ESTIMATE,
    FOUND_DOWN,
    LOST,
    NOW,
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
from engine.simulation.events import unshared
from engine.simulation.lattice_process import mixed_uniform

_NEVER = 1e18


class UnitMoves(NamedTuple):
    """By row of `FailureChances`."""

    leaving: Array
    """The chance that a period changes the level."""
    per_log: Array
    """1 over the logarithm of the chance that it does not."""
    first_move: Integers
    target: Integers
    """By move, like the next two."""
    chance: Array
    up_to: Array
    """The chance of this move or an earlier one, given that the level changes."""


class EventState(NamedTuple):
    """One run's, beside its `Stream`."""

    life: Integers
    """By unit, like the next four: the number of its present life."""
    draws: Integers
    level: Integers
    row: Integers
    due: Array
    """When it leaves its level, or 0 if that is yet to be drawn."""
    down: Array
    """By system, like the next: the chance that the coming period ends down."""
    time_down: Array
    call: Array
    """By piece, like the rest."""
    rate: Array
    soonest: Array
    """The least `due` of its units, or 0 if it has changed."""
    has_set: Flags

    @classmethod
    def of(cls, plant: PlantArrays, seed: int) -> "EventState":
        units, systems = plant.costs.shape[1], len(plant.own_setup)
        pieces = len(plant.first_system) - 1
        life = unshared(units, np.int64)
        life[:] = seed + np.arange(units)
        whole = [unshared(units, np.int64) for _ in range(3)]
        real = [unshared(size, float) for size in (units, systems, systems, *[pieces] * 3)]
        return cls._make([life, *whole, *real, unshared(pieces, bool)])


@lean_kernel
def run_by_events(
    plant: PlantArrays,
    table: FailureChances,
    moves: UnitMoves,
    policy: PolicyArrays,
    controls: Controls,
    schedule: Schedule,
    stream: Stream,
    state: EventState,
    room: ChoiceRoom,
    totals: Array,
    events: int,
) -> float:
    """Go on with a stream of one run for some `events`, and give the share of it that is left.

    `totals` is by run and step, where step 0 is the warm-up.
    """
    run, step, now = int(stream.clock[RUN]), int(stream.clock[STEP]), stream.clock[NOW]
    edges, every, pieces = schedule.edges, schedule.every, len(state.call)
    if now < 0:
        for unit in range(len(stream.worn)):
            stream.worn[unit] = schedule.start[unit]
            state.level[unit] = policy.last_level[unit] * (schedule.start[unit] > 0)
    now, is_decided, is_visit, until = max(now, 0.0), True, False, max(now, 0.0) + 1
    while step < len(edges):
        own, call, rate, soonest = totals[run, step], 0.0, 0.0, _NEVER
        for piece in range(pieces):
            if state.soonest[piece] <= now:
                before = stream.potential[piece]
                _update(
                    plant, table, moves, policy, controls, schedule, stream, state, room, piece, now
                )
                own[ESTIMATE] += is_visit * (stream.potential[piece] - before)
            call, rate = call + state.call[piece], rate + state.rate[piece]
            soonest = min(soonest, state.soonest[piece])
        if not is_decided:
            is_decided = True
            if now % every == 0 if every else call > policy.least_call:
                is_visit = _visit(plant, policy, stream, state, room, own, step > 0)
                if is_visit:
                    until = now + 1
                    continue
        step = step_after(schedule, step, now, is_visit)
        events -= 1
        if step == len(edges) or events < 0:
            break
        # What a visit leaves may call the next one, with no change.
        soonest = min(soonest, edges[step] + schedule.slack, until if until > now else _NEVER)
        if every:
            soonest = min(soonest, now - now % every + every)
        waited, own = soonest - now, totals[run, step]
        own[ESTIMATE] += waited * rate
        own[PERIODS] += waited
        for system in range(len(state.down) if schedule.is_detailed and step else 0):
            down, time_down = waited * state.down[system], waited * state.time_down[system]
            stream.by_system[system, FOUND_DOWN] += down
            stream.by_system[system, SHARE_DOWN] += time_down
            own[LOST] += down * plant.failure_cost[system] + time_down * plant.downtime_cost[system]
        now, is_decided, is_visit = soonest, False, False
    stream.clock[STEP], stream.clock[NOW] = step, now
    return 0.0 if step == len(edges) else max(1 - now / edges[-1], 1e-6)


@lean
def _update(
    plant: PlantArrays,
    table: FailureChances,
    moves: UnitMoves,
    policy: PolicyArrays,
    controls: Controls,
    schedule: Schedule,
    stream: Stream,
    state: EventState,
    room: ChoiceRoom,
    piece: int,
    now: float,
) -> None:
    """Move the units of a piece that are due, and work out what its new state brings."""
    is_split, soonest, rate = policy.first_state[piece] == SPLIT, _NEVER, 0.0
    for system in range(plant.first_system[piece], plant.first_system[piece + 1]):
        first, end = plant.first_unit[system], plant.first_unit[system + 1]
        for unit in range(first, end):
            if 0 < state.due[unit] <= now:
                at, drawn = moves.first_move[state.row[unit]], _uniform(state, unit)
                while moves.up_to[at] < drawn:
                    at += 1
                level = state.level[unit] = moves.target[at]
                is_failed = level == policy.last_level[unit]
                stream.worn[unit] = policy.span[unit] if is_failed else level * policy.spacing[unit]
        layer = layer_of(plant, table, policy.span, system, stream.worn)
        for unit in range(first, end):
            row = table.first_row[unit] + layer * (table.last_level[unit] + 1) + state.level[unit]
            # Waits have no memory, so they are drawn again when the load changes.
            if state.due[unit] <= now or row != state.row[unit]:
                state.row[unit], state.due[unit] = row, now + _wait(moves, row, state, unit)
            soonest = min(soonest, state.due[unit])
            rate += controls.drift[row] if is_split else 0.0
        if is_split or schedule.is_detailed:
            diagram, rows = diagram_of(plant, policy, system), state.row[first:end]
            down = time_down = 0.0
            if plant.failure_cost[system] or schedule.is_detailed:
                down = chance_down(diagram, table, rows, len(table.weights), room)
            if plant.downtime_cost[system] or schedule.is_detailed:
                moment = moment_of(table, mixed_uniform(-state.life[first], int(now)))
                time_down = chance_down(diagram, table, rows, moment, room)
            state.down[system], state.time_down[system] = down, time_down
            rate += down * plant.failure_cost[system] + time_down * plant.downtime_cost[system]
    stream.potential[piece], at = potential_of(policy, controls, piece, stream.worn, room)
    state.soonest[piece], state.has_set[piece] = soonest, False
    if is_split:
        state.call[piece], state.rate[piece] = piece_call(policy, piece, stream.worn, room), rate
    else:
        state.call[piece], state.rate[piece] = policy.call[at], controls.rate[at]
        stream.saving[piece] = policy.saving[at]


@lean
def _visit(
    plant: PlantArrays,
    policy: PolicyArrays,
    stream: Stream,
    state: EventState,
    room: ChoiceRoom,
    totals: Array,
    is_counted: bool,
) -> bool:
    """Make one if it saves enough. A whole piece's set is not needed until that is known."""
    for is_made in (False, True):
        saving = 0.0
        for piece in range(len(state.call)):
            is_needed = stream.saving[piece] > 0 if is_made else policy.first_state[piece] == SPLIT
            if is_needed and not state.has_set[piece]:
                stream.saving[piece] = piece_set(policy, piece, stream.worn, stream.replace, room)
                state.has_set[piece] = True
            saving += stream.saving[piece]
        if saving <= policy.least_saving:
            return False
    paid = plant.setup_cost
    for piece in range(len(state.call)):
        if stream.saving[piece] > 0:
            paid += renew(plant, policy.span, piece, stream, totals, is_counted)
            state.soonest[piece] = 0.0
            for unit in range(policy.first_unit[piece], policy.first_unit[piece + 1]):
                if stream.replace[unit]:
                    state.life[unit] += len(state.life)
                    state.draws[unit], state.level[unit], state.due[unit] = 0, 0, 0.0
    totals[ESTIMATE] += paid
    totals[VISITS] += 1
    return True


@lean
def _uniform(state: EventState, unit: int) -> float:
    state.draws[unit] += 1
    return mixed_uniform(state.life[unit], state.draws[unit])


@lean
def _wait(moves: UnitMoves, row: int, state: EventState, unit: int) -> float:
    """Periods until a level is left."""
    if moves.leaving[row] == 0:
        return _NEVER
    drawn = _uniform(state, unit)
    if 1 - drawn < moves.leaving[row]:
        return 1.0
    return 1 + np.floor(np.log(drawn) * moves.per_log[row])
