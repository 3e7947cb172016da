"""What the two simulators of a plant share.

Both estimate the cost with a potential Φ, a guess at the relative value of each piece's state.
Adding Φ's change to the cost alters no long-run mean. Where a period's expected change is known, it
takes the place of the drawn one, and that removes most of the noise.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array, Flags, Integers
from engine.jobs.plant.kernels.choice import (
    SPLIT,
    STEPS,
    ChoiceRoom,
    PolicyArrays,
    blocks_between,
    piece_state,
    unit_level,
)
from engine.jobs.plant.kernels.lean import lean
from engine.models.structure import Diagram
from engine.simulation.events import unshared

# What is added up for each step of each run. The estimate is the cost, less its noise.
ESTIMATE, PERIODS, VISITS, PAID, LOST, WORKING_REPLACED, FAILED_REPLACED = RUN_TOTALS = range(7)
# And for each system, over all of a stream's runs.
FOUND_DOWN, SHARE_DOWN, SYSTEM_VISITS = SYSTEM_TOTALS = range(3)
RUN, END_RUN, STEP, NOW = _CLOCK = range(4)

for _step in STEPS:
    lean(_step)


class PlantArrays(NamedTuple):
    setup_cost: float
    first_system: Integers
    """By piece, with the end of the last."""
    first_unit: Integers
    """By system, like the next five. This one also has the end of the last."""
    own_setup: Array
    failure_cost: Array
    downtime_cost: Array
    """That of a whole period."""
    first_block: Integers
    """Within the policy's diagram."""
    end_block: Integers
    costs: Array
    """A row of each unit's preventive cost, and one of its corrective cost."""


class FailureChances(NamedTuple):
    """Each unit has a row for each of its levels, the failed one too, under each load."""

    layers: Integers
    """By system, like the next: its loads. With none, its failures count as they fall."""
    layer_step: Integers
    """The failed units from one load to the next."""
    first_row: Integers
    """By unit, like the next three."""
    last_level: Integers
    spacing: Array
    shift: Array
    chances: Array
    """By row, that of being failed at each moment of a period, and last at its end."""
    weights: Array
    """Those of the moments, summed from the first."""


class Controls(NamedTuple):
    potential: Array
    """Φ, by state like the next."""
    rate: Array
    """For a whole piece, a period's expected loss plus its expected change of Φ."""
    drift: Array
    """For a unit of a split piece, that change, by its row of `FailureChances`."""
    is_exact: Flags
    """By piece: whether it is whole, and `rate` holds on the true process."""


class Schedule(NamedTuple):
    start: Array
    """Each unit's wear."""
    edges: Array
    """The periods at which the warm-up and each step end."""
    slack: float
    """How long a step may wait past its edge, to end with a visit."""
    every: int
    """If it is not 0, visits are at multiples of this, whatever the call."""
    is_detailed: bool
    """Whether each system's time down is wanted."""


class Stream(NamedTuple):
    """Where some runs stand, between calls too."""

    clock: Array
    """Its time is -1 before a run begins."""
    worn: Array
    replace: Flags
    replaced: Array
    """A row of the times that each unit was replaced working, and one of those failed."""
    by_system: Array
    potential: Array
    """By piece, like the next."""
    saving: Array

    @classmethod
    def of(cls, plant: PlantArrays, first_run: int, end_run: int) -> "Stream":
        units, systems = plant.costs.shape[1], len(plant.own_setup)
        clock, pieces = unshared(len(_CLOCK), float), len(plant.first_system) - 1
        clock[:] = first_run, end_run, 0, -1
        return cls(
            clock,
            unshared(units, float),
            unshared(units, bool),
            unshared(2 * units, float).reshape(2, units),
            unshared(len(SYSTEM_TOTALS) * systems, float).reshape(systems, -1),
            unshared(pieces, float),
            unshared(pieces, float),
        )


@lean
def potential_of(
    policy: PolicyArrays, controls: Controls, piece: int, worn: Array, room: ChoiceRoom
) -> tuple[float, int]:
    """A piece's Φ, and its state if it is whole."""
    if policy.first_state[piece] != SPLIT:
        state = policy.first_state[piece] + piece_state(policy, piece, worn, room)
        return controls.potential[state], state
    total = 0.0
    for unit in range(policy.first_unit[piece], policy.first_unit[piece + 1]):
        total += controls.potential[policy.first_row[unit] + unit_level(policy, unit, worn[unit])]
    return total, SPLIT


@lean
def layer_of(
    plant: PlantArrays, table: FailureChances, span: Array, system: int, worn: Array
) -> int:
    if table.layers[system] <= 1:
        return 0
    lost = 0
    for unit in range(plant.first_unit[system], plant.first_unit[system + 1]):
        lost += worn[unit] >= span[unit]
    return min(lost // table.layer_step[system], table.layers[system] - 1)


@lean
def diagram_of(plant: PlantArrays, policy: PolicyArrays, system: int) -> Diagram:
    return blocks_between(policy.diagram, plant.first_block[system], plant.end_block[system])


@lean
def chance_down(
    diagram: Diagram, table: FailureChances, rows: NDArray[np.int64], moment: int, room: ChoiceRoom
) -> float:
    """That of a system whose units are in these rows."""
    for place in range(len(rows)):
        room.near_chances[place] = table.chances[rows[place], moment]
    if len(rows) == 1:
        return room.near_chances[0]
    return diagram.chance_down(room.near_chances[: len(rows)], room.blocks)


@lean
def moment_of(table: FailureChances, drawn: float) -> int:
    """One moment, drawn by its weight, stands for them all."""
    moment = 0
    while moment < len(table.weights) - 1 and table.weights[moment] < drawn:
        moment += 1
    return moment


@lean
def renew(
    plant: PlantArrays, span: Array, piece: int, stream: Stream, totals: Array, is_counted: bool
) -> float:
    """Replace the marked units of a piece, which stay marked, and give what that costs."""
    paid = 0.0
    for system in range(plant.first_system[piece], plant.first_system[piece + 1]):
        is_visited = False
        for unit in range(plant.first_unit[system], plant.first_unit[system + 1]):
            if stream.replace[unit]:
                failed = int(stream.worn[unit] >= span[unit])
                paid += plant.costs[failed, unit]
                stream.replaced[failed, unit] += is_counted
                totals[WORKING_REPLACED + failed] += 1
                stream.worn[unit], is_visited = 0.0, True
        paid += is_visited * plant.own_setup[system]
        stream.by_system[system, SYSTEM_VISITS] += is_visited and is_counted
    return paid


@lean
def step_after(schedule: Schedule, step: int, now: float, is_visit: bool) -> int:
    """The step of the next period. Ending at a visit leaves no part of a cycle to bias it."""
    waits = 0.0 if is_visit else schedule.slack
    while step < len(schedule.edges) and now >= schedule.edges[step] + waits:
        step += 1
    return step
