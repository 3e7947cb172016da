"""The nested search: the best decisions for each interval, and the best interval."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import SolveFailed
from engine.core.figures import figure
from engine.jobs.program.availability import Constraint
from engine.jobs.program.cost_model import CostModel, Performance, share_up
from engine.jobs.program.interval_range import IntervalRange, interval_range
from engine.jobs.program.interval_search import TOLERANCE, GlobalSearch, Objective
from engine.jobs.program.kernels.cycle import DECISION

_CYCLES_AT_ONCE = 50_000
# A search may try as many intervals as take about a minute, within these numbers.
_FEWEST_INTERVALS, _MOST_INTERVALS = 400, 4000
# A cheap plan may meet `min_availability` only in a range this narrow, in log interval.
_WINDOW = 0.004


@dataclass(frozen=True)
class Plan:
    """The best interval and decisions, and what the search saw on the way."""

    model: CostModel
    interval: float
    calendar: float
    """The calendar time from one down to the next."""
    cycles: Array
    """One row for each component."""
    figures: Performance
    curve: dict[float, Performance]
    gap: float
    span: IntervalRange | None
    """Where the interval was searched for, unless it was given."""
    complete: bool
    unconstrained: "Plan | None" = None
    """The cheapest plan, where it misses `min_availability`."""


def optimise(model: CostModel) -> Plan:
    free, target = _Optimiser(model, 0).plan(), model.scenario.min_availability
    if not target or free.figures.availability >= target:
        return free
    return replace(_Optimiser(model, target).plan(), unconstrained=free)


class _Optimiser:
    def __init__(self, model: CostModel, min_availability: float) -> None:
        self._model, self._constraint = model, Constraint(model, min_availability)
        self._curve: dict[float, Performance] = {}
        self._bounds: dict[float, float] = {}

    def plan(self) -> Plan:
        if (given := self._model.scenario.interval) is not None:
            return self._finish(given, None, complete=True)
        span = interval_range(self._model.scenario, self._model.typical_lives)
        if self._constraint.target:
            search = self._constrained_search(span)
        else:
            search = GlobalSearch(self._objective(), span)
            search.run()
        return self._finish(search.best, span, search.complete)

    def _objective(self) -> Objective:
        model = self._model
        narrow = np.column_stack([model.typical_lives, model.spreads])[model.narrow]
        affordable = int(60e6 / model.efforts.sum())
        return Objective(
            values=self._costs,
            floor=model.least_cost,
            narrow_lives=narrow,
            finest=max(1e-4 * float(model.spreads.min()), 1e-11),
            budget=min(max(affordable, _FEWEST_INTERVALS), _MOST_INTERVALS),
        )

    def _constrained_search(self, span: IntervalRange) -> GlobalSearch:
        model, constraint, by_cost = self._model, self._constraint, self._objective()

        def unavailability(intervals: Array) -> tuple[Array, Array]:
            lost = np.concatenate(list(map(constraint.least_unavailability, self._runs(intervals))))
            return lost, in_downs(intervals) if by_cost.narrow_lives.size else lost

        def in_downs(intervals: Array) -> Array:
            return np.asarray(model.scenario.down_duration / model.calendar(intervals))

        # First find an interval at which the target can be met at all.
        by_time = replace(by_cost, values=unavailability, floor=in_downs)
        reach = GlobalSearch(by_time, replace(span, practical_low=span.low))
        reach.run()
        seeds = reach.intervals[share_up(reach.values) >= constraint.target][-1:].tolist()
        self._visit(np.array(seeds))
        if reach.best >= span.practical_low or not self._curve:
            seeds.append(reach.best)
            self._visit(np.array(seeds))
        if not self._curve:
            raise self._unreachable(reach.best, reach.least)

        # The dual bound is continuous where the cost jumps, so it shows where to look.
        by_cost = replace(by_cost, finest=1e-11, budget=min(by_cost.budget, 600))
        dual = GlobalSearch(replace(by_cost, values=self._dual_bounds), span)
        dual.run(seeds)
        primal = GlobalSearch(replace(by_cost, budget=len(dual.intervals) + by_cost.budget), span)
        primal.add(dual.intervals)
        if dual.least < primal.least * (1 - 100 * TOLERANCE):
            hopeful = np.minimum(dual.values[:-1], dual.values[1:]) < primal.least
            edges = np.log(np.column_stack([dual.intervals[:-1], dual.intervals[1:]])[hopeful])
            spacing = max(_WINDOW, float(np.diff(edges).sum()) / (by_cost.budget / 3))
            for left, right in edges:
                grid = np.linspace(left, right, 2 + int((right - left) / spacing))
                primal.add(np.exp(grid[1:-1]))
            primal.refine()
        # Whatever the second search may have missed lies within the optimality gap.
        primal.complete = dual.complete
        return primal

    def _runs(self, intervals: Array) -> list[Array]:
        size = max(_CYCLES_AT_ONCE // len(self._model.counts), 1)
        return [intervals[start : start + size] for start in range(0, len(intervals), size)]

    def _visit(self, intervals: Array) -> None:
        """Put these intervals on the curve, where they meet the constraint."""
        model = self._model
        for run in self._runs(np.array([at for at in intervals if at not in self._bounds])):
            cycles = model.cycles(run)
            if not self._constraint.target:
                self._curve.update(zip(run.tolist(), model.figures(run, cycles), strict=True))
                continue
            for interval, cheapest in zip(run.tolist(), cycles, strict=True):
                fitted, self._bounds[interval] = self._constraint.fit(interval, cheapest)
                if fitted is not None:
                    self._curve[interval] = model.figures(np.array([interval]), fitted[None])[0]

    def _costs(self, intervals: Array) -> tuple[Array, Array]:
        self._visit(intervals)
        found = [self._curve.get(interval) for interval in intervals.tolist()]
        rows = [(at.cost, at.steady_cost) if at else (math.inf, math.inf) for at in found]
        costs, steady = np.array(rows).T
        return costs, steady

    def _dual_bounds(self, intervals: Array) -> tuple[Array, Array]:
        steady = self._costs(intervals)[1]
        bounds = np.array([self._bounds[interval] for interval in intervals.tolist()])
        return bounds, np.minimum(steady, bounds)

    def _finish(self, interval: float, span: IntervalRange | None, complete: bool) -> Plan:
        model, at = self._model, np.array([interval])
        cycles, bound = self._constraint.fit(interval, model.cycles(at)[0])
        if cycles is None:
            raise self._unreachable(interval, self._constraint.least_unavailability(at)[0])
        # Report the cost of the decisions as they are written down, which is what a user posts.
        cycles = model.cycles(at, decisions=cycles[:, DECISION].copy())[0]
        figures = self._curve[interval] = model.figures(at, cycles[None])[0]
        bound = min([bound, *self._bounds.values()]) if self._constraint.target else figures.cost
        gap = max(1 - bound / figures.cost, 0.0) if figures.cost else 0.0
        calendar = float(model.calendar(interval))
        return Plan(model, interval, calendar, cycles, figures, self._curve, gap, span, complete)

    def _unreachable(self, interval: float, unavailability: float) -> SolveFailed:
        # Rounded down, so that the figure can be asked for as it stands.
        digits = min(6 + max(-math.floor(math.log10(max(unavailability, 1e-9))) - 2, 0), 13)
        best = max(math.floor((1 - unavailability - 1e-13) * 10**digits) / 10**digits, 0)
        return SolveFailed(
            f"min_availability {self._model.scenario.min_availability!r} cannot be met. The best "
            f"availability that can be reached is {best:.{digits}f}, at interval "
            f"{figure(interval)}. "
            "Lower min_availability, shorten down_duration or repair_duration, or leave more of "
            "the interval and the decisions open."
        )
