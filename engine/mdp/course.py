"""One period of a system that reacts to a failure at once: the duty is shared anew, or it stops.

Poisson wear, grades and constant hazards make a continuous-time chain. Its generator Q is the sum
of the units' own, times the speed of wear in each state, which is 0 once a noticed failure has
stopped the system. Uniformisation gives a time t exactly: with B = I + Q/Λ and N ~ Poisson(Λt),

    exp(Qt) v = v + Σ P(N > n) (B - I) Bⁿ v,    and its integral over t is Σ P(N > n) Bⁿ v / Λ.

Any other wear takes part in Q by its hazard alone, which is constant at each level, so the order of
failures is still exact. Its level moves at the end of each of a few sub-steps, given that the unit
has survived. While nothing fails, the two parts multiply to the unit's own matrix.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.core.arrays import Array, Counts, Flags, Integers
from engine.mdp import multisets
from engine.mdp.layout import Axis
from engine.mdp.sub_steps import SubSteps, UnitFlow, poisson_tail
from engine.mdp.tiling import Tiling
from engine.mdp.transition import PeriodStep, Transition
from engine.models.structure import total_over_axes
from engine.models.system import System

_LEVELS_AT_ONCE = 2**19


class Course(PeriodStep):
    """P. Under load sharing, the periods that start in each layer have a course of their own."""

    def __init__(self, system: System, tiling: Tiling, failed: Sequence[Counts], down: Flags):
        super().__init__(tiling.size)
        self._system, self._tiling, self._failed, self._down = system, tiling, failed, down
        self._plan = plan = SubSteps(system)
        self._flows = [plan.flows[system.groups.index(axis.group)] for axis in tiling.axes]
        self._working = system.units - total_over_axes(failed)
        speed = np.ones(tiling.size)
        if system.load.duty:
            speed = np.array([plan.speed(w) for w in range(system.units + 1)])[self._working]
        if system.is_noticed:
            speed[down] = 0
        change = sparse.diags_array(speed) @ self._generator()
        self._rate = float(-change.diagonal().min()) or 1.0
        """Λ, per period at full strength."""
        change.data /= self._rate
        self._change, self._change_ahead = change, change.T
        """B - I."""
        self._settling: dict[tuple[int, tuple[bool, ...]], Transition] = {}

    def _generator(self) -> sparse.csr_array:
        total = None
        for axis, flow in zip(self._tiling.axes, self._flows, strict=True):
            own = _axis_generator(axis, flow)
            total = own if total is None else sparse.kronsum(own, total, format="csr")
        return total

    @cached_property
    def _tails(self) -> dict[int, Array]:
        """P(N > n) over one sub-step, by the layer that the period starts in."""
        plan = self._plan
        speeds = {start: 1 if plan.system.load.duty else plan.speed(start) for start in plan.starts}
        return {w: poisson_tail(self._rate * speed / plan.count) for w, speed in speeds.items()}

    def expect(self, values: Array) -> None:
        self._look_back(values, None)

    def time_down(self) -> Array:
        """From each state, the share of the period that follows the system's failure."""
        shares = np.zeros(self._tiling.size)
        self._look_back(shares, self._down)
        return np.clip(shares, 0, 1, out=shares)

    def _look_back(self, values: Array, earning: Flags | None) -> None:
        """Replace the values by their expectation, plus the time spent in the `earning` states."""
        is_layered, count = len(self._tails) > 1, self._plan.count
        for start, tail in self._tails.items():
            # A layer needs only the values at or below it, so those above can be overwritten.
            own = values.copy() if is_layered else values
            earned = None if earning is None else self._mean(earning.astype(float), tail) / count
            for step in range(count, 0, -1):
                self._settle(own, start, step, ahead=False)
                self._flow(own, tail, self._change)
                if earned is not None:
                    own += earned
            if is_layered:
                np.copyto(values, own, where=self._working == start)
        if earning is not None and is_layered:
            values[-1] = 1

    def advance(self, mass: Array) -> None:
        is_layered = len(self._tails) > 1
        for start, tail in reversed(self._tails.items()):
            own = mass * (self._working == start) if is_layered else mass
            if is_layered:
                if not own.any():
                    continue
                mass -= own
            for step in range(1, self._plan.count + 1):
                self._flow(own, tail, self._change_ahead)
                self._settle(own, start, step, ahead=True)
            if is_layered:
                mass += own

    def _flow(self, vector: Array, tail: Array, change: sparse.sparray) -> None:
        term = vector.copy()
        for chance in tail:
            moved = change @ term
            term += moved
            moved *= chance
            vector += moved
            self.heartbeat()

    def _mean(self, values: Array, tail: Array) -> Array:
        """The mean of exp(Qt) v over a sub-step."""
        total = np.zeros_like(values)
        for chance in tail / tail.sum():
            total += chance * values
            values += self._change @ values
            self.heartbeat()
        return total

    def _settle(self, vector: Array, start: int, step: int, ahead: bool) -> None:
        """Move the levels of the units whose own sub-step ends here, unless the system stands."""
        due = tuple(self._plan.is_due(flow, step) for flow in self._flows)
        if not any(due):
            return
        if (start, due) not in self._settling:
            self._settling[start, due] = self._survivors_wear(start, due)
        transition, stands = self._settling[start, due], self._stands
        held = vector[stands]
        with transition.watched(self.heartbeat):
            if ahead:
                vector[stands] = 0
                transition.advance(vector)
                vector[stands] += held
            else:
                transition.expect(vector)
                vector[stands] = held

    @cached_property
    def _stands(self) -> Integers:
        return np.flatnonzero(self._down & self._system.is_noticed)

    def _survivors_wear(self, start: int, due: tuple[bool, ...]) -> Transition:
        def matrices(working: int) -> list[Array]:
            speed = self._plan.speed(working)
            return [
                flow.survivors_wear(speed) if is_due else np.eye(flow.unit.failed + 1)
                for flow, is_due in zip(self._flows, due, strict=True)
            ]

        layers = self._system.layers if self._system.load.duty else [start]
        if other := next(iter(self._settling.values()), None):
            return other.under(layers, matrices)
        return Transition(self._tiling, self._failed, layers, matrices)


def _axis_generator(axis: Axis, flow: UnitFlow) -> sparse.csr_array:
    """Of the units at a level, any one may be the next to leave it."""
    blocks, at_once = [], max(_LEVELS_AT_ONCE // axis.count, 1)
    for first in range(0, axis.size, at_once):
        states = np.arange(first, min(first + at_once, axis.size))
        levels = multisets.unrank(states, axis.count, axis.failed)
        rows, last = np.nonzero(np.diff(levels, append=axis.failed))
        level, after = levels[rows, last], levels[rows]
        rates = flow.rates[level] * (after == level[:, None]).sum(axis=1)
        after[np.arange(len(rows)), last] = flow.targets[level]
        columns = np.append(multisets.rank(np.sort(after)), states[rows])
        entries = np.append(rates, -rates), (np.tile(rows, 2).astype("i4"), columns.astype("i4"))
        blocks.append(sparse.csr_array(entries, shape=(len(states), axis.size)))
    return sparse.vstack(blocks, format="csr")
