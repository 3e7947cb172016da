"""The small problem of one part of a plant: a system, a unit of a split one, or a small plant.

The rest of the plant is a clock of k phases, which moves on with chance q each period and brings a
free visit when it runs out. One phase makes visits memoryless, and many make them regular. Before
then the part may call a visit, at a price σ_j that falls to 0 with the phases left. With r the cost
of a period, g the part's long-run cost and P a period of wear, in phase j

    W_j = r - g + P((1 - q) V_j + q V_{j+1})    the value of the post-decision state,
    V_j = min(W_j, σ_j + B),  V_k = min(W_0, B)    that of the state found, and at a visit,

where B(x) is the least, over the sets that are not empty, of their cost plus W_0 after them. Wear
only moves up, so given B and g one sweep from the most worn state down solves these exactly. It
also gives the mean time to the next replacement, from which g takes a Newton step.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Flags, Integers
from engine.core.compiled import borrowed, inlined, kernel

# Units that take turns would make full steps swing for ever.
_DAMPING = 0.75
_NEVER = 1e300


class PartArrays(NamedTuple):
    """A part's states are the product of its axes, in C order. Each axis has a row for each of its
    own states, and a jump is the change in the number of the part's state."""

    first_state: Integers
    """By part, like the next. Each `first_` array also has the end of the last."""
    first_axis: Integers
    first_row: Integers
    """By axis, like the next three."""
    stride: Integers
    ends_system: Flags
    setup: Array
    """That of the axis's system."""
    stay: Array
    """By row, like the next two: the chance that a period changes nothing."""
    first_move: Integers
    first_renewal: Integers
    move_jump: Integers
    move_chance: Array
    renewal_jump: Integers
    """Downward, from replacing one unit."""
    renewal_cost: Array


class Outlook(NamedTuple):
    """What each part expects of the rest of the plant."""

    phases: int
    chance: Array
    """q, by part like the next."""
    price: Array
    """σ in the first phase."""
    running: Array
    """r, by state."""


class PartValues(NamedTuple):
    cost: Array
    """g, by part like the next."""
    change: Array
    """How far the last step moved its values."""
    post: Array
    """W_0, by state like the rest."""
    found: Array
    """V_0."""
    best: Array
    """B."""
    after: Integers
    """The state that B's set leads to."""


@kernel
def improve(
    parts: PartArrays,
    outlook: Outlook,
    values: PartValues,
    tolerances: Array,
    sweeps: int,
    first: int,
    end: int,
) -> None:
    """Step the values of these parts until they move by less than their tolerance."""
    parts, outlook, values = borrowed((parts, outlook, values))
    for part in range(first, end):
        start, stop = parts.first_state[part], parts.first_state[part + 1]
        post, best, found = (
            values.post[start:stop],
            values.best[start:stop],
            values.found[start:stop],
        )
        new, time = np.empty(stop - start), np.empty(stop - start)
        share = _DAMPING if parts.first_axis[part + 1] > parts.first_axis[part] + 1 else 0.95
        values.change[part] = _NEVER
        for done in range(sweeps + 1):
            _best_sets(parts, part, post, best, values.after[start:stop])
            if done == sweeps or values.change[part] <= tolerances[part]:
                break
            _sweep(parts, part, outlook, values.cost[part], best, new, time, found)
            step, change = new[0] / time[0], 0.0
            values.cost[part] += step
            for state in range(stop - start):
                move = new[state] - step * time[state] - post[state]
                post[state] += share * move
                change = max(change, abs(move))
            values.change[part] = max(change, abs(new[0]))


@kernel
def expect(parts: PartArrays, values: Array, first: int, end: int) -> None:
    """Replace the values of these parts by their expectation one period on."""
    for part in range(first, end):
        start, stop = parts.first_state[part], parts.first_state[part + 1]
        for axis in range(parts.first_axis[part], parts.first_axis[part + 1]):
            state = start
            while state < stop:
                for row in range(parts.first_row[axis], parts.first_row[axis + 1]):
                    for _ in range(parts.stride[axis]):
                        own, change = values[state], 0.0
                        for at in range(parts.first_move[row], parts.first_move[row + 1]):
                            moved = values[state + parts.move_jump[at]]
                            change += parts.move_chance[at] * (moved - own)
                        values[state] += change
                        state += 1


@inlined
def _best_sets(parts: PartArrays, part: int, post: Array, best: Array, after: Integers) -> None:
    """The axes of one system share its set-up, and the systems are taken in turn."""
    size, first = len(post), parts.first_axis[part]
    so_far, reached = post.copy(), np.arange(size)
    within, leads_to = np.empty(size), np.empty(size, np.int64)
    for state in range(size):
        best[state], after[state] = _NEVER, state
    for end in range(first + 1, parts.first_axis[part + 1] + 1):
        if not parts.ends_system[end - 1]:
            continue
        places = np.zeros(end - first, np.int64)
        for state in range(size):
            least, target = _NEVER, state
            for axis in range(first, end):
                row = parts.first_row[axis] + places[axis - first]
                for at in range(parts.first_renewal[row], parts.first_renewal[row + 1]):
                    renewed = state - parts.renewal_jump[at]
                    if parts.renewal_cost[at] + within[renewed] < least:
                        least, target = parts.renewal_cost[at] + within[renewed], leads_to[renewed]
            within[state], leads_to[state] = so_far[state], reached[state]
            if least < so_far[state]:
                within[state], leads_to[state] = least, target
            least += parts.setup[end - 1]
            if least < best[state]:
                best[state], after[state] = least, target
            if least < so_far[state]:
                so_far[state], reached[state] = least, target
            if parts.stride[end - 1] == 1 or (state + 1) % parts.stride[end - 1] == 0:
                for axis in range(end - 1, first - 1, -1):
                    places[axis - first] += 1
                    if places[axis - first] < parts.first_row[axis + 1] - parts.first_row[axis]:
                        break
                    places[axis - first] = 0
        first = end


@inlined
def _sweep(
    parts: PartArrays,
    part: int,
    outlook: Outlook,
    cost: float,
    best: Array,
    post: Array,
    time: Array,
    found: Array,
) -> None:
    """`worn[a]` is the mix of the V_j after a period on the first a axes, then of their times."""
    first, size, phases = parts.first_axis[part], len(post), outlook.phases
    axes, width, chance = parts.first_axis[part + 1] - first, 2 * phases, outlook.chance[part]
    worn, moved = np.empty((axes, size, width)), np.empty((axes, width))
    known, value, stays = np.empty(width), np.empty((2, phases + 1)), np.empty(axes)
    rows = np.empty(axes, np.int64)
    for axis in range(axes):
        rows[axis] = parts.first_row[first + axis + 1] - 1
    for state in range(size - 1, -1, -1):
        stay = 1.0
        for column in range(width):
            known[column] = 0.0
        for axis in range(axes):
            row = rows[axis]
            _gather(parts, row, worn, axis, state, moved)
            stays[axis] = parts.stay[row]
            stay *= stays[axis]
            for column in range(width):
                known[column] = moved[axis, column] + stays[axis] * known[column]
        running = outlook.running[parts.first_state[part] + state] - cost
        # Nothing may stay failed for ever: whether to give a part up is decided apart.
        is_stuck = state == size - 1
        # A new part has nothing to replace, and one step from anywhere finds its V_k.
        is_new = state == 0
        at_visit, until_visit = 0.0 if is_new else best[state], 0.0
        for _ in range(phases + 2):
            value[0, phases], value[1, phases] = at_visit, until_visit
            slope, scale = 1.0, 1 / max(1 - stay * (1 - chance), 1e-100)
            for phase in range(phases - 1, -1, -1):
                waiting = (running + known[phase] + stay * chance * value[0, phase + 1]) * scale
                lasting = (1 + known[phases + phase] + stay * chance * value[1, phase + 1]) * scale
                calling = best[state] + outlook.price[part] * (phases - phase) / phases
                slope *= stay * chance * scale
                if calling <= waiting or (is_stuck and chance == 0):
                    waiting, lasting, slope = calling, 0.0, 0.0
                value[0, phase], value[1, phase] = waiting, lasting
            gap = at_visit - value[0, 0]
            if is_stuck or chance == 0 or not (is_new or gap > 1e-13 * abs(at_visit)):
                break
            # A visit leaves this state as it is, so V_k = V_0, which is concave in it.
            at_visit = (value[0, 0] - slope * at_visit) / max(1 - slope, 1e-15)
            until_visit = (value[1, 0] - slope * until_visit) / max(1 - slope, 1e-15)
            is_new = False
        for kind in range(2):
            for phase in range(phases):
                mixed = (1 - chance) * value[kind, phase] + chance * value[kind, phase + 1]
                worn[0, state, kind * phases + phase] = mixed
        for axis in range(1, axes):
            for column in range(width):
                before = worn[axis - 1, state, column]
                worn[axis, state, column] = moved[axis - 1, column] + stays[axis - 1] * before
        post[state] = running + known[0] + stay * worn[0, state, 0]
        time[state] = 1 + known[phases] + stay * worn[0, state, phases]
        found[state] = value[0, 0]
        for axis in range(axes - 1, -1, -1):
            rows[axis] -= 1
            if rows[axis] >= parts.first_row[first + axis]:
                break
            rows[axis] = parts.first_row[first + axis + 1] - 1


@inlined
def _gather(parts: PartArrays, row: int, worn: Array, axis: int, state: int, moved: Array) -> None:
    """The sum over the moves out of a row, each times its chance."""
    for column in range(0, moved.shape[1], 2):
        # Unsigned indices are the quickest.
        left, right, one, other = np.uint64(column), np.uint64(column + 1), 0.0, 0.0
        for at in range(np.uint64(parts.first_move[row]), np.uint64(parts.first_move[row + 1])):
            chance, target = parts.move_chance[at], np.uint64(state + parts.move_jump[at])
            one += chance * worn[axis, target, left]
            other += chance * worn[axis, target, right]
        moved[axis, left], moved[axis, right] = one, other
