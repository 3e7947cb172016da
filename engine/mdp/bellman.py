"""The optimality equation, and the bounds that any values give on its solution.

J(x) is the relative value of state x once its system-failure cost f(x) is paid, P is a period of
wear, and R takes the best replacements: RK(x) = min(K(x), set-up + cost of a set + K(after it)).
A period from x runs up the cost d(x), for its inspection and its time down. The least cost g per
period solves

    J + θg = RK,  with the continuation values  K = J + θ(d + P(J + f) - J).

With θ = 1 that is the usual optimality equation (Olde Keizer, 2016). Replacing twice at once never
beats replacing once, so its solutions are the same for every θ > 0 that leaves I + θ(P - I) a
transition matrix. This uniformisation lets slow wear skip the periods in which nothing changes.

For any J, the least and the greatest entry of (RK - J)/θ enclose g, and also the cost of the policy
that attains the minimum. How J was reached has no bearing on this.

A noticed failure cuts a period short, by the mean share s(x), and no decision may leave the system
down. The problem is then semi-Markov. With any guess ĝ, adding ĝ·s to d gives an ordinary one whose
least cost is ĝ + (g - ĝ) × the mean length of a period, which lies between 1 - max s and 1. The
guess is the one that J gives from all new.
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
        system = space.system
        # A power of two keeps the scaling exact.
        self.money = 2.0 ** round(log(system.dearest_visit or 1, 2))
        self.failure_cost = system.system_failure_cost / self.money
        self.replacements = Replacements(space, self.money)
        self.theta = space.pace.uniformisation
        self.continuation = np.empty(space.size)
        """K, after a sweep."""
        self.cost_if_abandoned = system.cost_if_abandoned / self.money
        self.running: Array | float = system.inspection_cost / self.money
        """d."""
        if system.downtime_cost_rate:
            self.running = self.running + space.time_down * (system.downtime_cost / self.money)
        self.shortest = 1.0
        """The least mean length of a period."""
        if system.is_noticed:
            self.shortest -= space.time_down.max(where=~space.down, initial=0)
        self._space = space
        self._roundings = 4 + sum(axis.count + axis.failed for axis in space.axes) ** 0.5

    def sweep(self, values: Array, image: Array) -> CostBounds:
        """From J in `values`, put RK less its value at all new in `image`."""
        space, split, k = self._space, self._space.tiling.split, self.continuation
        system = space.system
        split(add_failure_cost, values, space.down, self.failure_cost, k)  # J + f
        space.transition.expect(k)  # P(J + f)
        if system.inspection_cost or system.downtime_cost_rate:
            k += self.running  # d + P(J + f)
        if system.is_noticed:
            guess = (k[0] - values[0]) / (1 - space.time_down[0])
            k += guess * space.time_down
        if self.theta != 1:
            split(blend, values, k, self.theta)  # K
        if system.is_noticed:
            k[space.down] = np.inf
        self.replacements.cheapest(k, image)  # min over the sets of cost + K(after it)
        parts = split(wait_or_visit, values, k, image, self.replacements.setup)  # RK
        lows, highs, largest = zip(*parts, strict=True)
        low, high = min(lows) / self.theta, max(highs) / self.theta
        rounding = self._roundings * _EPSILON * (max(largest) + abs(high))
        if system.is_noticed:
            # All new is among the states, so the guess lies between the two.
            low, high = (guess + (bound - guess) / self.shortest for bound in (low, high))
        return CostBounds(low, high, rounding / self.shortest)
