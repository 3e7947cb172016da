"""Sums up the runs of the chosen plan: its periods, the fleet at the horizon and the work list."""

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array, Integers
from engine.jobs.renewal_plan.ageing import hazards_between
from engine.jobs.renewal_plan.bands import Banding
from engine.jobs.renewal_plan.dates import period_dates, period_starts
from engine.jobs.renewal_plan.kernels import runs
from engine.jobs.renewal_plan.resolution import life_of, unit_of
from engine.jobs.renewal_plan.result import PlanPercentiles, PlanPeriod
from engine.jobs.renewal_plan.simulation import PlanSimulator
from engine.jobs.renewal_plan.stock import Stock
from engine.jobs.renewal_plan.work_list import FAILED_TODAY, RECORD


class Outcomes:
    def __init__(self, simulator: PlanSimulator) -> None:
        self._stock, self._entry = simulator.recursions.stock, simulator.entry
        self._members, self._periods = simulator.members, self._stock.scenario.period_count
        self._figures: list[Array] = []
        self._leaves = np.zeros((2 * self._periods + 1, len(self._entry)), np.uint16)
        self._gains, self._end_charge = np.zeros(len(self._entry)), 0.0
        self.banding, self.runs = Banding(self._stock), 0

    def record(self, ledger: runs.Ledger) -> None:
        self.runs += len(ledger.loss)
        self._figures.append(ledger.figures)
        count, members = len(self._entry), self._members
        places = ledger.leaves.astype(np.int64) * count + np.arange(count)
        np.add.at(self._leaves.ravel(), places.ravel(), np.uint16(1))
        self._gains += ledger.gains.sum(axis=0)
        saved = np.minimum(self._stock.cohorts.last_gain[ledger.last_slot], 0)
        self._end_charge += float((members.preventive + members.scale * saved).sum())
        self.banding.record(ledger.last_slot)

    @property
    def end_charge(self) -> float:
        return self._end_charge / self.runs * self._stock.discounts[-1]

    def periods(self, prices: Array, unplanned_failures: Array) -> list[PlanPeriod]:
        """`prices` are in the money of each period."""
        stock, figures = self._stock, np.concatenate(self._figures)
        assets, budgets = stock.assets, stock.scenario.budgets()
        failed = assets.tally * assets.is_failed
        figures[:, 0, [runs.CORRECTIVE, runs.PAID]] += failed @ assets.corrective
        figures[:, 0, runs.CONSEQUENCE] += failed @ assets.consequence
        figures[:, 0, [runs.FAILURES, runs.FAILED]] += failed.sum()
        planned = figures[..., runs.PLANNED]
        # Three jobs of 0.1 sum to a hair over 0.3.
        planned = np.where(np.isclose(planned, budgets, rtol=1e-10, atol=0), budgets, planned)
        means, most = figures.mean(axis=0), planned.max(axis=0)
        # The bound has no price for a period with no money. Its best job gives one.
        prices = np.where(stock.usable_budgets > 0, prices, means[:, runs.BEST_GAIN])
        prices *= stock.discounts[:-1]
        spend = _percentiles(planned + figures[..., runs.PAID])
        failures = _percentiles(figures[..., runs.FAILED])
        times = zip(period_starts(stock.scenario), period_dates(stock.scenario), strict=True)
        return [
            PlanPeriod(
                start=start,
                date=date,
                budget=None if np.isinf(budgets[t]) else budgets[t],
                budget_price=prices[t],
                preventive_spend=np.clip(means[t, runs.PLANNED], planned[:, t].min(), most[t]),
                most_preventive_spend=most[t],
                corrective_spend=means[t, runs.CORRECTIVE],
                consequence=means[t, runs.CONSEQUENCE],
                preventive_count=means[t, runs.JOBS],
                failure_count=means[t, runs.FAILURES],
                failure_based_count=unplanned_failures[t] + (t == 0) * failed.sum(),
                spend=spend[t],
                failures=failures[t],
            )
            for t, (start, date) in enumerate(times)
        ]

    def work_list(self) -> NDArray[np.void]:
        """Soonest first and, within a period, the dearest to defer first."""
        assets, periods = self._stock.assets, self._periods
        planned = np.where(assets.is_failed[self._entry], FAILED_TODAY, self._median_periods())
        keys, row, counts = np.unique(
            self._entry * (periods + 2) + planned + 1, return_inverse=True, return_counts=True
        )
        entry, period = keys // (periods + 2), keys % (periods + 2) - 1
        is_failed, has_job = period == FAILED_TODAY, (period >= 0) & (period < periods)
        jobs = np.bincount(row, self._leaves[:-1:2].sum(axis=0, dtype=np.int64))
        records = np.empty(len(keys), RECORD)
        records["entry"], records["count"], records["period"] = entry, counts, period
        deferring = np.bincount(row, self._gains) / np.maximum(jobs, 1)
        records["cost_of_deferring"] = np.where(has_job, deferring, np.nan)
        records["cost"] = np.where(is_failed, assets.corrective[entry], assets.preventive[entry])
        waits = np.column_stack([period.clip(0), np.ones_like(period)])
        chances = np.where(is_failed[:, None], 1, _chances_if_left(self._stock, entry, waits))
        records["failure_probability"], records["first_period_failure_probability"] = chances.T
        return records[np.lexsort((entry, -chances[:, 0] * ~has_job, -deferring * has_job, period))]

    def _median_periods(self) -> Integers:
        """Kaplan and Meier's, in which a run where the asset fails first counts until then."""
        count = len(self._entry)
        in_service, unplanned = np.full(count, float(self.runs)), np.ones(count)
        median = np.zeros(count, np.int64)
        for planned, failed in zip(self._leaves[:-1:2], self._leaves[1::2], strict=True):
            unplanned *= 1 - planned / np.maximum(in_service, 1)
            in_service -= planned + failed
            median += unplanned > 0.5
        return median


def _percentiles(values: Array) -> list[PlanPercentiles]:
    columns = np.percentile(values, [5, 50, 95], axis=0, method="inverted_cdf").T
    return [PlanPercentiles(p05=low, p50=middle, p95=high) for low, middle, high in columns]


def _chances_if_left(stock: Stock, entry: Integers, waits: Integers) -> Array:
    """Those of failing within so many periods. `waits` has a row for each of `entry`."""
    chances, period = np.empty(waits.shape), stock.scenario.period
    group, worn = stock.assets.group[entry], stock.assets.worn[entry]
    for grid in stock.grids:
        rows = np.flatnonzero(group == grid.place)
        if grid.model.is_aged:
            ages = worn[rows, None, None] + period * waits[rows, :, None] * np.arange(2)
            chances[rows] = -np.expm1(-hazards_between(life_of(grid), ages)[..., 0])
            continue
        unit = unit_of(grid)
        matrix, failed_by = unit.transition(period), [np.eye(1, grid.levels + 1, grid.levels)[0]]
        for _ in range(waits[rows].max()):
            failed_by.append(matrix @ failed_by[-1])
        below, part = np.divmod(np.minimum(worn[rows, None] / unit.spacing, grid.levels - 1), 1)
        table, level = np.array(failed_by), below.astype(np.int64)
        chances[rows] = (1 - part) * table[waits[rows], level] + part * table[
            waits[rows], level + 1
        ]
    return np.where(waits > 0, chances.clip(0, 1), 0)
