"""The small problems that a plant is cut into, and their solution. See `kernels/alone.py`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.core.arrays import Array, Integers
from engine.core.threads import in_parallel
from engine.jobs.plant.designs import is_tied
from engine.jobs.plant.kernels.alone import Outlook, PartArrays, PartValues, expect, improve
from engine.mdp.layout import Axis
from engine.mdp.states import StateSpace
from engine.models.structure import Structure
from engine.models.system import System
from engine.models.unit import Unit

Heartbeat = Callable[[], object]

# Beside the chance of any move at all. Losses are worked out apart, with nothing left out.
_NEGLIGIBLE = 1e-15
# Multiply-adds between two heartbeats, and the fewest that are worth a thread.
_WORK_AT_ONCE, _THREADED_WORK = 40_000_000, 200_000


class PartAxis(NamedTuple):
    moves: sparse.csr_array
    """The chances of changing state in a period."""
    renewals: sparse.csr_array
    """From each state to those that one replacement leads to: 1 plus its place in `costs`."""
    costs: Array

    @classmethod
    def of_unit(cls, moves: sparse.csr_array, costs: Array) -> "PartAxis":
        """`costs` are the preventive and the corrective one."""
        size = moves.shape[0]
        kinds = np.append(np.ones(size - 2), 2), np.zeros(size - 1, int), np.append(0, range(size))
        return cls(moves, sparse.csr_array(kinds, shape=moves.shape), costs)


class Member(NamedTuple):
    """One system, or one unit. A part has one member, or several that are solved jointly."""

    axes: list[PartAxis]
    setup_cost: float
    loss: Array
    """That of a period, by post-decision state."""
    may_join: bool = True
    """Whether it may be in a part with others."""


def moves_of(matrix: Array) -> sparse.csr_array:
    moves = np.triu(matrix, 1)
    rows, columns = np.nonzero(moves > _NEGLIGIBLE * moves.sum(axis=1, keepdims=True))
    first = np.searchsorted(rows, np.arange(len(moves) + 1))
    return sparse.csr_array((moves[rows, columns], columns, first), shape=moves.shape)


def unit_costs(unit: Unit) -> Array:
    return np.array([unit.component.preventive_cost, unit.component.corrective_cost], float)


def period_loss(space: StateSpace, heartbeat: Heartbeat) -> Array:
    """By post-decision state."""
    system, loss = space.system, space.down.astype(float)
    with space.transition.watched(heartbeat):
        space.transition.expect(loss)
        loss *= system.system_failure_cost
        if system.downtime_cost_rate:
            loss += system.downtime_cost * space.time_down
    return loss


def whole_member(system: System, heartbeat: Heartbeat) -> Member:
    """Its states are those of the exact solver."""
    space = StateSpace(system)
    loss = period_loss(space, heartbeat)
    if is_tied(system):
        return Member([_as_one_axis(space, heartbeat)], system.setup_cost, loss)
    return Member(
        [_own_axis(system, axis, heartbeat) for axis in space.axes], system.setup_cost, loss
    )


def _own_axis(system: System, axis: Axis, heartbeat: Heartbeat) -> PartAxis:
    unit = axis.group.unit
    if axis.count == 1:
        return PartAxis.of_unit(
            moves_of(system.transition(axis.group, system.units)), unit_costs(unit)
        )
    components = [unit.component.model_copy(update={"count": axis.count})]
    alone = replace(system, components=components, structure=Structure.flat(0, 1), lattices=[unit])
    return _as_one_axis(StateSpace(alone), heartbeat)


def _as_one_axis(space: StateSpace, heartbeat: Heartbeat) -> PartAxis:
    matrix, states = np.eye(space.size), np.arange(space.size)
    for row in matrix:
        space.transition.advance(row)
        heartbeat()
    entries = []
    costs: list[float] = []
    for axis, own, stride in zip(space.axes, space.axis_states, space.tiling.strides, strict=True):
        place = states // stride % axis.size
        jumps = (own.renewed[place] - place[:, None]) * stride
        rows, column = np.nonzero(jumps)
        entries.append((len(costs) + 1.0 + (column == 0), rows, rows + jumps[rows, column]))
        costs.extend(unit_costs(axis.group.unit))
    kinds, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    renewals = sparse.csr_array((kinds, (rows, columns)), shape=matrix.shape)
    return PartAxis(moves_of(matrix), renewals, np.array(costs, float))


class Parts:
    """Arrays by state hold the parts' states end to end."""

    def __init__(self, parts: Sequence[Sequence[Member]], heartbeat: Heartbeat) -> None:
        self._heartbeat = heartbeat
        self.arrays = arrays = _arrays(parts)
        self.first_state, self.count = arrays.first_state, len(parts)
        self.sizes = np.diff(self.first_state)
        self.loss = np.concatenate([_joint_loss(members) for members in parts])
        self.money = np.array(
            [
                max(m.setup_cost + axis.costs.max() for m in part for axis in m.axes)
                for part in parts
            ]
        )
        """By part, the most that one replacement costs."""
        rows, moves = np.diff(arrays.first_row), np.diff(arrays.first_move[arrays.first_row])
        self._work = self.sizes * np.add.reduceat(8 + moves / rows, arrays.first_axis[:-1])
        self.work = float(self._work.sum())
        """That of one sweep."""

    def by_state(self, by_part: np.ndarray) -> np.ndarray:
        return np.repeat(by_part, self.sizes)

    def no_values(self) -> PartValues:
        by_part, by_state = np.zeros((2, self.count)), np.zeros((3, len(self.loss)))
        return PartValues._make([*by_part, *by_state, np.zeros(len(self.loss), np.int64)])

    def solve(self, outlook: Outlook, values: PartValues, tolerance: float, sweeps: int) -> None:
        """Improve the `values`, until they move by less than this share of each part's money."""
        tolerances = tolerance * self.money
        for first, end in self._batches(outlook.phases * (sweeps + 1)):
            work = self._work[first:end].sum() * outlook.phases
            at_once = max(int(_WORK_AT_ONCE // work), 1)
            for done in range(0, max(sweeps, 1), at_once):
                steps = min(at_once, sweeps - done)
                run = partial(improve, self.arrays, outlook, values, tolerances, steps)
                self._run(run, first, end, work * steps)
                if np.all(values.change[first:end] <= tolerances[first:end]):
                    break

    def expected(self, values: Array) -> Array:
        """Their expectation one period on."""
        values = values.copy()
        for first, end in self._batches(1):
            self._run(partial(expect, self.arrays, values), first, end, self.work / 8)
        return values

    def cost_bounds(self, outlook: Outlook, values: PartValues) -> tuple[Array, Array]:
        """By part, what encloses its least cost if no visit is free, whatever the values are."""
        step = self.no_values()._replace(post=outlook.running + self.expected(values.found))
        self.solve(outlook, step, 0, 0)
        change = np.minimum(step.post, step.best + self.by_state(outlook.price)) - values.found
        starts = self.first_state[:-1]
        rounding = 1e-13 * np.maximum.reduceat(np.abs(step.post) + np.abs(values.found), starts)
        low, high = np.minimum.reduceat(change, starts), np.maximum.reduceat(change, starts)
        return low - rounding, high + rounding

    def _batches(self, sweeps: int) -> list[tuple[int, int]]:
        batch = np.cumsum(self._work) * sweeps // _WORK_AT_ONCE
        return list(pairwise([0, *(np.flatnonzero(np.diff(batch)) + 1).tolist(), self.count]))

    def _run(self, run: Callable[[int, int], None], first: int, end: int, work: float) -> None:
        in_parallel(lambda a, b: run(first + a, first + b), end - first, work > _THREADED_WORK)
        self._heartbeat()


def _joint_loss(members: Sequence[Member]) -> Array:
    total = np.zeros(1)
    for member in members:
        total = np.add.outer(total, member.loss).ravel()
    return total


def offsets(sizes: Sequence[int] | Integers) -> Integers:
    """Where each of these sizes starts, and where the last ends."""
    return np.append(0, np.cumsum(sizes)).astype(np.int64)


def _arrays(parts: Sequence[Sequence[Member]]) -> PartArrays:
    axes: list[PartAxis] = []
    strides, ends, setups, sizes = [], [], [], []
    for members in parts:
        stride = math.prod(len(member.loss) for member in members)
        sizes.append(stride)
        for member in members:
            for number, axis in enumerate(member.axes, 1):
                stride //= axis.moves.shape[0]
                axes.append(axis)
                strides.append(stride)
                ends.append(number == len(member.axes))
                setups.append(member.setup_cost)

    def listed(matrices: list[sparse.csr_array]) -> tuple[Integers, Integers]:
        """Where each row's entries start, and the jump of each entry."""
        counts = [np.diff(matrix.indptr) for matrix in matrices]
        jumps = [
            (matrix.indices - np.repeat(np.arange(len(count)), count)) * stride
            for matrix, count, stride in zip(matrices, counts, strides, strict=True)
        ]
        return offsets(np.concatenate(counts)), np.concatenate(jumps)

    first_move, move_jump = listed([axis.moves for axis in axes])
    first_renewal, renewal_jump = listed([axis.renewals for axis in axes])
    move_chance, rows = np.concatenate([axis.moves.data for axis in axes]), len(first_move) - 1
    leaving = np.bincount(np.repeat(np.arange(rows), np.diff(first_move)), move_chance, rows)
    return PartArrays(
        offsets(sizes),
        offsets([sum(len(member.axes) for member in members) for members in parts]),
        offsets([axis.moves.shape[0] for axis in axes]),
        np.array(strides),
        np.array(ends),
        np.array(setups, float),
        np.maximum(1 - leaving, 0),
        first_move,
        first_renewal,
        move_jump,
        move_chance,
        -renewal_jump,
        np.concatenate([axis.costs[axis.renewals.data.astype(int) - 1] for axis in axes]),
    )
