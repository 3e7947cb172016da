"""Relative value iteration with certified bounds.

J(x) is the relative value of state x once its system-failure cost f(x) is paid, P is a period of
wear, and R takes the best replacements: RK(x) = min(K(x), set-up + cost of a set + K(after it)).
The least cost g per period solves

    J + θg = R(J + θ(P(J + f) - J)).

With θ = 1 that is the usual optimality equation (Olde Keizer, 2016). Replacing twice at once never
beats replacing once, so its solutions are the same for every θ > 0 that leaves I + θ(P - I) a
transition matrix. Slow wear allows a long step θ, which skips the periods in which nothing changes.

For any J, the least and the greatest entry of (right side - J)/θ enclose g, and also the cost of
the policy that attains the minimum. The iteration stops when they are within the tolerance, or as
close as rounding allows, and fails if they never are. How J was reached has no bearing on this.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import log

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import SolveFailed
from engine.core.progress import Progress
from engine.mdp.acceleration import Accelerator
from engine.mdp.gauss_seidel import OrderedValues
from engine.mdp.kernels.tiles import Table
from engine.mdp.kernels.vectors import add_penalty, blend, choose, sampled_change
from engine.mdp.multisets import Indices
from engine.mdp.replacements import Renewal
from engine.mdp.sizing import WAITING_STATES, most_sweeps
from engine.mdp.states import StateSpace

_EPSILON = float(np.finfo(np.float64).eps)
_SAMPLE = 2048
_STALLS_IN_ORDER = 12


@dataclass(frozen=True)
class Optimum:
    """In the user's money, per period."""

    low: float
    high: float
    post: Table
    """The state right after the best replacements, for each state."""
    waiting: Array | None
    """The extra cost of doing nothing for a period, in each state of a small system."""
    iterations: int


@lru_cache(maxsize=16)
def _sample(size: int) -> Indices:
    if size <= _SAMPLE:
        return np.arange(size)
    return np.sort(np.random.default_rng(0).integers(size, size=_SAMPLE))


class Bellman:
    """The right side of the optimality equation, in multiples of `money`."""

    def __init__(self, space: StateSpace) -> None:
        scenario = space.system.scenario
        components = [group.unit.component for group in space.system.groups]
        dearest = max(max(c.preventive_cost, c.corrective_cost) for c in components)
        # A power of two keeps the scaling exact.
        self.money = 2.0 ** round(log(scenario.setup_cost + dearest or 1, 2))
        self.penalty = scenario.system_failure_cost / self.money
        self.renewal = Renewal(space, self.money)
        self.step = space.pace.step
        self.kept = np.empty(space.size)
        """After a sweep, the value of doing nothing in each state."""
        self._space = space
        self._roundings = 4 + sum(axis.count + axis.failed for axis in space.axes) ** 0.5

    def sweep(self, values: Array, image: Array) -> tuple[float, float, float]:
        """Put the right side in `image`. Gives the bounds on g, and their rounding error."""
        space, kept = self._space, self.kept
        split, needed = space.tiling.split, space.system.scenario.min_working
        split(add_penalty, values, space.working, needed, self.penalty, kept)
        space.wear.backward(kept)
        if self.step != 1:
            split(blend, values, kept, self.step)
        self.renewal.cheapest(kept, image)
        lows, highs, tops = zip(
            *split(choose, values, kept, image, self.renewal.setup), strict=True
        )
        low, high = min(lows) / self.step, max(highs) / self.step
        return low, high, self._roundings * _EPSILON * (max(tops) + abs(high))


def optimise(space: StateSpace, tolerance: float, progress: Progress) -> Optimum:
    bellman, sample = Bellman(space), _sample(space.size)
    ordered = OrderedValues(space, bellman.renewal, bellman.penalty) if space.pace.ordered else None
    accelerator = Accelerator(np.zeros(space.size))
    done, first_gap, sweeps, limit = 0.0, 0.0, 0, most_sweeps(space.system)
    space.wear.heartbeat = lambda: progress(done, f"Finding the optimal policy: sweep {sweeps:,}")
    while sweeps < limit:
        sweeps += 1
        values, image = accelerator.point, accelerator.image
        low, high, rounding = bellman.sweep(values, image)
        gap = high - low
        # The rest of the tolerance is for rounding, and for the margin that settles ties.
        if gap <= max(0.9 * tolerance * low - 2 * rounding, 4 * rounding):
            break
        first_gap = first_gap or gap
        if gap < first_gap:
            # The gap falls about geometrically. Until the lower bound is positive, guess it.
            last_gap = max(tolerance * (low if low > 0 else gap / 100) / 2, rounding)
            done = max(done, min(1.0, log(first_gap / gap) / log(first_gap / last_gap)))
        if ordered and accelerator.stalls >= _STALLS_IN_ORDER:
            ordered, accelerator = None, Accelerator(values)
            continue
        if ordered:
            ordered.sweep(values, image, low, high)
        accelerator.step(sampled_change(values, image, sample), gap)
    else:
        raise SolveFailed(
            f"After {limit:,} sweeps the cost per period is only known to lie between "
            f"{max(low, 0) * bellman.money:.6g} and {high * bellman.money:.6g}. This happens when "
            "some units wear many thousand times as fast as others. Raise `tolerance`, make the "
            "period longer, or solve the slowest units as a system of their own."
        )
    del accelerator, ordered
    waiting = None
    if space.system.states <= WAITING_STATES:
        waiting = np.maximum(bellman.kept - bellman.kept[0] - image, 0)
        waiting *= bellman.money / bellman.step
    units = space.system.units
    tie = max(0.01 * min(tolerance, 1e-6) * max(low, 0) / units, rounding)
    post = bellman.renewal.policy(bellman.kept, image, tie * bellman.step)
    if waiting is not None:
        waiting[post == np.arange(space.size)] = 0
    # Costs are never negative, and abandoning the system costs the penalty each period.
    low, high = max(low - rounding, 0), min(high + rounding + tie * units, bellman.penalty)
    return Optimum(min(low, high) * bellman.money, high * bellman.money, post, waiting, sweeps)
