"""A system that shares its load or its duty, left alone from all new, period by period.

Failed units leave their load to the others, so their joint distribution is needed. Each point holds
the share of each group's units that is failed, and then three more: the chance of being down, the
time down in the period that follows, and the chance of a visit.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

import numpy as np

from engine.core.arrays import Array, Integers, States
from engine.core.progress import Advance
from engine.mdp.sizing import sweep_work
from engine.mdp.states import StateSpace
from engine.models.system import System
from engine.rules.pricing.curves import ChainCurve, Stretch, follow
from engine.rules.pricing.figures import OutOfWork
from engine.rules.pricing.limits import MATRIX_STATES

# Multiply-adds for all sweeps, and what each layer of one costs on top of them.
_WORK = 2e11
_LAYER_OVERHEAD = 1e5
_LEAST_SWEEPS = 150
_LIVES_TO_FAIL = 4
_SHORT_LIFE = 64
_POINTS_AT_ONCE = 512


def unattended(
    space: StateSpace, until: int | None, advance: Advance, mended: States | None = None
) -> Iterator[Stretch]:
    """`until` is the last period needed, or None for about as far as the system's failure.
    `mended` is a policy for the inspections, in place of doing nothing.

    The stretches end when the work runs out, and there are none if it is plain that it would.
    """
    system = space.system
    sweeps = max(_WORK / (sweep_work(system) + system.units * _LAYER_OVERHEAD), _LEAST_SWEEPS)
    periods = _rough_time_to_lose(system, system.group_structure.fewest_to_fail(system.counts))
    if until:
        periods = min(until, _LIVES_TO_FAIL * _rough_time_to_lose(system, system.units))
    step = space.pace.uniformisation if periods > _SHORT_LIFE and mended is None else 1.0
    small = space.size <= MATRIX_STATES and space.size < 10 * max(system.lives())
    if not small and periods > step * sweeps:
        return
    with suppress(OutOfWork), space.transition.watched(lambda: advance(0)):
        if small:
            found = [_inspect(space, row, mended) for row in np.eye(space.size)]
            matrix = np.array([space.transition.forward(left) for _, left in found])
            yield from follow(
                [ChainCurve(matrix, np.array([point for point, _ in found]), advance)]
            )
        elif step > 1:
            yield from follow([_SlowCurve(_swept(space, step, sweeps, None), step, advance)])
        else:
            points = _swept(space, 1, sweeps, mended)
            last = next(points)
            for period in count():
                before, last = last, next(points)
                yield Stretch(np.array([period, period + 1]), [np.array([before, last])])


def _rough_time_to_lose(system: System, units: int) -> float:
    """If each unit lasted exactly its mean life."""
    lives = np.sort(np.repeat(system.lives(), system.counts))[:units]
    exposures = np.array([system.exposure(system.units - lost) for lost in range(units)])
    return float(np.diff(lives, prepend=0) @ (exposures[0] / exposures))


def _swept(space: StateSpace, step: float, sweeps: float, mended: States | None) -> Iterator[Array]:
    """The points of the chain I + step·(P - I), from all new."""
    mass = np.zeros(space.size)
    mass[0] = 1
    for _ in range(math.ceil(sweeps) + 1):
        point, mass = _inspect(space, mass, mended)
        yield point
        moved = space.transition.forward(mass)
        if step > 1:
            # A long step magnifies the rounding of the difference.
            moved = np.maximum(mass + step * (moved - mass), 0)
            moved /= moved.sum()
        mass = moved
    raise OutOfWork


class _SlowCurve:
    """Skips the periods in which nothing changes, without approximation.

    P takes one move of Q = I + step·(P - I) with the chance 1/step, and otherwise none. So the
    point of period n is a binomial mixture of Q's points, of which about n/step are needed.
    """

    def __init__(self, points: Iterator[Array], step: float, advance: Advance) -> None:
        self._points, self._chance, self._advance = points, 1 / step, advance
        self._known: list[Array] = []
        self._now, self._stride = 0, 1

    def extend(self, points: int) -> Array:
        times = self._now + self._stride * np.arange(points + 1)
        self._now = int(times[-1])
        parts = np.array_split(times, math.ceil(points / _POINTS_AT_ONCE))
        return np.concatenate([self._at(part) for part in parts])

    def double_stride(self) -> None:
        self._stride *= 2

    def _at(self, times: Integers) -> Array:
        fewest, most = times[0] * self._chance, times[-1] * self._chance
        reach = 9 * math.sqrt(most * (1 - self._chance)) + 20
        moves = np.arange(max(0, int(fewest - reach)), int(min(most + reach, times[-1])) + 1)
        while len(self._known) <= moves[-1]:
            self._known.append(next(self._points))
        self._advance(0)
        return _binomial(moves, times, self._chance) @ self._known[moves[0] : moves[-1] + 1]


def _binomial(hits: Integers, trials: Integers, chance: float) -> Array:
    """A row for each of `trials`, on consecutive `hits` that hold all its mass."""
    # Ratios of neighbours keep the digits that factorials of billions would lose.
    ratios = np.maximum(trials[:, None] - hits[:-1], 0) / hits[1:] * (chance / (1 - chance))
    logs = np.zeros((len(trials), len(hits)))
    with np.errstate(divide="ignore"):
        np.cumsum(np.log(ratios), axis=1, out=logs[:, 1:])
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)


def _inspect(space: StateSpace, mass: Array, mended: States | None) -> tuple[Array, Array]:
    """The point of an inspection that finds this distribution, and the one that it leaves."""
    left, visit = mass, 0.0
    if mended is not None:
        left = np.bincount(mended, mass, space.size).astype(float)
        visit = mass.sum(where=mended != np.arange(space.size))
    rest = np.array([mass.sum(where=space.down), left @ space.time_down, visit])
    return np.append(space.group_sums(mass)[1] / space.system.counts, rest), left
