"""Solves a `renewal_plan`: the bound, then a policy that keeps every budget, and its price."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.progress import Progress
from engine.jobs.kinds import Output
from engine.jobs.renewal_plan.bound import lower_bound
from engine.jobs.renewal_plan.courses import Recursions
from engine.jobs.renewal_plan.outcomes import Outcomes
from engine.jobs.renewal_plan.resolution import class_grids, final_runs, most_cohorts, side_runs
from engine.jobs.renewal_plan.result import PlanComparison, RenewalPlanResult
from engine.jobs.renewal_plan.scenario import RenewalPlanScenario
from engine.jobs.renewal_plan.simulation import FINAL, PlanPolicy, PlanSimulator
from engine.jobs.renewal_plan.stock import build_stock
from engine.jobs.renewal_plan.tuning import tuned_policy
from engine.jobs.renewal_plan.warnings import plan_warnings
from engine.jobs.renewal_plan.work_list import pack

# The gains are kept in single precision: this share of the cost and the fleet's worth is rounding.
_ROUNDING = 1e-7


class _Priced(NamedTuple):
    cost: float
    standard_error: float = 0.0

    @classmethod
    def of_runs(cls, costs: Array) -> "_Priced":
        return cls(float(costs.mean()), float(costs.std(ddof=1) / len(costs) ** 0.5))


class _Stages:
    """One `Advance` for all stages, which the recursions can keep from first to last."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._message = progress, ""
        self._start = self._end = self._reached = 0.0

    def begin(self, message: str, end: float) -> None:
        self._message, self._start, self._end = message, self._end, end
        self.advance(0)

    def advance(self, done: float) -> None:
        self._reached = max(self._reached, self._start + done * (self._end - self._start))
        self._progress(self._reached, self._message)


def solve(scenario: RenewalPlanScenario, progress: Progress) -> Output:
    stages = _Stages(progress)
    stages.begin("Sorting the assets", 0.05)
    assets = scenario.columns()
    grids = class_grids(scenario, assets)
    cohorts = most_cohorts(grids, scenario.period_count)
    stock = build_stock(scenario, assets, grids, cohorts, stages.advance)
    recursions = Recursions(stock, stages.advance)

    stages.begin("Pricing the budgets", 0.4)
    bound = lower_bound(recursions)
    stages.begin("Tuning the plan", 0.55)
    simulator = PlanSimulator(recursions)
    policy = tuned_policy(simulator, bound)
    outcomes, plan, worst_first = _no_dearer_than_worst_first(simulator, policy, stages)

    stages.begin("Comparing", 1)
    unplanned = recursions.follow(recursions.flat(-1), mass=stock.heads).failures.sum(axis=0)
    others = {
        "failure_based": _under_flat_budget(simulator, -1),
        "worst_first": worst_first,
        "no_budget": plan if scenario.budget is None else _under_flat_budget(simulator, np.inf),
    }
    least, work = min(bound.linear, plan.cost), outcomes.work_list()
    rounding = _ROUNDING * (abs(plan.cost) + float(assets.preventive @ assets.tally))
    gap = (plan.cost - least) / (abs(least) or abs(plan.cost) or 1)
    result = RenewalPlanResult(
        present_cost=plan.cost,
        standard_error=plan.standard_error,
        lower_bound=least,
        optimality_gap=gap if plan.cost - least > rounding else 0,
        discretisation_error=bound.error,
        end_charge=outcomes.end_charge,
        asset_count=len(simulator.entry),
        replications=outcomes.runs,
        periods=outcomes.periods(bound.tariff.price, unplanned),
        comparisons=[_comparison(rule, other, plan, rounding) for rule, other in others.items()],
        classes=outcomes.banding.profiles(),
        warnings=plan_warnings(stock, bound, plan.cost, outcomes.end_charge),
    )
    return Output(result, pack(work))


def _no_dearer_than_worst_first(
    simulator: PlanSimulator, policy: PlanPolicy, stages: _Stages
) -> tuple[Outcomes, _Priced, _Priced]:
    """The plan's outcomes and cost, and the cost of worst first on the same random numbers."""

    def run(chosen: PlanPolicy) -> tuple[Outcomes, Array]:
        outcomes, runs = Outcomes(simulator), final_runs(simulator.work, len(chosen.budgets))
        return outcomes, simulator.costs(chosen, runs, FINAL, stages.advance, outcomes.record)

    stages.begin("Running the plan", 0.85)
    outcomes, costs = run(policy)
    stages.begin("Running worst first", 0.95)
    rule, count = policy._replace(is_worst_first=True), side_runs(simulator.work, len(costs))
    others = simulator.costs(rule, count, FINAL, stages.advance)
    if others.mean() < costs[:count].mean() - _ROUNDING * abs(costs.mean()):
        del outcomes
        outcomes, costs = run(rule)
        others = costs[:count]
    worst_first = _Priced.of_runs(others + costs.mean() - costs[:count].mean())
    return outcomes, _Priced.of_runs(costs), worst_first


def _under_flat_budget(simulator: PlanSimulator, budget: float) -> _Priced:
    """One that is infinite or, to bar even free work, negative. No asset then affects another, so
    the recursions give the cost, but only a simulation gives it for the true wear."""
    recursions = simulator.recursions
    stock, tariff = recursions.stock, recursions.flat(budget)
    if not any(grid.model.is_on_lattice for grid in stock.grids):
        return _Priced(float(recursions.follow(tariff).cost.sum()) + stock.failed_today)
    runs = side_runs(simulator.work, final_runs(simulator.work, len(tariff.cap)))
    policy = PlanPolicy(tariff, tariff, tariff.cap)
    return _Priced.of_runs(simulator.costs(policy, runs, FINAL, lambda _: recursions.advance(0)))


def _comparison(rule: str, other: _Priced, plan: _Priced, rounding: float) -> PlanComparison:
    saving = other.cost - plan.cost
    saving = saving if abs(saving) > rounding else 0
    return PlanComparison(
        rule=rule,
        present_cost=plan.cost + saving,
        standard_error=other.standard_error,
        extra_cost=saving / abs(plan.cost) if plan.cost else None,
        saving=saving,
    )
