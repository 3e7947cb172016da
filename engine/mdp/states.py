"""All states of a system: the product of its axes, in C order. State 0 is all new."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from engine.core.arrays import Array, Counts, Flags, Integers, States
from engine.mdp import multisets
from engine.mdp.kernels.counts import fill_renewals
from engine.mdp.layout import Axis, lay_out
from engine.mdp.pace import Pace
from engine.mdp.tiling import Tiling
from engine.mdp.time_down import shares_down
from engine.mdp.transition import PeriodStep, Transition
from engine.models.system import Group, System

if TYPE_CHECKING:
    from engine.mdp.course import Course


@dataclass(frozen=True)
class AxisStates:
    """What each state of an axis holds, and what renewing one unit makes of it."""

    new: Counts
    failed: Counts
    renewed: States

    @cached_property
    def listed(self) -> tuple[States, Integers]:
        """Every renewal as a row (0, state, renewed state), and whether it is of a failed unit."""
        state, column = np.nonzero(self.renewed != np.arange(len(self.renewed))[:, None])
        rows = np.stack([0 * state, state, self.renewed[state, column]], axis=1)
        return rows.astype(np.int32), column == 0


def _axis_states(count: int, failed: int) -> AxisStates:
    # States come in rising order of failed units.
    runs = [multisets.ways(working, failed) for working in range(count, -1, -1)]
    renewed = np.empty((sum(runs), 1 + min(count, failed - 1)), dtype=np.int32)
    new = np.empty(len(renewed), dtype=np.int16)
    fill_renewals(renewed, new, count, failed)
    return AxisStates(new, np.repeat(np.arange(count + 1, dtype=np.int16), runs), renewed)


_small_axis_states = lru_cache(maxsize=64)(_axis_states)


class StateSpace:
    def __init__(self, system: System) -> None:
        self.system = system
        self.axes = lay_out(system)
        self.pace = Pace.of(system)
        self.tiling = Tiling(self.axes)
        self.shape = self.tiling.shape
        self.size = self.tiling.size
        self.axis_states = [
            (_small_axis_states if axis.has_matrix else _axis_states)(axis.count, axis.failed)
            for axis in self.axes
        ]

    @cached_property
    def down(self) -> Flags:
        """Whether the system is down in each state."""
        structure = self.system.structure.of_parts([axis.group.entries[0] for axis in self.axes])
        return structure.down_states(self._failed)

    @cached_property
    def transition(self) -> PeriodStep:
        return self._course if self.system.reacts else self.product

    @cached_property
    def product(self) -> Transition:
        """The `transition` of a system that does not react, whose units wear independently."""

        def units(working: int) -> list[Array]:
            return [self.system.transition(axis.group, working) for axis in self.axes]

        return Transition(self.tiling, self._failed, self.system.layers, units)

    @cached_property
    def _course(self) -> "Course":
        from engine.mdp.course import Course  # SciPy's sparse matrices are slow to load.

        return Course(self.system, self.tiling, self._failed, self.down)

    @cached_property
    def time_down(self) -> Array:
        """The mean share of a period that follows the system's failure, by post-decision state.

        Where failures are noticed, that is the share by which the period is cut short.
        """
        if self.system.reacts:
            return self._course.time_down()
        return shares_down(self.system, self.axes, self.product, self.down)

    @property
    def _failed(self) -> list[Counts]:
        return [states.failed for states in self.axis_states]

    def axes_of_groups(self) -> list[tuple[Group, list[int]]]:
        """Each group, with the positions of its axes."""
        positions = groupby(range(len(self.axes)), lambda position: self.axes[position].group)
        return [(group, list(own)) for group, own in positions]

    def group_sums(self, mass: Array) -> tuple[Array, Array]:
        """By group, the sum over the states of `mass` times its new units, and its failed ones."""
        sums = np.zeros((len(self.system.groups), 2))
        for row, (_, positions) in zip(sums, self.axes_of_groups(), strict=True):
            for states in (self.axis_states[position] for position in positions):
                table = mass.reshape(len(states.failed), -1)
                marginal = table.sum(axis=1) if table.shape[1] > 1 else mass
                row += [np.einsum("i,i", marginal, units) for units in (states.new, states.failed)]
                mass = table.sum(axis=0)
        return sums[:, 0], sums[:, 1]

    def representatives(self) -> Integers | slice:
        """For each state of the product of the groups, a state here that stands for it."""
        if len(self.axes) == len(self.system.groups):
            return slice(None)
        states = np.zeros(1, dtype=np.int64)
        for group, positions in self.axes_of_groups():
            shape = [self.shape[position] for position in positions]
            own = np.arange(group.states)
            if len(positions) > 1:
                own = np.ravel_multi_index(tuple(Axis(group, group.count).levels().T), shape)
            states = (states[:, None] * math.prod(shape) + own).ravel()
        return states

    def canonical(self, post_decision: States) -> States:
        """A policy on the product of the groups, which does not depend on the layout."""
        chosen = self.representatives()
        if isinstance(chosen, slice):
            return post_decision
        indices = np.unravel_index(post_decision[chosen], self.shape)
        canonical = np.zeros(chosen.size, dtype=np.int64)
        for group, positions in self.axes_of_groups():
            own = indices[positions[0]]
            if len(positions) > 1:
                own = multisets.rank(np.sort([indices[position] for position in positions], 0).T)
            canonical = canonical * group.states + own
        return canonical.astype(np.int32)
