"""The way past slow wear, where a sweep per period would take thousands of sweeps per life.

An ordered sweep runs from the most worn state down and solves the do-nothing recursion exactly, so
it advances by one visit, however many periods that takes.
"""

import math

import numpy as np

from engine.core.arrays import Array
from engine.mdp.replacements import Renewal
from engine.mdp.states import StateSpace


def dwell(space: StateSpace) -> Array:
    """The mean periods spent in each state, if nothing is replaced.

    All failed is never left, so it is looked at again after a life's time.
    """
    with np.errstate(divide="ignore"):
        periods = 1 / (1 - space.wear.stays)
    periods[-1] = math.ceil(space.pace.longest_life)
    return np.minimum(periods, 1e18)


class OrderedValues:
    """J(x) = min(a visit now, at the old values; doing nothing, at the new ones)."""

    def __init__(self, space: StateSpace, renewal: Renewal, penalty: float) -> None:
        self._wear, self._renewal, self._penalty = space.wear, renewal, penalty
        self._failure = penalty * (space.working < space.system.scenario.min_working)
        self._dwell = dwell(space)
        self._waits = np.zeros(space.size, dtype=bool)
        self._time = np.zeros(space.size)
        self._cost = 0.0

    def sweep(self, values: Array, image: Array, low: float, high: float) -> None:
        """Put the new values in `image`. The bounds hold the running guess of the cost in place."""
        cost = min(max(self._cost, low, 0), high, self._penalty)
        # The recursion runs on J + f, the value on arrival.
        visit = self._renewal.cheapest_visit(values) + self._failure
        base = (self._failure - cost) * self._dwell
        base[-1] += values[-1] + self._failure[-1]
        arrival = self._wear.solve_backward(base, self._dwell, visit)
        waits = arrival < visit
        if not np.array_equal(waits, self._waits):
            self._waits, spent = waits, self._dwell * waits
            self._time = self._wear.solve_backward(spent, spent, np.full_like(spent, np.inf))
        # A Newton step on the cost, whose root leaves the new state's value at 0.
        correction = (arrival[0] - values[0]) / self._time[0]
        self._cost = cost + correction
        image[:] = arrival - self._failure - correction * self._time
