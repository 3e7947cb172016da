"""From each state, the share of a period spent down, where the units fail independently."""

from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array, Flags
from engine.mdp.layout import Axis
from engine.mdp.transition import Transition
from engine.models.downtime import Moments
from engine.models.system import System

# Past this size, a time down that costs nothing is taken at few moments.
_FINE_STATES = 2000
# Up to this many states times the square of the units, listing them beats setting up sweeps.
_LISTED_WORK = 40_000


def shares_down(system: System, axes: Sequence[Axis], wear: Transition, down: Flags) -> Array:
    is_rough = not system.downtime_cost_rate and down.size > _FINE_STATES
    when = system.rough_moments() if is_rough else system.moments
    if down.size * system.units**2 <= _LISTED_WORK and len(system.layers) == 1:
        return _listed(system, axes, when)
    failing = {
        working: [system.failure_chances(axis.group, working, when.shares) for axis in axes]
        for working in system.layers
    }
    total, chances = np.zeros(down.size), np.empty(down.size)
    for moment, weight in enumerate(when.weights):
        units = {w: [_only_failing(own[moment]) for own in failing[w]] for w in system.layers}
        np.multiply(down, weight, out=chances)
        wear.under(system.layers, units.__getitem__).expect(chances)
        total += chances
    return total


def _only_failing(chances: Array) -> Array:
    """The matrix of a unit that either fails or stays as it is."""
    matrix = np.diag(np.append(1 - chances, 1))
    matrix[:-1, -1] = chances
    return matrix


def _listed(system: System, axes: Sequence[Axis], when: Moments) -> Array:
    """With a row of chances for each unit, and a column for each state and moment."""
    rows, entries = [], []
    for axis, states in zip(axes, np.indices([axis.size for axis in axes]), strict=True):
        failing = system.failure_chances(axis.group, system.units, when.shares).T
        by_level = np.vstack([failing, np.ones(len(when.shares))])
        rows.append(by_level[axis.levels()[states.ravel()].T].reshape(axis.count, -1))
        entries += [axis.group.entries[0]] * axis.count
    down = system.structure.of_parts(entries).chances_down([1] * system.units, np.vstack(rows))
    return down.reshape(-1, len(when.weights)) @ when.weights
