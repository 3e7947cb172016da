"""How a system's states are laid out for the solver: a product of axes, one or more per group."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Integers
from engine.mdp import multisets
from engine.models.system import Group, System

# Up to this many states, one matrix for a whole group beats its binomial moves.
_MATRIX_STATES = 500
_TILE_COLUMNS, _TILE_STATES = 12, 50_000
# A state that is fetched through an index table costs about this many multiply-adds.
_GATHER_WORK = 20
_SPREAD_UNITS = 3
_SPREAD_STATES = 4_000_000


@dataclass(frozen=True)
class Axis:
    """`count` units of a group. Its states are numbered as in `multisets`."""

    group: Group
    count: int

    @property
    def failed(self) -> int:
        return self.group.unit.failed

    @property
    def size(self) -> int:
        return multisets.ways(self.count, self.failed + 1)

    @property
    def has_matrix(self) -> bool:
        """Whether it wears by one matrix, rather than in turn or by binomial moves."""
        return self.count == 1 or self.size <= _MATRIX_STATES

    @property
    def move_entries(self) -> int:
        """States touched, summed over the moves: those with a unit at either of the two levels."""
        untouched = multisets.ways(self.count, self.failed - 1)
        return math.comb(self.failed + 1, 2) * (self.size - untouched)

    def work(self, columns: int) -> int:
        """About the multiply-adds for one period of wear on one of its `columns`."""
        if self.has_matrix:
            return self.size * (self.size // 2 + 4)
        return min(self._work_in_turn(columns), self._work_of_moves)

    def wears_in_turn(self, columns: int) -> bool:
        """Whether, with no matrix, a step for each unit beats a move for each pair of levels."""
        return self._work_in_turn(columns) < self._work_of_moves

    def _work_in_turn(self, columns: int) -> int:
        # Alone, a column has short runs, which leave most lanes idle.
        step = self.failed // 2 + 8 if self.fills_tiles(columns) else self.failed + 70
        return self.size * self.count * step

    @property
    def _work_of_moves(self) -> int:
        entries = self.move_entries // math.comb(self.failed + 1, 2) * self.group.unit.moves
        return entries * (1 + self.count // (self.failed + 1) + _GATHER_WORK)

    def fills_tiles(self, columns: int) -> bool:
        """Whether to wear in turn a tile's width of its columns at once, rather than each alone."""
        return columns >= _TILE_COLUMNS and self.size <= _TILE_STATES

    def first_with(self, working: int) -> int:
        """The first state in which at most so many units work. All later ones are such."""
        return self.size - multisets.ways(min(working, self.count), self.failed + 1)

    def levels(self) -> Integers:
        return multisets.unrank(np.arange(self.size), self.count, self.failed)


def laid_out_states(axes: Sequence[Axis]) -> int:
    return math.prod(axis.size for axis in axes)


def lay_out(system: System) -> tuple[Axis, ...]:
    """One axis per group, but one per unit for two or three units with many levels.

    Telling those apart makes up to six times the states, yet dense matrices sweep them faster, and
    allow the Gauss–Seidel sweeps that slow wear needs.
    """
    axes: list[Axis] = []
    states = system.states
    for group in system.groups:
        whole = Axis(group, group.count)
        if not whole.has_matrix and group.count <= _SPREAD_UNITS:
            spread = states // whole.size * (whole.failed + 1) ** group.count
            if spread <= _SPREAD_STATES or (len(system.groups) == 1 and group.count == 2):
                states = spread
                axes += [Axis(group, 1)] * group.count
                continue
        axes.append(whole)
    return tuple(axes)
