"""Spends a coarse lattice of ages on those that the best policy lets a unit reach.

Where failures are dear, units are replaced young, and most of a lattice that spans their whole
life would never be visited. A first solve on half the cells shows how much of it is.
"""

import math

import numpy as np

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


def on_best_lattice(system: System, is_one_of_many: bool, progress: Progress) -> System:
    """As `on_lattice`, and no larger."""
    whole = on_lattice(system, is_one_of_many)
    is_rough = [isinstance(unit, AgedUnit) and not unit.is_exact for unit in whole.entry_units]
    if not any(is_rough):
        return whole
    first = whole.with_cells([max(cells // 2, min(cells, 4)) for cells in whole.cells])
    space = StateSpace(first)
    policy = optimise(space, _TOLERANCE, progress).post_decision
    _, states, mass = settle(space, policy, _TOLERANCE, progress)
    oldest = [math.inf] * len(is_rough)
    for group, positions in space.axes_of_groups():
        if not is_rough[group.entries[0]]:
            continue
        times = np.zeros(group.unit.failed + 1)
        for at in positions:
            own = states // space.tiling.strides[at] % space.shape[at]
            for levels in multisets.unrank(own, space.axes[at].count, group.unit.failed).T:
                times += np.bincount(levels, mass, len(times))
        # A component that is left failed gives no hint.
        if (working := times[:-1].sum()) > _BEYOND * times.sum():
            last = int(np.argmax(times.cumsum() >= (1 - _BEYOND) * working))
            for entry in group.entries:
                oldest[entry] = (last + 2) * group.unit.spacing
    trimmed = on_lattice(system, is_one_of_many, oldest)
    return trimmed if trimmed.states <= whole.states else whole.with_cells(whole.cells, oldest)
