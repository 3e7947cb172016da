"""Estimates of the two rules that tie units together, where their joint chain is too large.

A search and the figures of its winner use different seeds, so that luck is not reported as merit.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.errors import SolveFailed
from engine.core.progress import Advance, stage
from engine.models.structure import Structure
from engine.models.system import Group, System
from engine.rules.pricing.figures import NEVER, Figures, first_cheapest
from engine.rules.pricing.joint import Thresholds
from engine.rules.pricing.limits import SAMPLED_LIVES
from engine.simulation.events import Fleet
from engine.simulation.lattice_process import LatticeProcess
from engine.simulation.policies import FailureLog, LevelPolicy
from engine.simulation.simulator import simulate

# Work is counted in units looked at, each about 10 to 30 ns.
_CHANGE_WORK = 5
_FINAL_WORK = 2e8
_TRIAL_WORK = 1.5e6
_RUNS = 48
_LEAST_LIVES = 25
# The most times over that long lives may take `_FINAL_WORK`.
_MOST_OVERRUN = 8


class _Sampler:
    """It sorts the groups, so that no figure depends on their listing or the units of measure."""

    def __init__(self, system: System, labels: Sequence[tuple[int, ...]] = ()) -> None:
        exposure = system.exposure(system.units)

        def key(group: Group) -> tuple[object, ...]:
            c, label = group.unit.component, labels[group.entries[0]] if labels else ()
            home = system.structure.home[group.entries[0]]
            life, wear = f"{c.rough_life(exposure):.9e}", c.degradation.model_dump_json()
            return c.preventive_cost, c.corrective_cost, group.unit.failed, life, wear, label, home

        groups = sorted(system.groups, key=key)
        components = [g.unit.component.model_copy(update={"count": g.count}) for g in groups]
        self._system = system = replace(
            system,
            components=components,
            structure=system.structure.of_parts([group.entries[0] for group in groups]),
            lattices=[
                replace(g.unit, component=c) for g, c in zip(groups, components, strict=True)
            ],
            apart=range(len(groups)),
        )
        self._entry = np.repeat([group.entries[0] for group in groups], system.counts)
        self._process = LatticeProcess.of(system, is_timed=system.downtime_cost_rate > 0)
        self._changes = sum(g.count * (1 - g.unit.least_stay(exposure)) for g in system.groups)
        """At most how many units change their level in a mean period."""


class SampledOpportunities(_Sampler):
    """`system` keeps apart the entries whose thresholds may differ."""

    def trial(self, thresholds: Thresholds) -> float:
        """A rough cost, with the same random numbers at each call."""
        return self._run(thresholds, 0, math.ceil(_TRIAL_WORK / self._period_work()))[0]

    def price(self, thresholds: Thresholds, advance: Advance) -> Figures:
        affordable = _FINAL_WORK / _RUNS / self._period_work()
        periods = math.ceil(max(affordable, _LEAST_LIVES * max(self._system.lives())))
        if periods > _MOST_OVERRUN * affordable:
            raise SolveFailed(
                "The opportunistic rule is too large to compute, and its units' lives are too far "
                "apart to simulate. Give identical components the same thresholds, or compare the "
                "slowest units as a system of their own."
            )
        runs = np.empty((_RUNS, 3))
        for run in range(_RUNS):
            share = stage(advance, run / _RUNS, (run + 1) / _RUNS)
            runs[run] = self._run(thresholds, run + 1, periods, share)
        costs, down, time_down = runs.T
        if not self._system.downtime_cost_rate:
            # Its ratio to the inspections down hardly varies, and one more run gives that.
            timed = LatticeProcess.of(self._system, is_timed=True)
            _, found, lasting = self._run(thresholds, 1, periods, lambda done: advance(1), timed)
            time_down = down * (lasting / found if found else 0)
        return _mean_figures(costs, down, 1 - float(time_down.mean()))

    def _period_work(self) -> float:
        system = self._system
        looks = (
            min(1.0, self._changes)
            * system.units
            * (1 + max(system.structure.spare) / 20)
            * (1 + len(self._process.weights) / 2)
        )
        return looks + _CHANGE_WORK * self._changes

    def _run(
        self,
        thresholds: Thresholds,
        seed: int,
        periods: int,
        advance: Advance = lambda done: None,
        process: LatticeProcess | None = None,
    ) -> Array:
        """One run's cost per period, its share of inspections down, and that of time."""
        policy = LevelPolicy(*np.array(thresholds)[self._entry].T.copy())
        # Units that wear like clockwork would otherwise cut every run at the same point of a cycle.
        warm_up = int(periods * np.random.default_rng(seed).uniform(0.2, 0.4))
        run = simulate(
            self._system,
            policy,
            runs=1,
            periods=periods,
            warm_up=warm_up,
            seed=seed,
            process=process or self._process,
            advance=advance,
        )
        return (
            np.hstack([run.spend + run.loss(self._system), run.periods_down, run.time_down])
            / periods
        )


class SampledBlocks(_Sampler):
    """Block replacement under load sharing. One set of lives serves every interval.

    It knows only in which period a unit fails, and so no time down.
    """

    def __init__(self, system: System) -> None:
        super().__init__(system)
        fleet = Fleet.of(self._system)
        changes = min(float(fleet.last_level.sum()), 3 * self._changes * max(system.lives()) + 1)
        affordable = _FINAL_WORK / ((system.units + _CHANGE_WORK) * changes)
        self._runs = int(max(1000, min(SAMPLED_LIVES / system.units, affordable)))
        self._renewal = system.setup_cost + fleet.costs[0].sum()
        self._dearer = fleet.costs[1] - fleet.costs[0]

    def cheapest(self, advance: Advance) -> int:
        ends, outages = self._lives(0, NEVER, advance)
        outages.sort()
        ends.sort(axis=0)
        every = np.unique(np.geomspace(1, outages[-1], 50_000).round().astype(np.int64))[::-1]
        out = np.searchsorted(outages, every, side="right")
        down = out * (every + 1.0) - np.append(0, np.cumsum(outages, dtype=float))[out]
        penalty = self._system.system_failure_cost
        total = penalty * down
        for unit, dearer in enumerate(self._dearer):
            total += dearer * np.searchsorted(ends[:, unit], every, side="right")
        costs = np.append(penalty, (self._renewal + total / self._runs) / every)
        return int(np.append(NEVER, every)[first_cheapest(costs)])

    def price(self, every: int, advance: Advance) -> Figures:
        ends, outages = self._lives(1, every, advance)
        down = np.maximum(every + 1 - outages, 0) / every
        penalty = self._system.system_failure_cost
        costs = (self._renewal + (ends <= every) @ self._dearer) / every + penalty * down
        # The spread of the runs says nothing of a system failure too rare to be among them.
        costs += self._system.inspection_cost
        return _mean_figures(costs, down, None, unseen=penalty / every / self._runs)

    def _lives(self, seed: int, horizon: int, advance: Advance) -> tuple[Integers, Integers]:
        """By run, the period in which each unit fails and that in which the system does."""
        log = FailureLog(np.full((self._runs, self._system.units), NEVER))
        # Only the log is read, and a series system takes the simulator least time to watch.
        series = replace(self._system, structure=Structure.flat(0, len(self._system.groups)))
        simulate(
            series,
            log,
            runs=self._runs,
            periods=horizon,
            seed=seed,
            process=self._process,
            advance=advance,
        )
        return log.periods, self._system.structure.failure_times(log.periods, self._system.counts)


def compile_kernels(system: System) -> None:
    """Run both on a small `system`. Scenarios that need them are all slow to solve."""
    SampledOpportunities(system)._run(((1, 1),) * len(system.components), 0, 1)
    SampledBlocks(system).price(1, lambda done: None)


def _mean_figures(costs: Array, down: Array, time_up: float | None, unseen: float = 0) -> Figures:
    error = math.hypot(costs.std(ddof=1) / math.sqrt(len(costs)), unseen)
    return Figures(float(costs.mean()), max(0.0, 1 - float(down.mean())), time_up, error)
