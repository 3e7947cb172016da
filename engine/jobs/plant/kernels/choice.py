"""A plant's policy as arrays, and the decision that they give.

The simulator compiles these functions, and the decisions route runs them as they stand, so the
policy that is priced is the one that answers. They use only flat arrays, and load no numba.

The plant is cut into pieces, each a run of units. A whole piece looks its state up in a table. A
split one is a large system: each unit has a table of its own, and the risk that the system goes
down ties them together. A visit is due when the pieces' calls add up to more than `least_call`,
and their savings to more than `least_saving`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from engine.core.arrays import Array, Flags, Integers
from engine.models.blocks import MAX_BLOCKS
from engine.models.structure import Diagram

SPLIT = -1
# The weights of a split piece's risks: in its choice of a set, and in its call.
SET_NEAR, SET_FAR, CALL_NEAR, CALL_FAR, RISK_WEIGHTS = range(5)
# Below this risk, each replacement lowers it by less than the one before.
_DIMINISHING = 0.25
# A large system takes one more unit at a time for each so many that it has.
_UNITS_PER_PICK = 48


class PolicyArrays(NamedTuple):
    """Units are numbered system after system, and within one group after group."""

    span: Array
    """By unit, like the next six: the wear from new to failed."""
    spacing: Array
    shift: Array
    last_level: Integers
    first_peer: Integers
    """The first of the units that its table does not tell it from."""
    first_row: Integers
    """Where its levels start: in `terms` if its piece is whole, and else among the states."""
    upper: Array
    """Empty, unless the policy is a rule of thresholds: the wear that calls a visit."""
    lower: Array
    """For such a rule, the wear from which a unit is replaced during a visit."""
    first_unit: Integers
    """By piece, like the next five. This one also has the end of the last."""
    first_state: Integers
    """Or `SPLIT`."""
    first_block: Integers
    """Its blocks within `diagram`. It has none unless it is split and has spare units."""
    end_block: Integers
    own_setup: Array
    """What the set of a split piece must save."""
    weights: Array
    """There are `RISK_WEIGHTS` for each."""
    diagram: Diagram
    terms: Integers
    """What a unit at a level adds to its piece's state, by its place among its sorted peers."""
    call: Array
    """By state, like the next four: what waiting one more period is expected to cost."""
    saving: Array
    """What the best set saves during a visit. For a unit of a split piece, it may be negative."""
    after: Integers
    """The state that this set leads to."""
    near: Array
    """The chance that a unit of a split piece is failed a period on."""
    far: Array
    """The same, some periods on."""
    least_call: float
    least_saving: float


class ChoiceRoom(NamedTuple):
    """What one piece is worked out in."""

    levels: Integers
    order: Integers
    kept: Integers
    near_chances: Array
    far_chances: Array
    benefits: Array
    importances: Array
    blocks: Array
    lost: Array

    @classmethod
    def of(cls, policy: PolicyArrays) -> "ChoiceRoom":
        """It is also large enough for the diagram of any one system."""
        diagram, units = policy.diagram, int(np.diff(policy.first_unit).max())
        members = np.diff(diagram.first_member) + 1
        lost = int((members * (np.asarray(diagram.spare) + 2)).max())
        blocks = min(len(diagram.spare), MAX_BLOCKS)
        sizes = [units] * 3 + [units + blocks, blocks + int(np.max(diagram.spare)) + 2, lost]
        whole = [np.zeros(units + 16, np.int64) for _ in range(3)]
        return cls._make([*whole, *(np.zeros(size + 16) for size in sizes)])


def piece_call(policy: PolicyArrays, piece: int, worn: Array, room: ChoiceRoom) -> float:
    """How strongly a piece calls for a visit."""
    first, end = policy.first_unit[piece], policy.first_unit[piece + 1]
    total = 0.0
    if len(policy.upper):
        for unit in range(first, end):
            total += worn[unit] >= policy.upper[unit]
        return total
    if policy.first_state[piece] != SPLIT:
        return policy.call[policy.first_state[piece] + piece_state(policy, piece, worn, room)]
    for unit in range(first, end):
        row = policy.first_row[unit] + unit_level(policy, unit, worn[unit])
        total += policy.call[row]
        room.near_chances[unit - first] = policy.near[row]
        room.far_chances[unit - first] = policy.far[row]
    if policy.end_block[piece] > policy.first_block[piece]:
        diagram = blocks_between(policy.diagram, policy.first_block[piece], policy.end_block[piece])
        for which in range(CALL_NEAR, CALL_FAR + 1):
            chances = room.near_chances if which == CALL_NEAR else room.far_chances
            weight = policy.weights[RISK_WEIGHTS * piece + which]
            total += weight * diagram.chance_down(chances[: end - first], room.blocks)
    return total


def piece_set(
    policy: PolicyArrays, piece: int, worn: Array, replace: Flags, room: ChoiceRoom
) -> float:
    """Mark what a visit should replace in a piece, and give what that saves: 0 for nothing."""
    first, end = policy.first_unit[piece], policy.first_unit[piece + 1]
    saving = 0.0
    if len(policy.upper):
        for unit in range(first, end):
            replace[unit] = worn[unit] >= policy.lower[unit]
            saving += replace[unit]
        return saving
    if policy.first_state[piece] != SPLIT:
        state = policy.first_state[piece] + piece_state(policy, piece, worn, room)
        _mark_difference(policy, piece, policy.after[state], replace, room)
        return policy.saving[state]
    for unit in range(first, end):
        row = policy.first_row[unit] + unit_level(policy, unit, worn[unit])
        room.levels[unit - first] = row
        replace[unit] = policy.saving[row] > 0
        saving += max(policy.saving[row], 0.0)
    if policy.end_block[piece] > policy.first_block[piece]:
        saving += _lower_risk(policy, piece, replace, room)
    is_any = False
    for unit in range(first, end):
        replace[unit] &= saving > policy.own_setup[piece]
        is_any |= replace[unit]
    return saving - policy.own_setup[piece] if is_any else 0.0


def blocks_between(diagram: Diagram, first: int, end: int) -> Diagram:
    """One system's diagram, out of those of a plant that lie end to end."""
    return Diagram(diagram.spare[first:end], diagram.first_member[first : end + 1], diagram.members)


def unit_level(policy: PolicyArrays, unit: int, worn: float) -> int:
    last = policy.last_level[unit]
    if worn >= policy.span[unit]:
        return last
    return int(min(max(worn / policy.spacing[unit] + policy.shift[unit], 0), last - 1))


def piece_state(policy: PolicyArrays, piece: int, worn: Array, room: ChoiceRoom) -> int:
    """It leaves the piece's units in `order`, with peers from the least worn on, and `levels`."""
    first, end = policy.first_unit[piece], policy.first_unit[piece + 1]
    for unit in range(first, end):
        place = unit - first
        # Of equally worn units, the one listed first goes first.
        while place > policy.first_peer[unit] - first and worn[room.order[place - 1]] >= worn[unit]:
            room.order[place] = room.order[place - 1]
            place -= 1
        room.order[place] = unit
    state = 0
    for place in range(end - first):
        room.levels[place] = unit_level(policy, room.order[place], worn[room.order[place]])
        state += policy.terms[policy.first_row[first + place] + room.levels[place]]
    return state


def _mark_difference(
    policy: PolicyArrays, piece: int, after: int, replace: Flags, room: ChoiceRoom
) -> None:
    """Mark the units whose levels are missing from the state `after`: the most worn of each."""
    first, end = policy.first_unit[piece], policy.first_unit[piece + 1]
    start = 0
    while start < end - first:
        stop = start + 1
        while first + stop < end and policy.first_peer[first + stop] == first + start:
            stop += 1
        for place in range(stop - 1, start - 1, -1):
            level, row = room.levels[place], policy.first_row[first + place]
            while policy.terms[row + level] > after:
                level -= 1
            room.kept[place] = level
            after -= policy.terms[row + level]
        match = start
        while match < stop and room.kept[match] == 0:
            match += 1
        for place in range(start, stop):
            is_kept = match < stop and room.kept[match] == room.levels[place]
            replace[room.order[place]] = room.levels[place] > 0 and not is_kept
            match += is_kept
        start = stop


def _lower_risk(policy: PolicyArrays, piece: int, replace: Flags, room: ChoiceRoom) -> float:
    """Add units to a split piece's set, those first that lower its risk most for their price.

    Gives what the set then saves beyond its units' own savings. `levels` has each unit's row.
    """
    first = policy.first_unit[piece]
    count = policy.first_unit[piece + 1] - first
    diagram = blocks_between(policy.diagram, policy.first_block[piece], policy.end_block[piece])
    untouched, least, paid, picked, best = 0.0, np.inf, 0.0, 0, 0
    # The first round is for the system as it was found.
    for round_ in range(count + 2):
        for place in range(count):
            is_new = round_ > 0 and replace[first + place]
            row = policy.first_row[first + place] if is_new else room.levels[place]
            room.near_chances[place], room.far_chances[place] = policy.near[row], policy.far[row]
            room.benefits[place] = 0.0
        risk = chance = 0.0
        for which in range(SET_NEAR, SET_FAR + 1):
            chances = (room.near_chances if which == SET_NEAR else room.far_chances)[:count]
            table = policy.near if which == SET_NEAR else policy.far
            weight = policy.weights[RISK_WEIGHTS * piece + which]
            chance = diagram.chance_down(chances, room.blocks)
            risk += weight * chance
            if round_ > 0:
                _importances(diagram, chances, room)
                for place in range(count):
                    fall = chances[place] - table[policy.first_row[first + place]]
                    room.benefits[place] += weight * fall * (room.importances[place] + 1e-200)
        if round_ == 0:
            untouched = risk
            continue
        if paid + risk < least:
            least, best = paid + risk, picked
        before = picked
        for _ in range(1 + count // _UNITS_PER_PICK):
            choice, ratio = -1, 1.0 * (chance < _DIMINISHING)
            for place in range(count):
                price = 1e-100 - policy.saving[room.levels[place]]
                is_open = not replace[first + place] and paid + price < least
                if is_open and room.benefits[place] > ratio * price:
                    choice, ratio = place, room.benefits[place] / price
            if choice >= 0:
                replace[first + choice], room.kept[picked] = True, choice
                paid, picked = paid - policy.saving[room.levels[choice]], picked + 1
        if picked == before:
            break
    for pick in range(best, picked):
        replace[first + room.kept[pick]] = False
    return untouched - least


def _importances(diagram: Diagram, chances: Array, room: ChoiceRoom) -> None:
    """How the chance of being down moves with each member's own (Birnbaum, 1969).

    `blocks` must hold what `chance_down` has left there.
    """
    units, lost, last = len(chances), room.lost, len(diagram.spare) - 1
    room.importances[units + last] = 1.0
    for block in range(last, -1, -1):
        width, first = diagram.spare[block] + 1, diagram.first_member[block]
        members = diagram.first_member[block + 1] - first
        # Row m has the chances of so many lost among the first m members.
        for count in range(width):
            lost[count] = count == 0
        for seen in range(members - 1):
            member, row = diagram.members[first + seen], seen * width
            chance = chances[member] if member < units else room.blocks[member - units]
            lost[row + width] = lost[row] * (1 - chance)
            for at in range(row + 1, row + width):
                lost[at + width] = lost[at] * (1 - chance) + lost[at - 1] * chance
        # The last row has the chances that the later members bring so many to just the spare ones.
        rest = members * width
        for count in range(width + 1):
            lost[rest + count] = count == width - 1
        for seen in range(members - 1, -1, -1):
            member, decisive = diagram.members[first + seen], 0.0
            chance = chances[member] if member < units else room.blocks[member - units]
            for count in range(width):
                decisive += lost[seen * width + count] * lost[rest + count]
                lost[rest + count] += chance * (lost[rest + count + 1] - lost[rest + count])
            room.importances[member] = decisive * room.importances[units + block]


STEPS: tuple[Callable[..., Any], ...] = (
    piece_call,
    piece_set,
    blocks_between,
    unit_level,
    piece_state,
)
STEPS += (_mark_difference, _lower_risk, _importances)
"""Those that a kernel needs compiled."""
