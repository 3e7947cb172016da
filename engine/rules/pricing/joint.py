"""Rules that are a policy on the joint chain of all units' levels."""

from collections.abc import Callable

import numpy as np

from engine.core.arrays import Flags, Integers, States
from engine.core.errors import SolveFailed
from engine.core.progress import Advance
from engine.mdp.evaluation import long_run
from engine.mdp.multisets import rank, ways
from engine.mdp.states import StateSpace
from engine.models.system import System
from engine.rules.pricing.figures import Figures

Thresholds = tuple[tuple[int, int], ...]
"""For each entry, the level that calls for a visit and the level that is replaced during one."""


def opportunistic_policy(space: StateSpace, thresholds: Thresholds) -> States:
    """The entries of each group must have the same thresholds."""
    after, waits = np.zeros(1, dtype=np.int32), np.ones(1, dtype=bool)
    for axis in space.axes:
        upper, lower = thresholds[axis.group.entries[0]]
        renewed = _renewed_from(lower, axis.count, axis.failed)
        after = np.add.outer(after * axis.size, renewed).ravel()
        waits = np.outer(waits, np.arange(axis.size) < ways(axis.count, upper)).ravel()
    after[waits] = np.flatnonzero(waits)
    return after


def failure_policy(space: StateSpace) -> States:
    """Replace the failed units, and no others."""
    return opportunistic_policy(
        space, tuple((u.failed, u.failed) for u in space.system.entry_units)
    )


def _renewed_from(level: int, count: int, failed: int) -> States:
    """For each state of `count` identical units, the state with those from `level` on renewed."""
    renewed = np.arange(failed + 1, dtype=np.int32)
    renewed[level:] = 0
    # A state is its highest unit, then a state of the others that goes no higher. `with_new`
    # takes a state of one unit fewer, all below `level`, to the same with a new unit added.
    with_new = np.zeros(1, dtype=np.int32)
    for units in range(2, count + 1):
        with_new = np.concatenate(
            [ways(units, top) + with_new[: ways(units - 2, top + 1)] for top in range(level)]
        )
        others = with_new[renewed]
        renewed = np.concatenate(
            [np.arange(ways(units, level), dtype=np.int32)]
            + [others[: ways(units - 1, top + 1)] for top in range(level, failed + 1)]
        )
    return renewed


def price_table(space: StateSpace, policy: States, tolerance: float, advance: Advance) -> Figures:
    """The figures of a policy that gives a post-decision state for each state of `space`."""
    if space.system.is_noticed and space.down[policy].any():
        raise SolveFailed("A rule leaves the system down after a noticed failure: leave it out.")
    figures = long_run(space, policy, tolerance, lambda done, message: advance(done))
    return Figures(figures.cost, 1 - figures.down, 1 - figures.time_down)


def price_decisions(
    system: System, decide: Callable[[Integers, Flags], Flags], tolerance: float, advance: Advance
) -> Figures:
    """`decide` takes the levels and which are failed, and says which units to replace.

    Each array has a row for every state, and a column for every unit, group after group.
    """
    space = StateSpace(system)
    indices = np.unravel_index(np.arange(space.size), space.shape)
    levels = np.hstack([axis.levels()[at] for axis, at in zip(space.axes, indices, strict=True)])
    counts = [axis.count for axis in space.axes]
    levels[decide(levels, levels == np.repeat([axis.failed for axis in space.axes], counts))] = 0
    ranks = [rank(np.sort(part)) for part in np.hsplit(levels, np.cumsum(counts)[:-1])]
    policy = np.ravel_multi_index(ranks, space.shape).astype(np.int32)
    return price_table(space, policy, tolerance, advance)
