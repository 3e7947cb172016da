"""Estimates of the two rules that tie units together, where their joint chain is too large.

A search and the figures of its winner use different seeds, so that luck is not reported as merit.
"""

import math
from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import SolveFailed
from engine.models.system import System
from engine.rules import kernels
from engine.rules.figures import NEVER, Advance, Figures, Integers, first_cheapest
from engine.rules.limits import SAMPLED_LIVES

# Work is counted in units looked at, each about 10 to 30 ns.
_CHANGE_WORK = 5
_FINAL_WORK = 2e8
_TRIAL_WORK = 1.5e6
_CALL_WORK = 5e6
_RUNS = 48
_LEAST_LIVES = 25
_MOST_STRETCH = 8
# The lives of one seed or run are numbered from a multiple of this.
_APART = 2**40


class _Sampler:
    def __init__(self, system: System, loads: int, order: Sequence[int]) -> None:
        self._system = system
        self._spare = system.units - system.scenario.min_working
        groups = [system.groups[index] for index in order]
        counts = [group.count for group in groups]
        sizes = np.array([[group.unit.failed**2 for group in groups]] * loads)
        start = np.cumsum(sizes).reshape(sizes.shape) - sizes
        tails, changes = np.empty(sizes.sum()), 0.0
        for (lost, index), first in np.ndenumerate(start):
            wear = system.wear(groups[index], system.units - lost)[:-1, :0:-1]
            tail = tails[first : first + wear.size].reshape(wear.shape)
            np.cumsum(wear, axis=1, out=tail[:, ::-1])
            changes += counts[index] * tail.diagonal().max() * (lost == 0)
        self._changes = changes
        """At most how many units change their level in a mean period."""
        components = [group.unit.component for group in groups]
        self._fleet = kernels.Fleet(
            np.minimum(tails, 1, out=tails),
            np.repeat(start, counts, axis=1),
            np.repeat([group.unit.failed for group in groups], counts),
            np.repeat([float(component.preventive_cost) for component in components], counts),
            np.repeat([float(component.corrective_cost) for component in components], counts),
        )


def _standard_order(system: System, labels: Sequence[tuple[int, ...]] = ()) -> list[int]:
    """The groups, in an order that depends neither on the listing nor on the units of measure."""
    lives = system.lives()

    def key(index: int) -> tuple[object, ...]:
        group = system.groups[index]
        component, label = group.unit.component, labels[group.entries[0]] if labels else ()
        costs = component.preventive_cost, component.corrective_cost
        wear = component.degradation.model_dump_json()
        return costs, group.unit.failed, f"{lives[index]:.9e}", wear, label

    return sorted(range(len(system.groups)), key=key)


class SampledOpportunities(_Sampler):
    """`system` keeps apart the entries whose thresholds may differ."""

    def __init__(self, system: System, labels: Sequence[tuple[int, ...]]) -> None:
        order = _standard_order(system, labels)
        super().__init__(system, 1, order)
        groups = [system.groups[index] for index in order]
        self._entry = np.repeat([g.entries[0] for g in groups], [g.count for g in groups])
        looks = min(1.0, self._changes) * system.units * (1 + self._spare / 20)
        self._period_work = looks + _CHANGE_WORK * self._changes

    def trial(self, thresholds: Sequence[tuple[int, int]]) -> float:
        """A rough cost, with the same random numbers at each call."""
        return self._run(thresholds, 0, math.ceil(_TRIAL_WORK / self._period_work))[0]

    def figures(self, thresholds: Sequence[tuple[int, int]], advance: Advance) -> Figures:
        affordable = _FINAL_WORK / _RUNS / self._period_work
        periods = math.ceil(max(affordable, _LEAST_LIVES * max(self._system.lives())))
        if periods > _MOST_STRETCH * affordable:
            raise SolveFailed(
                "The opportunistic rule is too large to compute, and its units' lives are too far "
                "apart to simulate. Give identical components the same thresholds, or compare the "
                "slowest units as a system of their own."
            )
        runs = np.empty((_RUNS, 2))
        for run in range(_RUNS):
            runs[run] = self._run(thresholds, run + 1, periods)
            advance(run / _RUNS)
        return _mean_figures(*runs.T)

    def _run(
        self, thresholds: Sequence[tuple[int, int]], seed: int, periods: int
    ) -> tuple[float, float]:
        upper, lower = np.array(thresholds)[self._entry].T.copy()
        # Units that wear like clockwork would otherwise cut every run at the same point of a cycle.
        warm_up = int(periods * np.random.default_rng(seed).uniform(0.2, 0.4))
        cost, visits, down = kernels.run_opportunistic(
            self._fleet, upper, lower, self._spare, seed * _APART, warm_up, periods
        )
        scenario = self._system.scenario
        return cost + scenario.setup_cost * visits + scenario.system_failure_cost * down, down


class SampledBlocks(_Sampler):
    """Block replacement under load sharing. One set of lives serves every interval."""

    def __init__(self, system: System) -> None:
        super().__init__(system, system.units, _standard_order(system))
        changes = min(float(self._fleet.failed.sum()), 3 * self._changes * max(system.lives()) + 1)
        self._run_work = (system.units + _CHANGE_WORK) * changes
        self._runs = int(max(1000, min(SAMPLED_LIVES / system.units, _FINAL_WORK / self._run_work)))
        self._renewal = system.scenario.setup_cost + self._fleet.preventive_cost.sum()
        self._dearer = self._fleet.corrective_cost - self._fleet.preventive_cost

    def cheapest(self, advance: Advance) -> int:
        ends, outages = self._lives(0, NEVER, advance)
        outages.sort()
        ends.sort(axis=0)
        every = np.unique(np.geomspace(1, outages[-1], 50_000).round().astype(np.int64))[::-1]
        out = np.searchsorted(outages, every, side="right")
        down = out * (every + 1.0) - np.append(0, np.cumsum(outages, dtype=float))[out]
        penalty = self._system.scenario.system_failure_cost
        total = penalty * down
        for unit, dearer in enumerate(self._dearer):
            total += dearer * np.searchsorted(ends[:, unit], every, side="right")
        costs = np.append(penalty, (self._renewal + total / self._runs) / every)
        return int(np.append(NEVER, every)[first_cheapest(costs)])

    def figures(self, every: int, advance: Advance) -> Figures:
        ends, outages = self._lives(1, every, advance)
        down = np.maximum(every + 1 - outages, 0) / every
        penalty = self._system.scenario.system_failure_cost
        costs = (self._renewal + (ends <= every) @ self._dearer) / every + penalty * down
        # The spread of the runs says nothing of a system failure too rare to be among them.
        return _mean_figures(costs, down, unseen=penalty / every / self._runs)

    def _lives(self, seed: int, horizon: int, advance: Advance) -> tuple[Integers, Integers]:
        """By run, the period in which each unit fails and that in which the system does."""
        ends = np.empty((self._runs, self._system.units), dtype=np.int64)
        outages = np.empty(self._runs, dtype=np.int64)
        batch = math.ceil(_CALL_WORK / self._run_work)
        for run in range(0, self._runs, batch):
            some = ends[run : run + batch]
            kernels.run_to_failure(self._fleet, seed * _APART + run * ends.shape[1], horizon, some)
            outages[run : run + batch] = np.partition(some, self._spare, axis=1)[:, self._spare]
            advance(run / self._runs)
        return ends, outages


def compile_kernels(system: System) -> None:
    """Call each kernel on a small `system`. Scenarios that need them are all slow to solve."""
    fleet = _Sampler(system, system.units, range(len(system.groups)))._fleet
    kernels.run_to_failure(fleet, 0, 1, np.empty((1, system.units), dtype=np.int64))
    kernels.run_opportunistic(fleet, fleet.failed, fleet.failed, 0, 0, 0, 1)


def _mean_figures(costs: Array, down: Array, unseen: float = 0) -> Figures:
    error = math.hypot(costs.std(ddof=1) / math.sqrt(len(costs)), unseen)
    return Figures(float(costs.mean()), max(0.0, 1 - float(down.mean())), error)
