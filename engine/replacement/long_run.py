"""What a stationary policy does in the long run, from all new.

The distribution right after the replacements is iterated to its fixed point. Every iterate is the
start plus changes that the chain itself makes, so the limit is the long-run average from all new,
also where the chain is periodic or not irreducible.
"""

from dataclasses import dataclass
from math import log

import numpy as np

from engine.distributions import Array
from engine.errors import SolveFailed
from engine.kinds import Progress
from engine.replacement.acceleration import Accelerator
from engine.replacement.kernels.tiles import Table
from engine.replacement.kernels.vectors import gather_mass
from engine.replacement.ordered import dwell
from engine.replacement.sizing import most_sweeps
from engine.replacement.space import StateSpace

_SKETCH = 4093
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
        self.states = np.flatnonzero(ends)
        number = np.empty(space.size, dtype=np.int32)
        number[self.states] = np.arange(self.states.size, dtype=np.int32)
        self._slots = number[post]
        self.arrivals = np.empty(space.size)
        """After `advance`, the distribution that the inspection finds."""
        self.step = space.pace.step

    def advance(self, mass: Array, image: Array) -> float:
        """Put the next iterate in `image`. Gives the chance of finding the system down."""
        self.arrivals.fill(0)
        self.arrivals[self.states] = mass
        self.space.wear.advance(self.arrivals)
        decided, down = self.decide(self.arrivals)
        image[:] = decided if self.step == 1 else mass + self.step * (decided - mass)
        return down

    def decide(self, arrivals: Array) -> tuple[Array, float]:
        space = self.space
        needed, size = space.system.scenario.min_working, self.states.size
        parts = space.tiling.split(gather_mass, arrivals, self._slots, space.working, needed, size)
        return sum(part[0] for part in parts[1:]) + parts[0][0], sum(part[1] for part in parts)

    def settled(self, mass: Array) -> Array:
        """The distribution over periods, from the last iterate."""
        return mass


class _ChainOfVisits(_Chain):
    """For slow wear: the same chain seen only at its visits, by ordered sweeps."""

    def __init__(self, space: StateSpace, post: Table) -> None:
        super().__init__(space, post)
        self._dwell, self._waits = dwell(space), post == np.arange(space.size)
        self._periods = np.empty(0)
        self.step = 1.0

    def advance(self, mass: Array, image: Array) -> float:
        entering = np.zeros(self.space.size)
        entering[self.states] = mass
        spent = self._dwell * self._waits
        periods, arrivals = self.space.wear.solve_forward(
            entering * np.where(self._waits, spent, 1), spent
        )
        visiting = arrivals * ~self._waits
        if self._waits[-1]:
            visiting[-1] = periods[-1] / self._dwell[-1]
        image[:] = self.decide(visiting)[0]
        total = periods.sum()
        self._periods, self.arrivals = periods[self.states] / total, arrivals / total
        return self.decide(self.arrivals)[1]

    def settled(self, mass: Array) -> Array:
        return self._periods


def long_run(space: StateSpace, post: Table, progress: Progress) -> LongRun:
    chain = (_ChainOfVisits if space.pace.ordered else _Chain)(space, post)
    start = np.zeros(chain.states.size)
    start[0] = 1
    accelerator = Accelerator(start)
    scenario = space.system.scenario
    wanted = 1e-11 if space.size < 100_000 else min(1e-7, scenario.tolerance / 10)
    wanted = max(wanted, 200 * _EPSILON * chain.step)
    done, message = 0.0, "Working out what the policy does"
    space.wear.heartbeat = lambda: progress(done, message)
    limit, before = most_sweeps(space.system), np.inf
    for _ in range(limit):
        mass, image = accelerator.point, accelerator.image
        down = chain.advance(mass, image)
        change = image - mass
        error = float(np.abs(change).sum())
        if error <= (max(wanted, 1e-8) if accelerator.stalls > 1 else wanted):
            figures = _figures(chain, chain.settled(mass), down)
            # A rare failure with a huge penalty weighs far more than its share of the mass.
            drift = abs(down - before) * scenario.system_failure_cost
            if drift <= 10 * wanted * figures.cost or error <= 200 * _EPSILON * chain.step:
                return figures
        before = down
        done = max(done, min(1.0, log(max(error, wanted)) / log(wanted)))
        accelerator.step(_fold(change), error)
    raise SolveFailed(
        f"The policy's long-run behaviour did not settle in {limit:,} sweeps. This happens when "
        "some units wear many thousand times as fast as others. Make the period longer, or solve "
        "the slowest units as a system of their own."
    )


def _fold(change: Array) -> Array:
    """A short vector that every entry adds to. A sample would miss where the mass lies."""
    whole = change.size - change.size % _SKETCH
    if not whole:
        return change
    folded = change[:whole].reshape(-1, _SKETCH).sum(axis=0)
    folded[: change.size - whole] += change[whole:]
    return folded


def _figures(chain: _Chain, mass: Array, down: float) -> LongRun:
    space = chain.space
    visited = np.maximum(chain.arrivals, 0)
    visited[chain.states[chain.post[chain.states] == chain.states]] = 0
    landed = np.zeros(space.size)
    landed[chain.states] = chain.decide(visited)[0]
    visits = float(visited.sum())
    # Each renewal adds one new unit, and a corrective one takes a failed unit away.
    gained = np.subtract(landed, visited, out=landed)
    groups = space.axes_of_groups()
    owner = [number for number, positions in enumerate(groups) for _ in positions]
    renewed, corrective = np.zeros(len(groups)), np.zeros(len(groups))
    for number, states in zip(owner, space.axis_states, strict=True):
        table = gained.reshape(len(states.failed), -1)
        marginal, gained = table.sum(axis=1), table.sum(axis=0)
        renewed[number] += marginal @ states.new
        corrective[number] -= marginal @ states.failed
    corrective = np.maximum(corrective, 0)
    preventive = np.maximum(renewed - corrective, 0)
    scenario, down = space.system.scenario, min(max(down, 0), 1)
    cost = scenario.setup_cost * visits + scenario.system_failure_cost * down
    for group, early, late in zip(space.system.groups, preventive, corrective, strict=True):
        component = group.unit.component
        cost += component.preventive_cost * early + component.corrective_cost * late
    return LongRun(float(cost), down, visits, preventive, corrective, _idle(chain, mass))


def _idle(chain: _Chain, mass: Array) -> list[int]:
    space, idle = chain.space, []
    # What is left of the states that the chain has left for good is far below this.
    likely = mass > 1e-6 * mass.max()
    states, mass = chain.states[likely], mass[likely]
    for group, positions in zip(space.system.groups, space.axes_of_groups(), strict=True):
        failed = sum(
            space.axis_states[p].failed[states // space.tiling.strides[p] % space.shape[p]]
            for p in positions
        )
        shares = np.bincount(failed, mass, minlength=group.count + 1)
        idle.append(int(np.argmax(np.cumsum(shares) > 1e-5)))
    return idle
