"""The way past slow wear, where a sweep per period would take thousands of sweeps per life.

A Gauss–Seidel sweep runs from the most worn state down and solves the do-nothing recursion exactly,
so it advances by one visit, however many periods that takes.
"""

import math

import numpy as np

from engine.core.arrays import Array
from engine.mdp.bellman import Bellman
from engine.mdp.states import StateSpace


def dwell(space: StateSpace) -> Array:
    """The mean periods spent in each state, if nothing is replaced.

    All failed is never left, so it is looked at again after a life's time.
    """
    with np.errstate(divide="ignore"):
        periods = 1 / (1 - space.product.stays)
    periods[-1] = math.ceil(space.pace.longest_life)
    return np.minimum(periods, 1e18)


class GaussSeidel:
    """J(x) = min(a visit now, at the old values; doing nothing, at the new ones)."""

    def __init__(self, space: StateSpace, bellman: Bellman) -> None:
        self._transition, self._bellman = space.product, bellman
        self._failure = bellman.failure_cost * space.down
        self._dwell = dwell(space)
        self._waits = np.zeros(space.size, dtype=bool)
        self._time = np.zeros(space.size)
        """The mean periods from each state to the next visit."""
        self._cost = 0.0

    def sweep(self, values: Array, image: Array, low: float, high: float) -> None:
        """Put the new values in `image`. The bounds hold the running guess of the cost in place."""
        cost = min(max(self._cost, low, 0), high, self._bellman.cost_if_abandoned)
        # The recursion runs on J + f, the value on arrival.
        visit = self._bellman.replacements.cheapest_visit(values) + self._failure
        base = (self._failure + self._bellman.running - cost) * self._dwell
        base[-1] += values[-1] + self._failure[-1]
        arrival = self._transition.solve_backward(base, self._dwell, visit)
        waits = arrival < visit
        if not np.array_equal(waits, self._waits):
            self._waits, spent = waits, self._dwell * waits
            self._time = self._transition.solve_backward(spent, spent, np.full_like(spent, np.inf))
        # A Newton step on the cost, whose root leaves the new state's value at 0.
        correction = (arrival[0] - values[0]) / self._time[0]
        self._cost = cost + correction
        image[:] = arrival - self._failure - correction * self._time
