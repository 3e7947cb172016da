"""Spends a coarse lattice of ages on those that the best policy lets a unit reach.

Where failures are dear, units are replaced young, and most of a lattice that spans their whole
life would never be visited. A first solve on half the cells shows how much of it is.
"""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.progress import Progress
from engine.mdp import multisets
from engine.mdp.evaluation import settle
from engine.mdp.lattice import on_lattice
from engine.mdp.states import StateSpace
from engine.mdp.value_iteration import optimise
from engine.models.aged_unit import AgedUnit
from engine.models.system import System

_TOLERANCE = 1e-3
# The share of a unit's working time that may be spent past the ages that are told apart.
_BEYOND = 1e-3
# Another round follows one that reaches less than this share of its lattice.
_WORTH_ANOTHER_ROUND, _MOST_ROUNDS = 0.6, 3


def on_best_lattice(system: System, is_one_of_many: bool, progress: Progress) -> System:
    """As `on_lattice`, and no larger."""
    whole = on_lattice(system, is_one_of_many)
    if all(unit.is_exact or not isinstance(unit, AgedUnit) for unit in whole.entry_units):
        return whole
    halves = [max(cells // 2, min(cells, 4)) for cells in whole.cells]
    oldest = np.full(len(halves), math.inf)
    for _ in range(_MOST_ROUNDS):
        trial = whole.with_cells(halves, oldest.tolist())
        reached = _oldest_reached(trial, progress)
        spanned = [unit.failed * unit.spacing for unit in trial.entry_units]
        # Where the last level is in use, the ages past it are still unknown.
        oldest = np.where(reached < spanned, reached, oldest)
        if np.all(reached > _WORTH_ANOTHER_ROUND * np.array(spanned)):
            break
    trimmed = on_lattice(system, is_one_of_many, oldest.tolist())
    if trimmed.states > whole.states:
        return whole.with_cells(whole.cells, oldest.tolist())
    return trimmed


def _oldest_reached(system: System, progress: Progress) -> Array:
    """By component, with a level to spare. It is infinite where there is no such age."""
    space, oldest = StateSpace(system), np.full(len(system.components), math.inf)
    policy = optimise(space, _TOLERANCE, progress).post_decision
    _, states, mass = settle(space, policy, _TOLERANCE, progress)
    for group, positions in space.axes_of_groups():
        if not isinstance(group.unit, AgedUnit):
            continue
        times = np.zeros(group.unit.failed + 1)
        for at in positions:
            own = states // space.tiling.strides[at] % space.shape[at]
            for levels in multisets.unrank(own, space.axes[at].count, group.unit.failed).T:
                times += np.bincount(levels, mass, len(times))
        # A component that is left failed gives no hint.
        if (working := times[:-1].sum()) > _BEYOND * times.sum():
            last = int(np.argmax(times.cumsum() >= (1 - _BEYOND) * working))
            # Those are the ages that a period starts from.
            ageing = system.exposure(system.layers[-1])
            oldest[list(group.entries)] = (last + 2) * group.unit.spacing + ageing
    return oldest
