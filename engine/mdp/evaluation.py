"""What a stationary policy does in the long run, from all new.

The distribution right after the replacements is iterated to its fixed point. Every iterate is the
start plus changes that the chain itself makes, so the limit is the long-run average from all new,
also where the chain is periodic or not irreducible.

A patient policy can end a decision in nearly every state, and no estimate can know that beforehand.
So this stage works in place where it can, and `sizing` counts it at its largest.
"""

from dataclasses import dataclass, replace
from math import log

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import SolveFailed
from engine.core.progress import Progress
from engine.mdp.acceleration import Accelerator
from engine.mdp.gauss_seidel import dwell
from engine.mdp.kernels.mass import folded_change, gather_mass, net_gain, spread_mass
from engine.mdp.kernels.tiles import Table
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
    idle: list[int]
    """The number of units that are failed after every decision."""

    @property
    def availability(self) -> float:
        return 1 - self.down


class _Chain:
    """The policy's chain on the states that a decision can end in."""

    def __init__(self, space: StateSpace, post: Table) -> None:
        self.space, self.post = space, post
        ends = np.zeros(space.size, dtype=bool)
        ends[post] = True
        self.states = np.flatnonzero(ends).astype(np.int32)
        number = np.empty(space.size, dtype=np.int32)
        number[self.states] = np.arange(self.states.size, dtype=np.int32)
        self._slots = number[post]
        self.arrivals = np.empty(space.size)
        """After `advance`, the distribution that the inspection finds."""
        self.step = space.pace.step

    def advance(self, mass: Array, image: Array) -> float:
        """Put the next iterate in `image`. Gives the chance of finding the system down."""
        spread_mass(mass, self.states, self.arrivals)
        self.space.wear.advance(self.arrivals)
        down = self.decide(self.arrivals, image)
        if self.step != 1:
            blend(mass, image, self.step, 0, mass.size)
        return down

    def decide(self, arrivals: Array, decided: Array) -> float:
        """Put the distribution after the decisions in `decided`. Gives the mass that is down."""
        space = self.space
        common = arrivals, self._slots, space.working, space.system.scenario.min_working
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
    """For slow wear: the same chain seen only at its visits, by ordered sweeps."""

    def __init__(self, space: StateSpace, post: Table) -> None:
        super().__init__(space, post)
        self._dwell, self._waits = dwell(space), post == np.arange(space.size)
        self._periods = np.empty(self.states.size)
        self.step = 1.0

    def advance(self, mass: Array, image: Array) -> float:
        entering, spent = self.arrivals, self._dwell * self._waits
        spread_mass(mass, self.states, entering)
        np.multiply(entering, spent, out=entering, where=self._waits)
        periods, arrivals = self.space.wear.solve_forward(entering, spent)
        visiting = np.multiply(arrivals, ~self._waits, out=spent)
        if self._waits[-1]:
            visiting[-1] = periods[-1] / self._dwell[-1]
        self.decide(visiting, image)
        total = periods.sum()
        np.divide(periods[self.states], total, out=self._periods)
        np.divide(arrivals, total, out=self.arrivals)
        needed = self.space.system.scenario.min_working
        return float(self.arrivals[self.space.working < needed].sum())

    def settled(self, mass: Array) -> Array:
        return self._periods


def long_run(space: StateSpace, post: Table, progress: Progress) -> LongRun:
    figures, states, mass = _settle(space, post, progress)
    return replace(figures, idle=_idle(space, states, mass))


def _settle(space: StateSpace, post: Table, progress: Progress) -> tuple[LongRun, Table, Array]:
    """The figures but for `idle`, the states that decisions end in, and their shares of time."""
    chain = (_ChainOfVisits if space.pace.ordered else _Chain)(space, post)
    scenario = space.system.scenario
    accelerator = Accelerator(np.zeros(chain.states.size))
    accelerator.point[0] = 1
    wanted = 1e-11 if space.size < 100_000 else min(1e-7, scenario.tolerance / 10)
    wanted = max(wanted, 200 * _EPSILON * chain.step)
    done, message = 0.0, "Working out what the policy does"
    space.wear.heartbeat = lambda: progress(done, message)
    limit, before = most_sweeps(space.system), np.inf
    for _ in range(limit):
        mass, image = accelerator.point, accelerator.image
        down = chain.advance(mass, image)
        change, error = folded_change(mass, image)
        if error <= (max(wanted, 1e-8) if accelerator.stalls > 1 else wanted):
            figures = _figures(chain, down)
            # A rare failure with a huge penalty weighs far more than its share of the mass.
            drift = abs(down - before) * scenario.system_failure_cost
            if drift <= 10 * wanted * figures.cost or error <= 200 * _EPSILON * chain.step:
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
    visits = net_gain(gained, chain.post)
    # Each renewal adds one new unit, and a corrective one takes a failed unit away.
    groups = space.axes_of_groups()
    owner = [number for number, positions in enumerate(groups) for _ in positions]
    renewed, corrective = np.zeros(len(groups)), np.zeros(len(groups))
    for number, states in zip(owner, space.axis_states, strict=True):
        table = gained.reshape(len(states.failed), -1)
        marginal = table.sum(axis=1) if table.shape[1] > 1 else gained
        renewed[number] += np.einsum("i,i", marginal, states.new)
        corrective[number] -= np.einsum("i,i", marginal, states.failed)
        gained = table.sum(axis=0)
    corrective = np.maximum(corrective, 0)
    preventive = np.maximum(renewed - corrective, 0)
    scenario, down = space.system.scenario, min(max(down, 0), 1)
    cost = scenario.setup_cost * visits + scenario.system_failure_cost * down
    for group, early, late in zip(space.system.groups, preventive, corrective, strict=True):
        component = group.unit.component
        cost += component.preventive_cost * early + component.corrective_cost * late
    return LongRun(float(cost), down, visits, preventive, corrective, [])


def _idle(space: StateSpace, states: Table, mass: Array) -> list[int]:
    idle = []
    # What is left of the states that the chain has left for good is far below this.
    likely = mass > 1e-6 * mass.max()
    states, mass = states[likely], mass[likely]
    for group, positions in zip(space.system.groups, space.axes_of_groups(), strict=True):
        failed = sum(
            space.axis_states[p].failed[states // space.tiling.strides[p] % space.shape[p]]
            for p in positions
        )
        shares = np.bincount(failed, mass, minlength=group.count + 1)
        idle.append(int(np.argmax(np.cumsum(shares) > 1e-5)))
    return idle
