"""Solves a `renewal_plan`: the bound, then a policy that keeps every budget, and its price."""

import numpy as np

from engine.core.progress import Progress
from engine.jobs.kinds import Output
from engine.jobs.renewal_plan.courses import Recursions
from engine.jobs.renewal_plan.kernels.recursion import Tariff
from engine.jobs.renewal_plan.outcomes import Outcomes
from engine.jobs.renewal_plan.prices import PriceSearch
from engine.jobs.renewal_plan.resolution import class_grids, most_cohorts
from engine.jobs.renewal_plan.result import PlanComparison, RenewalPlanResult
from engine.jobs.renewal_plan.scenario import RenewalPlanScenario
from engine.jobs.renewal_plan.simulation import PlanPolicy, PlanSimulator
from engine.jobs.renewal_plan.stock import affordable, build_stock
from engine.jobs.renewal_plan.work_list import pack


def solve(scenario: RenewalPlanScenario, progress: Progress) -> Output:
    def advance(done: float = 0) -> None:
        progress(0, "Planning")

    assets, budgets = scenario.columns(), scenario.budgets()
    grids = class_grids(scenario, assets)
    stock = build_stock(scenario, assets, grids, most_cohorts(grids, len(budgets)), advance)
    recursions = Recursions(stock, advance)
    search = PriceSearch(recursions, budgets, np.where(budgets > 0, np.inf, 0))
    best = search.best(search.smoothed()[-1])
    simulator, tariff = (
        PlanSimulator(recursions),
        Tariff(best.price, np.zeros(len(budgets)), affordable(budgets)),
    )
    runs, outcomes = min(max(10**7 // simulator.work, 100), 10_000), Outcomes(simulator)
    costs = simulator.costs(PlanPolicy(tariff), runs, 0, advance, outcomes.record)
    worst = simulator.costs(PlanPolicy(tariff, True), runs, 0, advance)
    cost, bound = costs.mean(), best.bound + stock.failed_today
    others = {
        "failure_based": recursions.follow(recursions.flat(-1.0)).cost.sum() + stock.failed_today,
        "worst_first": worst.mean(),
        "no_budget": recursions.follow(recursions.flat(np.inf)).cost.sum() + stock.failed_today,
    }
    failures = recursions.follow(recursions.flat(-1.0), mass=stock.heads).failures.sum(axis=0)
    result = RenewalPlanResult(
        present_cost=cost,
        standard_error=costs.std() / runs**0.5,
        lower_bound=bound,
        optimality_gap=(cost - bound) / (abs(bound) or 1),
        discretisation_error=None,
        end_charge=outcomes.end_charge,
        asset_count=len(simulator.entry),
        replications=runs,
        periods=outcomes.periods(best.price, failures),
        comparisons=[
            PlanComparison(
                rule=rule,
                present_cost=other,
                standard_error=worst.std() / runs**0.5 * (rule == "worst_first"),
                extra_cost=(other - cost) / abs(cost) if cost else None,
                saving=other - cost,
            )
            for rule, other in others.items()
        ],
        classes=outcomes.banding.profiles(),
    )
    return Output(result, pack(outcomes.work_list()))
