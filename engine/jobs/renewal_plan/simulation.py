"""Prices a policy by running it, in batches that do not depend on the number of threads."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.progress import Advance
from engine.core.threads import in_parallel, machine_cores
from engine.jobs.renewal_plan.courses import Recursions
from engine.jobs.renewal_plan.kernels.recursion import Tariff
from engine.jobs.renewal_plan.kernels.runs import FIGURES, Lattices, Ledger, Members, run_policy
from engine.jobs.renewal_plan.resolution import money_scale
from engine.jobs.renewal_plan.stock import Stock, affordable, unit_of
from engine.models.wear import INSPECTED_WEARS

# In periods of single assets.
_BATCH, _ROUND = 100_000, 5_000_000


class PlanPolicy(NamedTuple):
    """Each period, the jobs that gain most under this tariff's recursions, within the budget."""

    tariff: Tariff
    is_worst_first: bool = False
    """If so, the tariff serves only to price the runs."""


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
        self._table = np.zeros((len(stock.discounts), len(stock.cohorts.mass)), np.float32)
        self._tariff: Tariff | None = None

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
        if policy.tariff is not self._tariff:
            renewals = self.recursions.follow(policy.tariff, self._table).renewals.sum()
            self._tariff, self._base = policy.tariff, renewals + stock.failed_today
        budgets, each = affordable(stock.scenario.budgets()), max(_BATCH // self.work, 1)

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
                policy.tariff,
                self._table,
                budgets,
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
        return self._base + np.concatenate(losses)


def _members(stock: Stock, entry: Integers) -> tuple[Members, Lattices]:
    assets, cohorts, cohort = stock.assets, stock.cohorts, stock.cohort[entry]
    measured = [grid for grid in stock.grids if grid.model.is_on_lattice]
    lattice = np.full(len(stock.scenario.classes), -1)
    lattice[[grid.place for grid in measured]] = np.arange(len(measured))
    wears = [grid.model.degradation for grid in measured]
    parameters = [wear.draw_parameters(stock.scenario.period) for wear in wears]
    scale, failure = money_scale(assets)[entry], (assets.corrective + assets.consequence)[entry]
    members = Members(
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
