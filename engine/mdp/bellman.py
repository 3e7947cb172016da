"""The optimality equation, and the bounds that any values give on its solution.

J(x) is the relative value of state x once its system-failure cost f(x) is paid, P is a period of
wear, and R takes the best replacements: RK(x) = min(K(x), set-up + cost of a set + K(after it)).
The least cost g per period solves

    J + θg = RK,  with the continuation values  K = J + θ(P(J + f) - J).

With θ = 1 that is the usual optimality equation (Olde Keizer, 2016). Replacing twice at once never
beats replacing once, so its solutions are the same for every θ > 0 that leaves I + θ(P - I) a
transition matrix. This uniformisation lets slow wear skip the periods in which nothing changes.

For any J, the least and the greatest entry of (RK - J)/θ enclose g, and also the cost of the policy
that attains the minimum. How J was reached has no bearing on this.
"""

from math import log
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.mdp.kernels.vectors import add_failure_cost, blend, wait_or_visit
from engine.mdp.replacements import Replacements
from engine.mdp.states import StateSpace

_EPSILON = float(np.finfo(np.float64).eps)


class CostBounds(NamedTuple):
    low: float
    high: float
    rounding: float
    """How far rounding may have moved either."""


class Bellman:
    """The right side of the equation, in multiples of `money`."""

    def __init__(self, space: StateSpace) -> None:
        # A power of two keeps the scaling exact.
        self.money = 2.0 ** round(log(space.system.dearest_visit or 1, 2))
        self.failure_cost = space.system.system_failure_cost / self.money
        self.replacements = Replacements(space, self.money)
        self.theta = space.pace.uniformisation
        self.continuation = np.empty(space.size)
        """K, after a sweep."""
        self._space = space
        self._roundings = 4 + sum(axis.count + axis.failed for axis in space.axes) ** 0.5

    def sweep(self, values: Array, image: Array) -> CostBounds:
        """From J in `values`, put RK less its value at all new in `image`."""
        space, split, k = self._space, self._space.tiling.split, self.continuation
        split(add_failure_cost, values, space.down, self.failure_cost, k)  # J + f
        space.transition.expect(k)  # P(J + f)
        if self.theta != 1:
            split(blend, values, k, self.theta)  # K
        self.replacements.cheapest(k, image)  # min over the sets of cost + K(after it)
        parts = split(wait_or_visit, values, k, image, self.replacements.setup)  # RK
        lows, highs, largest = zip(*parts, strict=True)
        low, high = min(lows) / self.theta, max(highs) / self.theta
        return CostBounds(low, high, self._roundings * _EPSILON * (max(largest) + abs(high)))
