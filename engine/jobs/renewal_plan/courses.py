"""Runs the recursions of a whole stock under one tariff."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.progress import Advance
from engine.core.threads import in_parallel
from engine.jobs.renewal_plan.kernels.recursion import (
    RENEWALS,
    ROUNDING,
    VALUE,
    GainTable,
    Tariff,
    recurse,
)
from engine.jobs.renewal_plan.stock import Stock

_MOST_BLOCKS = 16
_STEPS_WORTH_THREADS, _STEPS_AT_ONCE = 2e6, 5e7
_NO_TABLE = np.empty((0, 0), np.float32)


class Courses(NamedTuple):
    """What the assets do under a tariff. Each has a row for each block of cohorts."""

    value: Array
    """The present cost, with the prices paid and less the rounding of corners."""
    cost: Array
    """The present cost itself."""
    renewals: Array
    """The value if all were replaced today, at no price."""
    spend: Array
    failures: Array
    """Weighted as the cohorts' `mass` is."""


class Recursions:
    def __init__(self, stock: Stock, advance: Advance) -> None:
        self.stock, self.advance = stock, advance
        self.steps = float(stock.steps.sum())
        # Blocks are fixed, so that no sum depends on the number of threads.
        count = min(_MOST_BLOCKS, len(stock.steps))
        self._edges = np.arange(count + 1) * len(stock.steps) // count
        self._blocks: Integers = np.repeat(np.arange(count), np.diff(self._edges))
        self._at_once = max(int(_STEPS_AT_ONCE / stock.steps.max()), 1)

    def follow(
        self, tariff: Tariff, table: GainTable = _NO_TABLE, mass: Array | None = None
    ) -> Courses:
        cohorts = self.stock.cohorts if mass is None else self.stock.cohorts._replace(mass=mass)
        count, periods = len(self._edges) - 1, len(tariff.price)
        totals, (spend, failures) = np.zeros((count, 3)), np.zeros((2, count, periods))

        def some_blocks(start: int, stop: int) -> None:
            end = int(self._edges[stop])
            for first in range(self._edges[start], end, self._at_once):
                last = min(first + self._at_once, end)
                recurse(cohorts, tariff, first, last, self._blocks, totals, spend, failures, table)

        # In rounds, between which the solve can be stopped.
        stride = max(int(count * 4 * _STEPS_AT_ONCE / self.steps), 2)
        for done in range(0, count, stride):
            self.advance(0)
            in_parallel(
                lambda start, stop: some_blocks(done + start, done + stop),  # noqa: B023
                min(stride, count - done),
                self.steps > _STEPS_WORTH_THREADS,
            )
        if len(table):
            table[-1] = cohorts.last_gain
        paid = spend @ (tariff.price * self.stock.discounts[:-1])
        cost = totals[:, VALUE] + totals[:, ROUNDING] - paid
        return Courses(totals[:, VALUE], cost, totals[:, RENEWALS], spend, failures)

    def flat(self, cap: float) -> Tariff:
        """Money at no price, for every asset that costs no more than `cap`."""
        periods = self.stock.scenario.period_count
        return Tariff(np.zeros(periods), np.zeros(periods), np.full(periods, float(cap)))
