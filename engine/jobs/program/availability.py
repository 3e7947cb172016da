"""Meeting `min_availability` at one interval.

The downs leave a budget of repair time, and each component's `every` spends some of it: a knapsack
problem. Repair time gets the price at which the components' own best choices just fit, which also
bounds the cost from below (Lagrangian duality). The slack that is left is then spent on the best
combination of nearby choices.
"""

import math

import numpy as np

from engine.core.arrays import Array, Integers
from engine.jobs.program.cost_model import CostModel
from engine.jobs.program.kernels.cycle import CAUSES, DECISION, DOWNS, REPAIR
from engine.jobs.program.policies.component import Periodic

# Kept clear of the budget, so that the reported availability is not short by a rounding.
_MARGIN = 1e-14
_PRICE_ROUNDS = 60
_NEARBY = (-3, -2, -1, 1, 2, 3)
# The slack is shared among this many components, keeping this many combinations at a time.
_CORE, _FRONT = 24, 400


class Constraint:
    def __init__(self, model: CostModel, target: float) -> None:
        self._model, self.target = model, target
        self._timed = np.flatnonzero(model.repair_times > 0)
        self._free = np.flatnonzero((model.repair_times > 0) & np.isnan(model.given))
        # At these prices, a component's cheapest decision is the one with the least repair time.
        self._time_prices = np.zeros_like(model.prices)
        self._time_prices[:, REPAIR] = model.repair_times
        # Only `every` can be moved by a few downs.
        self._counted = [isinstance(model.components[row], Periodic) for row in self._free.tolist()]

    def least_unavailability(self, intervals: Array) -> Array:
        """The share of time lost when every decision serves availability alone."""
        model, rows = self._model, self._timed
        cycles = model.cycles(intervals, rows, prices=self._time_prices[rows])
        lost = model.scenario.down_duration + self._times(cycles, rows).sum(axis=1)
        return lost / model.calendar(intervals)

    def fit(self, interval: float, cheapest: Array) -> tuple[Array | None, float]:
        """The cheapest cycles that meet the target, or None, and a lower bound on their cost rate.

        `cheapest` holds the cycles that ignore the target.
        """
        model, rows, at = self._model, self._free, np.array([interval])
        figures = model.figures(at, cheapest[None])[0]
        if figures.availability >= self.target:
            return cheapest, figures.cost
        if not rows.size:
            return None, math.inf
        calendar, cheap, cycles = float(model.calendar(interval)), cheapest[rows], cheapest.copy()
        # The other components are summed on their own, as a subtraction could lose all digits.
        others = np.setdiff1d(np.arange(len(cheapest)), rows, assume_unique=True)
        fixed_cost = model.scenario.setup_cost + self._costs(cheapest[others], others).sum()
        fixed_time = model.scenario.down_duration + self._times(cheapest[others], others).sum()
        budget = (1 - self.target - _MARGIN) * calendar - fixed_time
        time_prices = self._time_prices[rows]
        safe = model.cycles(at, rows, prices=time_prices)[0]
        if self._times(safe, rows).sum() > budget:
            # Within the margin, only the safest decisions may still meet the target.
            cycles[rows] = safe
            figures = model.figures(at, cycles[None])[0]
            met = figures.availability >= self.target
            return (cycles, figures.cost) if met else (None, math.inf)

        # Cutting planes: try the price at which the two plans that straddle the budget tie.
        bound, price = self._totals(cheap)[0], 0.0
        seen = [cheap, safe]
        for _ in range(_PRICE_ROUNDS):
            (cheap_cost, cheap_time), (safe_cost, safe_time) = map(self._totals, (cheap, safe))
            if cheap_time <= budget or safe_cost <= cheap_cost:
                safe = cheap if cheap_time <= budget else safe
                break
            price = (safe_cost - cheap_cost) / (cheap_time - safe_time)
            trial = model.cycles(at, rows, prices=model.prices[rows] + price * time_prices)[0]
            cost, time = self._totals(trial)
            bound = max(bound, cost + price * (time - budget))
            if bound >= (safe_cost + price * (safe_time - budget)) * (1 - 1e-10):
                break
            cheap, safe = (cheap, trial) if time <= budget else (trial, safe)
            seen = [*seen[-5:], trial]

        for change in _NEARBY:
            every = np.clip(safe[:, DECISION] + change, 1, model.largest[rows])
            every = np.where(self._counted, every, safe[:, DECISION])
            seen.append(model.cycles(at, rows, decisions=every)[0])
        options = np.stack([safe, cheap, *seen])
        choice = _spend_slack(self._costs(options, rows), self._times(options, rows), budget, price)
        cycles[rows] = options[choice, np.arange(len(rows))]
        return cycles, (fixed_cost + bound) / calendar

    def _costs(self, cycles: Array, rows: Integers) -> Array:
        """Money per down, for all the units of each row."""
        per_cycle = (cycles[..., : len(CAUSES)] * self._model.prices[rows]).sum(axis=-1)
        return self._model.counts[rows] * per_cycle / cycles[..., DOWNS]

    def _times(self, cycles: Array, rows: Integers) -> Array:
        """Repair time per down, for all the units of each row."""
        per_repair = self._model.counts[rows] * self._model.repair_times[rows]
        return per_repair * cycles[..., REPAIR] / cycles[..., DOWNS]

    def _totals(self, cycles: Array) -> tuple[float, float]:
        rows = self._free
        return float(self._costs(cycles, rows).sum()), float(self._times(cycles, rows).sum())


def _spend_slack(costs: Array, times: Array, budget: float, price: float) -> Integers:
    """Choose an option for each column. Option 0 fits the budget, and option 1 ties at `price`."""
    columns = np.arange(costs.shape[1])
    choice = np.zeros(len(columns), dtype=np.intp)
    # Many components can tie at one price: switch as many of them as fit.
    tied = np.flatnonzero((costs[1] < costs[0]) & (times[1] >= times[0]))
    slack = budget - times[0].sum()
    choice[tied[np.cumsum(times[1, tied] - times[0, tied]) <= slack]] = 1
    slack = budget - times[choice, columns].sum()
    costs, times = costs - costs[choice, columns], times - times[choice, columns]

    # A change can pay only if it loses less, at that price, than the slack is worth.
    with np.errstate(over="ignore"):
        loss = np.where((costs == 0) & (times == 0), np.inf, costs + price * times)
    promising = loss <= price * slack * (1 + 1e-9)
    core = np.argsort(loss.min(axis=0), kind="stable")[:_CORE]
    core = core[promising[:, core].any(axis=0)]
    # Dynamic programming over the combinations that no other beats in both cost and time.
    cost, time, picks = np.zeros(1), np.zeros(1), np.zeros((1, 0), dtype=np.intp)
    for column in core:
        options = np.append(choice[column], np.flatnonzero(promising[:, column]))
        cost = np.add.outer(cost, costs[options, column]).ravel()
        time = np.add.outer(time, times[options, column]).ravel()
        order = np.lexsort((cost, time))
        best_before = np.append(np.inf, np.minimum.accumulate(cost[order])[:-1])
        keep = order[cost[order] < best_before]
        keep = keep[np.argsort(cost[keep] + price * time[keep], kind="stable")[:_FRONT]]
        picks = np.column_stack([picks[keep // len(options)], options[keep % len(options)]])
        cost, time = cost[keep], time[keep]
    cost = np.where(time <= slack, cost, np.inf)
    if cost.min() < 0:
        choice[core] = picks[cost.argmin()]
    return choice
