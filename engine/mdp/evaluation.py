"""What a stationary policy does in the long run, from all new.

The distribution of the post-decision state is iterated to its fixed point. Every iterate is the
start plus changes that the chain itself makes, so the limit is the long-run average from all new,
also where the chain is periodic or not irreducible.

Under a policy that seldom visits, nearly every state is a post-decision state. No estimate can know
that beforehand, so this stage works in place where it can, and `sizing` counts it at its largest.
"""

from dataclasses import dataclass, replace
from math import log

import numpy as np

from engine.core.arrays import Array, States
from engine.core.errors import SolveFailed
from engine.core.progress import Progress
from engine.mdp.acceleration import Accelerator
from engine.mdp.gauss_seidel import dwell
from engine.mdp.kernels.mass import folded_change, gather_mass, net_gain, spread_mass
from engine.mdp.kernels.vectors import blend
from engine.mdp.sizing import most_sweeps
from engine.mdp.states import StateSpace

_EPSILON = float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class LongRun:
    """Means per period; the arrays are by group."""

    cost: float
    down: float
    """The share of periods that start with too few units working."""
    visits: float
    preventive: Array
    corrective: Array
    parts: Array
    """Of `cost`: set-up, preventive, corrective and system failure."""
    idle: list[int]
    """The number of units that are failed after every decision."""


class _Chain:
    """The policy's chain on its post-decision states."""

    def __init__(self, space: StateSpace, post_decision: States) -> None:
        self.space, self.post_decision = space, post_decision
        ends = np.zeros(space.size, dtype=bool)
        ends[post_decision] = True
        self.states = np.flatnonzero(ends).astype(np.int32)
        number = np.empty(space.size, dtype=np.int32)
        number[self.states] = np.arange(self.states.size, dtype=np.int32)
        self._slots = number[post_decision]
        self.arrivals = np.empty(space.size)
        """After `advance`, the distribution that the inspection finds."""
        self.uniformisation = space.pace.uniformisation

    def advance(self, mass: Array, image: Array) -> float:
        """Put the next iterate in `image`. Gives the chance of finding the system down."""
        spread_mass(mass, self.states, self.arrivals)
        self.space.transition.advance(self.arrivals)
        down = self.decide(self.arrivals, image)
        if self.uniformisation != 1:
            blend(mass, image, self.uniformisation, 0, mass.size)
        return down

    def decide(self, arrivals: Array, decided: Array) -> float:
        """Put the distribution after the decisions in `decided`. Gives the mass that is down."""
        space = self.space
        common = arrivals, self._slots, space.down
        # Each thread needs totals of its own, and together they may not outgrow the states.
        shares = space.size // decided.size

        def gather(first: int, last: int) -> tuple[Array, float]:
            totals = np.empty_like(decided) if first else decided
            totals.fill(0)
            edges = (space.size * share // shares for share in (first, last))
            return totals, gather_mass(*common, totals, *edges)

        parts = space.tiling.split(gather, over=shares)
        for totals, _ in parts[1:]:
            decided += totals
        return sum(down for _, down in parts)

    def settled(self, mass: Array) -> Array:
        """The distribution over periods, from the last iterate."""
        return mass


class _ChainOfVisits(_Chain):
    """For slow wear: the same chain seen only at its visits, by Gauss–Seidel sweeps."""

    def __init__(self, space: StateSpace, post_decision: States) -> None:
        super().__init__(space, post_decision)
        self._dwell, self._waits = dwell(space), post_decision == np.arange(space.size)
        self._periods = np.empty(self.states.size)
        self.uniformisation = 1.0

    def advance(self, mass: Array, image: Array) -> float:
        entering, spent = self.arrivals, self._dwell * self._waits
        spread_mass(mass, self.states, entering)
        np.multiply(entering, spent, out=entering, where=self._waits)
        periods, arrivals = self.space.transition.solve_forward(entering, spent)
        visiting = np.multiply(arrivals, ~self._waits, out=spent)
        if self._waits[-1]:
            visiting[-1] = periods[-1] / self._dwell[-1]
        self.decide(visiting, image)
        total = periods.sum()
        np.divide(periods[self.states], total, out=self._periods)
        np.divide(arrivals, total, out=self.arrivals)
        return float(self.arrivals[self.space.down].sum())

    def settled(self, mass: Array) -> Array:
        return self._periods


def long_run(
    space: StateSpace, post_decision: States, tolerance: float, progress: Progress
) -> LongRun:
    figures, states, mass = _settle(space, post_decision, tolerance, progress)
    return replace(figures, idle=_idle(space, states, mass))


def _settle(
    space: StateSpace, post_decision: States, tolerance: float, progress: Progress
) -> tuple[LongRun, States, Array]:
    """The figures but for `idle`, the post-decision states, and their shares of time."""
    chain = (_ChainOfVisits if space.pace.gauss_seidel else _Chain)(space, post_decision)
    accelerator = Accelerator(np.zeros(chain.states.size))
    accelerator.point[0] = 1
    wanted = 1e-11 if space.size < 100_000 else min(1e-7, tolerance / 10)
    rounding = 200 * _EPSILON * chain.uniformisation
    wanted = max(wanted, rounding)
    done, message = 0.0, "Working out what the policy does"
    limit, before = most_sweeps(space.system), np.inf
    with space.transition.watched(lambda: progress(done, message)):
        for _ in range(limit):
            mass, image = accelerator.point, accelerator.image
            down = chain.advance(mass, image)
            change, error = folded_change(mass, image)
            if error <= (max(wanted, 1e-8) if accelerator.stalls > 1 else wanted):
                figures = _figures(chain, down)
                # A rare failure with a huge cost weighs far more than its share of the mass.
                drift = abs(down - before) * space.system.system_failure_cost
                if drift <= 10 * wanted * figures.cost or error <= rounding:
                    return figures, chain.states, chain.settled(mass)
            before = down
            done = max(done, min(1.0, log(max(error, wanted)) / log(wanted)))
            accelerator.step(change, error)
    raise SolveFailed(
        f"The policy's long-run behaviour did not settle in {limit:,} sweeps. This happens when "
        "some units wear many thousand times as fast as others. Make the period longer, or solve "
        "the slowest units as a system of their own."
    )


def _figures(chain: _Chain, down: float) -> LongRun:
    """Uses up the chain's arrivals."""
    space, gained = chain.space, chain.arrivals
    visits = net_gain(gained, chain.post_decision)
    # Each renewal adds one new unit, and a corrective one takes a failed unit away.
    renewed, failed = space.group_sums(gained)
    corrective = np.maximum(-failed, 0)
    preventive = np.maximum(renewed - corrective, 0)
    system, down = space.system, min(max(down, 0), 1)
    units = (system.unit_costs * [preventive, corrective]).sum(axis=1)
    parts = np.array([system.setup_cost * visits, *units, system.system_failure_cost * down])
    return LongRun(float(parts.sum()), down, visits, preventive, corrective, parts, [])


def _idle(space: StateSpace, states: States, mass: Array) -> list[int]:
    idle = []
    # What is left of the states that the chain has left for good is far below this.
    likely = mass > 1e-6 * mass.max()
    states, mass = states[likely], mass[likely]
    for group, positions in space.axes_of_groups():
        failed = sum(
            space.axis_states[p].failed[states // space.tiling.strides[p] % space.shape[p]]
            for p in positions
        )
        shares = np.bincount(failed, mass, minlength=group.count + 1)
        idle.append(int(np.argmax(np.cumsum(shares) > 1e-5)))
    return idle
