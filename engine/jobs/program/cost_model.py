"""All the components of a program as arrays, evaluated for many intervals at once."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.threads import in_parallel
from engine.jobs.program.kernels.cycle import (
    CAUSES,
    COLUMNS,
    DOWNS,
    REPAIR,
    SOFT_FAILURE,
    Evaluator,
)
from engine.jobs.program.policies.component import Component
from engine.jobs.program.scenario import ProgramScenario

# Work is cut into tiles of about this many microseconds, with a progress report every few tiles.
_TILE_EFFORT = 4000
_TILES_AT_ONCE = 4
# With less relative spread, a life can make the cost dip sharply at whole fractions of it.
_NARROW = 0.25


def share_up(share_lost: Array) -> Array:
    """The availability. It is rounded, so that 0.7 lost in 10 meets a target of 0.93."""
    return np.maximum(1 - share_lost, 0.0).round(15)


class Performance(NamedTuple):
    """A program at one interval."""

    cost: float
    breakdown: Array
    """Cost rates: set-up, then each of `CAUSES`."""
    availability: float
    steady_cost: float
    """The cost without the parts that can dip sharply at a nearby interval."""


class CostModel:
    def __init__(
        self,
        scenario: ProgramScenario,
        components: Sequence[Component],
        tick: Callable[[float], None],
    ) -> None:
        """`tick` is told, many times a second, how many more whole programs were evaluated."""
        self.scenario, self.components, self.tick = scenario, components, tick
        described = []
        members: dict[Evaluator, tuple[list[int], list[tuple[float, ...]]]] = {}
        for index, each in enumerate(components):
            described.append((
                each.count, each.decision(), each.largest_decision(), each.repair_time(),
                each.effort(), *each.life(), *each.prices(),
            ))  # fmt: skip
            rows, parameters = members.setdefault(each.evaluator(), ([], []))
            rows.append(index)
            parameters.append(each.parameters())
            if index % 200 == 199:
                tick(0)
        columns = np.array(described, dtype=float).T.copy()
        self.counts, self.given, self.largest, self.repair_times, self.efforts = columns[:5]
        self.mean_lives, self.typical_lives, self.spreads, self.tail_indices = columns[5:9]
        self.prices = columns[9:].T.copy()
        self.narrow = self.spreads < _NARROW
        # The components that share an evaluator are evaluated together.
        self._groups = [
            (evaluator, np.array(rows), np.array(parameters, dtype=float))
            for evaluator, (rows, parameters) in members.items()
        ]

    def cycles(
        self,
        intervals: Array,
        rows: Integers | None = None,
        decisions: Array | None = None,
        prices: Array | None = None,
    ) -> Array:
        """The cycles of the components in `rows`, which ascend, as [interval, row, column].

        `decisions` and `prices` stand in for the scenario's own, with one entry for each row.
        """
        rows = np.arange(len(self.counts)) if rows is None else rows
        decisions = self.given[rows] if decisions is None else decisions
        prices = self.prices[rows] if prices is None else prices
        cycles = np.empty((len(intervals), len(rows), COLUMNS))
        tiles: list[tuple[Evaluator, Array, Integers, slice]] = []
        for evaluator, members, parameters in self._groups:
            inside = np.minimum(np.searchsorted(members, rows), len(members) - 1)
            chosen = np.flatnonzero(members[inside] == rows)
            if not chosen.size:
                continue
            effort = np.cumsum(self.efforts[rows[chosen]])
            height = max(int(_TILE_EFFORT / effort[-1]), 1)
            edges = np.flatnonzero(np.diff(effort // _TILE_EFFORT)) + 1
            for part in np.split(chosen, edges) if edges.size else [chosen]:
                tile = evaluator, parameters[inside[part]], part
                tiles += [(*tile, slice(i, i + height)) for i in range(0, len(intervals), height)]

        def work(start: int, stop: int) -> None:
            for evaluator, parameters, part, run in batch[start:stop]:
                out = np.empty((len(intervals[run]), len(part), COLUMNS))
                evaluator(parameters, prices[part], decisions[part], intervals[run], out)
                cycles[run, part] = out

        for first in range(0, len(tiles), _TILES_AT_ONCE):
            batch = tiles[first : first + _TILES_AT_ONCE]
            in_parallel(work, len(batch), threaded=len(tiles) > len(self._groups))
            self.tick(len(batch) / len(tiles) * len(intervals) * len(rows) / len(self.counts))
        return cycles

    def calendar(self, interval: Array | float) -> Array | float:
        """The calendar time from one down to the next."""
        stopped = self.scenario.down_duration if self.scenario.clock_stops_during_down else 0.0
        return interval + stopped

    def unit_costs(self, interval: float, cycles: Array) -> Array:
        """One unit's cost rates, as [component, cause]."""
        length = cycles[:, DOWNS, None] * self.calendar(interval)
        return cycles[:, : len(CAUSES)] * self.prices / length

    def failed_shares(self, interval: float, cycles: Array) -> Array:
        """The share of calendar time that one unit of each component lies failed."""
        return np.minimum(cycles[:, SOFT_FAILURE] / (cycles[:, DOWNS] * self.calendar(interval)), 1)

    def figures(self, intervals: Array, cycles: Array) -> list[Performance]:
        """The whole program's figures, from the cycles of all its components."""
        calendar = self.calendar(intervals)
        rates = cycles[..., : len(CAUSES)] * (self.counts / cycles[..., DOWNS])[..., None]
        costs = rates * self.prices
        breakdown = np.empty((len(intervals), 1 + len(CAUSES)))
        breakdown[:, 0], breakdown[:, 1:] = self.scenario.setup_cost, costs.sum(axis=1)
        breakdown /= np.reshape(calendar, (-1, 1))
        down_time = self.scenario.down_duration + (rates[..., REPAIR] * self.repair_times).sum(1)
        can_dip = self.narrow & (intervals[:, None] < 2 * self.typical_lives)
        costs[..., [REPAIR, SOFT_FAILURE]] *= ~can_dip[..., None]
        steady = (self.scenario.setup_cost + costs.sum(axis=(1, 2))) / calendar
        cost, availability = breakdown.sum(axis=1).tolist(), share_up(down_time / calendar).tolist()
        return list(map(Performance, cost, breakdown, availability, steady.tolist()))

    def least_cost(self, intervals: Array) -> Array:
        """A floor under the cost rate at these intervals and at all shorter ones.

        Each down is paid for, and each unit is replaced at the latest one down after it fails.
        """
        replacement = self.counts * self.prices[:, :2].min(axis=1)
        renewals = (replacement / (self.mean_lives + intervals[:, None])).sum(axis=1)
        setup, stopped = self.scenario.setup_cost, self.calendar(0.0)
        floor = (setup + renewals * intervals) / self.calendar(intervals)
        return np.minimum(floor, setup / stopped) if stopped else floor
