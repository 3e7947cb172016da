"""Prices a policy by running it, in batches that do not depend on the number of threads."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.progress import Advance
from engine.core.threads import in_parallel, machine_cores
from engine.jobs.renewal_plan.courses import Recursions
from engine.jobs.renewal_plan.kernels.recursion import GainTable, Tariff
from engine.jobs.renewal_plan.kernels.runs import FIGURES, Lattices, Ledger, Members, run_policy
from engine.jobs.renewal_plan.resolution import money_scale, unit_of
from engine.jobs.renewal_plan.stock import Stock
from engine.models.wear import INSPECTED_WEARS

# In periods of single assets.
_BATCH, _ROUND = 100_000, 1_500_000
FINAL, TUNING = range(2)
"""The streams of random numbers. A policy is priced on others than it was chosen by."""


class PlanPolicy(NamedTuple):
    """Each period, the jobs that gain most under the recursions of `ranking`, within the budget."""

    ranking: Tariff
    control: Tariff
    """Its recursions take the luck out of a run's cost. Any tariff gives the same mean."""
    budgets: Array
    queue: float = 0.0
    """It ranks by `control` instead, unless the jobs that pay would fill so many budgets."""
    is_worst_first: bool = False
    """If so, it goes by the chance of failing instead, among those due with no budget."""


class _Gains:
    """The table of the tariff that was last asked for."""

    def __init__(self, recursions: Recursions) -> None:
        self._recursions, stock = recursions, recursions.stock
        self.table = np.zeros((len(stock.discounts), len(stock.cohorts.mass)), np.float32)
        self._tariff: Tariff | None = None
        self.all_renewed = 0.0
        """The value if every asset were replaced today, at no price."""

    def of(self, tariff: Tariff) -> GainTable:
        if tariff is not self._tariff:
            courses = self._recursions.follow(tariff, self.table)
            self._tariff, self.all_renewed = tariff, float(courses.renewals.sum())
        return self.table


class PlanSimulator:
    def __init__(self, recursions: Recursions) -> None:
        self.recursions, stock = recursions, recursions.stock
        order = np.argsort(stock.cohort, kind="stable")
        self.entry: Integers = np.repeat(order, stock.assets.tally[order])
        """For each single asset, its place in the register."""
        self.members, self._lattices = _members(stock, self.entry)
        self.work = len(self.entry) * stock.scenario.period_count
        """Of one run, in periods of single assets."""
        self._tracks = stock.cohorts.chances.T.copy(), stock.is_due.T.copy()
        self._control, self._ranking = _Gains(recursions), _Gains(recursions)

    def costs(
        self,
        policy: PlanPolicy,
        runs: int,
        stream: int,
        advance: Advance,
        record: Callable[[Ledger], None] = lambda ledger: None,
    ) -> Array:
        """The present cost of each run. Equal `stream`s give equal luck."""
        stock, count = self.recursions.stock, len(self.entry)
        table = self._control.of(policy.control)
        ranks = table if policy.ranking is policy.control else self._ranking.of(policy.ranking)
        budgets, each = policy.budgets, max(_BATCH // self.work, 1)

        def batch(first: int) -> Ledger:
            size = min(each, runs - first)
            ledger = Ledger(
                np.empty(size),
                np.empty((size, len(budgets), FIGURES)),
                np.empty((size, count), np.int32),
                np.zeros((size, count)),
                np.empty((size, count), np.int64),
            )
            random = np.random.default_rng([stock.scenario.seed, stream, first])
            run_policy(
                stock.cohorts,
                self.members,
                self._lattices,
                *self._tracks,
                policy.control,
                table,
                ranks,
                budgets,
                float(policy.queue),
                policy.is_worst_first,
                random,
                ledger,
            )
            return ledger

        losses, firsts = [], range(0, runs, each)
        at_once = max(_ROUND // (each * self.work), min(machine_cores(), 8))
        for done in range(0, len(firsts), at_once):
            advance(done / len(firsts))
            some = firsts[done : done + at_once]
            shares = in_parallel(lambda a, b: list(map(batch, some[a:b])), len(some))  # noqa: B023
            for ledger in (ledger for share in shares for ledger in share):
                record(ledger)
                losses.append(ledger.loss)
        return self._control.all_renewed + stock.failed_today + np.concatenate(losses)


def _members(stock: Stock, entry: Integers) -> tuple[Members, Lattices]:
    assets, cohorts, cohort = stock.assets, stock.cohorts, stock.cohort[entry]
    measured = [grid for grid in stock.grids if grid.model.is_on_lattice]
    lattice = np.full(len(stock.scenario.classes), -1)
    lattice[[grid.place for grid in measured]] = np.arange(len(measured))
    wears = [grid.model.degradation for grid in measured]
    parameters = [wear.draw_parameters(stock.scenario.period) for wear in wears]
    scale, failure = money_scale(assets)[entry], (assets.corrective + assets.consequence)[entry]
    members = Members(
        entry=entry,
        start=stock.slot[entry],
        worn=assets.worn[entry],
        new_slot=cohorts.first_slot[cohort],
        to_level=cohorts.first_level[cohort] - cohorts.first_slot[cohort],
        preventive=assets.preventive[entry],
        corrective=assets.corrective[entry],
        consequence=assets.consequence[entry],
        scale=scale,
        unpriced=failure - scale * cohorts.ratio[cohort],
        lattice=lattice[assets.group[entry]],
    )
    return members, Lattices(
        np.array([INSPECTED_WEARS.index(type(wear)) for wear in wears], np.int64),
        np.concatenate([[], *parameters]),
        np.cumsum([0, *map(len, parameters)]),
        np.array([unit_of(grid).spacing for grid in measured], float),
        np.array([grid.levels for grid in measured], np.int64),
    )
