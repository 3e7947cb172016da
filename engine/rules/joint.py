"""Rules that are a policy on the joint chain of all units' levels."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.core.progress import Progress
from engine.mdp.evaluation import long_run
from engine.mdp.states import StateSpace
from engine.mdp.value_iteration import optimise
from engine.models.system import System
from engine.rules.figures import Advance, Figures, part

Table = NDArray[np.int32]
Thresholds = tuple[tuple[int, int], ...]
"""For each entry, the level that calls for a visit and the level that is replaced during one."""


def assuming(load_sharing: float, system: System, advance: Advance) -> Figures:
    """The policy that is optimal under `load_sharing`, on the real system."""
    believed = StateSpace(replace(system, load_sharing=load_sharing))
    # The cost on the real system turns on close decisions, so a loose tolerance would distort it.
    tolerance = min(system.scenario.tolerance, 1e-6)
    post = optimise(believed, tolerance, _progress(part(advance, 0, 0.6))).post
    del believed
    return _figures(StateSpace(system), post, part(advance, 0.6, 1))


class OpportunisticChain:
    """Prices thresholds. The entries of each of the system's groups must have the same ones."""

    def __init__(self, system: System) -> None:
        self.groups = [group.entries for group in system.groups]
        self._space = StateSpace(system)
        beats: list[int] = []
        self._space.wear.heartbeat = lambda: beats.append(1)
        self._space.wear.forward(np.eye(1, self._space.size)[0])
        self._sweeps_per_beat = 1 / max(len(beats), 1)

    def figures(
        self, thresholds: Thresholds, advance: Advance, swept: Callable[[float], None]
    ) -> Figures:
        """`swept` is told of each share of a sweep that is done."""

        def counted(done: float) -> None:
            swept(self._sweeps_per_beat)
            advance(done)

        try:
            return _figures(self._space, _opportunistic_policy(self._space, thresholds), counted)
        finally:
            # The callback refers back to the space, which would then outlive its use.
            self._space.wear.heartbeat = lambda: None


def _opportunistic_policy(space: StateSpace, thresholds: Sequence[tuple[int, int]]) -> Table:
    post, waits = np.zeros(1, dtype=np.int32), np.ones(1, dtype=bool)
    for axis in space.axes:
        upper, lower = thresholds[axis.group.entries[0]]
        post = np.add.outer(post * axis.size, renewed_from(lower, axis.count, axis.failed)).ravel()
        waits = np.outer(waits, np.arange(axis.size) < _below(upper, axis.count)).ravel()
    post[waits] = np.flatnonzero(waits)
    return post


def _below(level: int, count: int) -> int:
    """The states of `count` identical units that are all below `level`. They come first."""
    return math.comb(count + level - 1, count)


def renewed_from(level: int, count: int, failed: int) -> Table:
    """For each state of `count` identical units, the state with those from `level` on renewed."""
    renewed = np.arange(failed + 1, dtype=np.int32)
    renewed[level:] = 0
    # A state is its highest unit, then a state of the others that goes no higher. `with_new`
    # takes a state of one unit fewer, all below `level`, to the same with a new unit added.
    with_new = np.zeros(1, dtype=np.int32)
    for units in range(2, count + 1):
        with_new = np.concatenate(
            [_below(top, units) + with_new[: _below(top + 1, units - 2)] for top in range(level)]
        )
        others = with_new[renewed]
        renewed = np.concatenate(
            [np.arange(_below(level, units), dtype=np.int32)]
            + [others[: _below(top + 1, units - 1)] for top in range(level, failed + 1)]
        )
    return renewed


def _figures(space: StateSpace, post: Table, advance: Advance) -> Figures:
    figures = long_run(space, post, _progress(advance))
    return Figures(figures.cost, figures.availability)


def _progress(advance: Advance) -> Progress:
    return lambda done, message: advance(done)
