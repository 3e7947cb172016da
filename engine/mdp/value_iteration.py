"""Relative value iteration on the equation in `bellman`.

It stops when the bounds are within the tolerance, or as close as rounding allows, and fails if
they never are.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import log

import numpy as np

from engine.core.arrays import Array, Integers, States
from engine.core.errors import SolveFailed
from engine.core.progress import Progress
from engine.mdp.acceleration import Accelerator
from engine.mdp.bellman import Bellman, CostBounds
from engine.mdp.gauss_seidel import GaussSeidel
from engine.mdp.kernels.vectors import sampled_change
from engine.mdp.sizing import WAITING_STATES, most_sweeps
from engine.mdp.states import StateSpace

_SAMPLE = 2048
# After this many stalls, Gauss–Seidel sweeps give way to plain ones.
_MOST_STALLS = 12


@dataclass(frozen=True)
class Optimum:
    """In the user's money, per period."""

    low: float
    high: float
    post_decision: States
    """The policy: the state right after the best replacements, for each state."""
    waiting: Array | None
    """The extra cost of doing nothing for a period, in each state of a small system. It is infinite
    where that is not allowed."""
    iterations: int
    continuation: Array | None
    """K, for a small system."""


def optimise(space: StateSpace, tolerance: float, progress: Progress) -> Optimum:
    with space.transition.watched(lambda: progress(0, "Working out the time down")):
        iteration = _ValueIteration(space, Bellman(space), tolerance)
    message = "Finding the optimal policy: sweep {:,}"
    with space.transition.watched(
        lambda: progress(iteration.done, message.format(iteration.sweeps))
    ):
        bounds = iteration.start()
        while not iteration.should_stop(bounds):
            bounds = iteration.step(bounds)
        return iteration.optimum(bounds)


class _ValueIteration:
    def __init__(self, space: StateSpace, bellman: Bellman, tolerance: float) -> None:
        self._space, self._tolerance, self._bellman = space, tolerance, bellman
        self._gauss_seidel = GaussSeidel(space, self._bellman) if space.pace.gauss_seidel else None
        self.sweeps, self._most_sweeps = 0, most_sweeps(space.system)
        self.done = self._first_gap = 0.0

    def start(self) -> CostBounds:
        self._accelerator = Accelerator(np.zeros(self._space.size))
        return self._sweep()

    def step(self, bounds: CostBounds) -> CostBounds:
        """Move the values on, from the last sweep and its bounds, and sweep again."""
        low, high, _ = bounds
        self._estimate_progress(bounds)
        values, image = self._accelerator.point, self._accelerator.image
        if self._gauss_seidel and self._accelerator.stalls >= _MOST_STALLS:
            self._gauss_seidel, self._accelerator = None, Accelerator(values)
            return self._sweep()
        if self._gauss_seidel:
            self._gauss_seidel.sweep(values, image, low, high)
        self._accelerator.step(sampled_change(values, image, _sample(values.size)), high - low)
        return self._sweep()

    def should_stop(self, bounds: CostBounds) -> bool:
        low, high, rounding = bounds
        # The rest of the tolerance is for rounding, and for the margin that settles ties.
        if high - low <= max(0.9 * self._tolerance * low - 2 * rounding, 4 * rounding):
            return True
        if self.sweeps < self._most_sweeps:
            return False
        money = self._bellman.money
        raise SolveFailed(
            f"After {self.sweeps:,} sweeps the cost per period is only known to lie between "
            f"{max(low, 0) * money:.6g} and {high * money:.6g}. This happens when "
            "some units wear many thousand times as fast as others. Raise `tolerance`, make the "
            "period longer, or solve the slowest units as a system of their own."
        )

    def optimum(self, bounds: CostBounds) -> Optimum:
        """The policy of the last sweep. This frees the iteration's arrays, and so ends it."""
        (low, high, rounding), image = bounds, self._accelerator.image
        space, bellman, units = self._space, self._bellman, self._space.system.units
        del self._accelerator, self._gauss_seidel
        waiting = continuation = None
        if space.system.states <= WAITING_STATES:
            waiting = np.maximum(bellman.continuation - bellman.continuation[0] - image, 0)
            waiting *= bellman.money / bellman.theta
            continuation = bellman.continuation * bellman.money
        tie = max(0.01 * min(self._tolerance, 1e-6) * max(low, 0) / units, rounding)
        margin = tie * bellman.theta * bellman.shortest
        policy = bellman.replacements.policy(bellman.continuation, image, margin)
        if waiting is not None:
            waiting[policy == np.arange(space.size)] = 0
        # Costs are never negative, and no optimum is dearer than abandoning the system.
        high = min(high + rounding + tie * units, bellman.cost_if_abandoned)
        low = min(max(low - rounding, 0), high)
        low, high = low * bellman.money, high * bellman.money
        return Optimum(low, high, policy, waiting, self.sweeps, continuation)

    def _sweep(self) -> CostBounds:
        self.sweeps += 1
        return self._bellman.sweep(self._accelerator.point, self._accelerator.image)

    def _estimate_progress(self, bounds: CostBounds) -> None:
        low, gap = bounds.low, bounds.high - bounds.low
        first = self._first_gap = self._first_gap or gap
        if gap < first:
            # The gap falls about geometrically. Until the lower bound is positive, guess it.
            last = max(self._tolerance * (low if low > 0 else gap / 100) / 2, bounds.rounding)
            self.done = max(self.done, min(1.0, log(first / gap) / log(first / last)))


@lru_cache(maxsize=16)
def _sample(size: int) -> Integers:
    if size <= _SAMPLE:
        return np.arange(size)
    return np.sort(np.random.default_rng(0).integers(size, size=_SAMPLE))
