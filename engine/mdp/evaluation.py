"""What a stationary policy does in the long run, from all new.

The distribution of the post-decision state is iterated to its fixed point. Every iterate is the
start plus changes that the chain itself makes, so the limit is the long-run average from all new,
also where the chain is periodic or not irreducible.

Under a policy that seldom visits, nearly every state is a post-decision state. No estimate can know
that beforehand, so this stage works in place where it can, and `sizing` counts it at its largest.
"""

from dataclasses import dataclass
from math import log
from typing import NamedTuple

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
from engine.models.system import System

_EPSILON = float(np.finfo(np.float64).eps)
_MOST_SOLVED_STATES = 1500
_MESSAGE = "Working out what the policy does"


class CostParts(NamedTuple):
    setup: float
    preventive: float
    corrective: float
    system_failure: float
    inspection: float
    downtime: float


@dataclass(frozen=True)
class LongRun:
    """Means over the time of one period; the arrays are by group."""

    parts: CostParts
    down: float
    """The share of inspections that find the system down."""
    time_down: float
    system_failures: float
    """How often the system goes down."""
    visits: float
    preventive: Array
    corrective: Array
    idle: list[int]
    """The number of units that are failed after every decision."""

    @property
    def cost(self) -> float:
        return sum(self.parts)

    @property
    def loss(self) -> float:
        return self.parts.system_failure + self.parts.downtime


class MeanInspection(NamedTuple):
    """What one finds and does, on average."""

    down: float
    visits: float
    preventive: Array
    corrective: Array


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
        periods, arrivals = self.space.product.solve_forward(entering, spent)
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
    found, states, mass = settle(space, post_decision, tolerance, progress)
    system, idle = space.system, _idle(space, states, mass)
    with space.transition.watched(lambda: progress(1, _MESSAGE)):
        after_failure = min(max(float(mass @ space.time_down[states]), 0), found.down)
    inspections, time_down = (
        (1 / (1 - after_failure), 0) if system.is_noticed else (1, after_failure)
    )
    left_down = max(float(mass.sum(where=space.down[states])), 0)
    down, visits = found.down * inspections, found.visits * inspections
    preventive, corrective = found.preventive * inspections, found.corrective * inspections
    parts = CostParts(
        system.setup_cost * visits,
        float(system.unit_costs[0] @ preventive),
        float(system.unit_costs[1] @ corrective),
        system.system_failure_cost * down,
        system.inspection_cost * inspections,
        system.downtime_cost * time_down,
    )
    failures = max(down - left_down, 0)
    return LongRun(parts, found.down, time_down, failures, visits, preventive, corrective, idle)


def settle(
    space: StateSpace, post_decision: States, tolerance: float, progress: Progress
) -> tuple[MeanInspection, States, Array]:
    """The mean inspection, the post-decision states, and their shares of the periods."""
    chain = (_ChainOfVisits if space.pace.gauss_seidel else _Chain)(space, post_decision)
    accelerator = Accelerator(np.zeros(chain.states.size))
    accelerator.point[0] = 1
    wanted = 1e-11 if space.size < 100_000 else min(1e-7, tolerance / 10)
    rounding = 200 * _EPSILON * chain.uniformisation
    wanted = max(wanted, rounding)
    done = 0.0
    limit, before = most_sweeps(space.system), np.inf
    with space.transition.watched(lambda: progress(done, _MESSAGE)):
        for sweeps in range(limit):
            # After as many sweeps as the matrix takes to build, a small chain is solved outright.
            if space.system.reacts and sweeps == chain.states.size <= _MOST_SOLVED_STATES:
                accelerator = Accelerator(_stationary(chain))
            mass, image = accelerator.point, accelerator.image
            down = chain.advance(mass, image)
            change, error = folded_change(mass, image)
            if error <= (max(wanted, 1e-8) if accelerator.stalls > 1 else wanted):
                found = _inspection(chain, down)
                # A rare failure with a huge cost weighs far more than its share of the mass.
                drift = abs(down - before) * space.system.loss_while_down
                if drift <= 10 * wanted * _most_cost(space.system, found) or error <= rounding:
                    return found, chain.states, chain.settled(mass)
            before = down
            done = max(done, min(1.0, log(max(error, wanted)) / log(wanted)))
            accelerator.step(change, error)
    raise SolveFailed(
        f"The policy's long-run behaviour did not settle in {limit:,} sweeps. This happens when "
        "some units wear many thousand times as fast as others. Make the period longer, or solve "
        "the slowest units as a system of their own."
    )


def _stationary(chain: _Chain) -> Array:
    """The distribution from all new, averaged over some 10^12 sweeps."""
    size = chain.states.size
    identity, moves = np.eye(size), np.empty((size, size))
    for mass, image in zip(identity, moves, strict=True):
        chain.advance(mass, image)
    visits = np.linalg.solve(identity - (1 - 1e-12) * moves.T, identity[0])
    return np.maximum(visits / visits.sum(), 0)


def _inspection(chain: _Chain, down: float) -> MeanInspection:
    """Uses up the chain's arrivals."""
    visits = net_gain(chain.arrivals, chain.post_decision)
    # Each renewal adds one new unit, and a corrective one takes a failed unit away.
    renewed, failed = chain.space.group_sums(chain.arrivals)
    corrective = np.maximum(-failed, 0)
    return MeanInspection(
        min(max(down, 0), 1), visits, np.maximum(renewed - corrective, 0), corrective
    )


def _most_cost(system: System, found: MeanInspection) -> float:
    """That of an inspection, if each that finds the system down ended a whole period down."""
    units = float((system.unit_costs * [found.preventive, found.corrective]).sum())
    return (
        units
        + system.setup_cost * found.visits
        + system.inspection_cost
        + system.loss_while_down * found.down
    )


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
