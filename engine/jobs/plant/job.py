"""A `plant_policy` job from scenario to result."""

import numpy as np

from engine.core.progress import Advance, Progress, stage
from engine.jobs.kinds import Output
from engine.jobs.plant.bound import lower_bound
from engine.jobs.plant.figures import PlantFigures, in_user_terms
from engine.jobs.plant.kernels.runs import FAILED_REPLACED, LOST, PAID, PERIODS, WORKING_REPLACED
from engine.jobs.plant.model import Candidate
from engine.jobs.plant.planner import PRICING, Planner
from engine.jobs.plant.policy import pack_plant
from engine.jobs.plant.pricing import MOST_WORK, price
from engine.jobs.plant.result import PlantComparison, PlantMethod, PlantResult
from engine.jobs.plant.rows import policy_rows
from engine.jobs.plant.rules import PeriodicRule, PlantRule
from engine.jobs.plant.runs import run_plant
from engine.jobs.plant.scenario import PlantForecast, PlantScenario
from engine.jobs.plant.systems import plant_wear
from engine.jobs.plant.warnings import plant_warnings
from engine.jobs.plant.whole import solve_whole
from engine.simulation.summary import Simulation


def solve(scenario: PlantScenario, progress: Progress, may_join: bool = True) -> Output:
    """Unless it `may_join` them, even a few small systems are planned as a large plant's are."""
    planner = Planner(scenario, progress)
    plant, period, inspection = planner.plant, scenario.period, scenario.inspection_cost
    report, whole = planner.report, None
    report(0)
    if may_join and (designs := plant.as_one()):
        whole = solve_whole(plant, designs, stage(report, 0, 0.1))
    # The periodic rule needs a calendar, so it cannot stand in for the policy as the others can.
    rules, periodic = list(scenario.compare), PeriodicRule(rule="periodic")
    if whole and whole.bound is not None:
        candidate, bound = whole.candidate, whole.bound
    else:
        candidate = planner.policy([whole.candidate] if whole else [])
        if periodic not in rules and planner.loses_to(candidate, periodic):
            rules.append(periodic)
        report(0.75, "Working out the lower bound")
        bound = lower_bound(planner.model)

    def priced(one: Candidate, start: float, end: float, work: float) -> PlantFigures:
        seed, advance = planner.seed(PRICING), stage(report, start, end)
        return PlantFigures.of(price(one, seed, advance, inspection, work))

    report(0.8, "Pricing the policy on fresh random numbers")
    exact = whole.figures if whole else None
    figures = exact or priced(candidate, 0.8, 0.88, MOST_WORK)
    cost = (figures.cost + inspection) / period

    def compared(number: int, rule: PlantRule) -> PlantComparison:
        start, end = (0.88 + 0.08 * n / len(rules) for n in (number, number + 1))
        report(start, f"Pricing the rule {rule.rule}")
        tuned, parameters = planner.rule(rule)
        own = figures if tuned is candidate else priced(tuned, start, end, MOST_WORK / 5)
        rate = (own.cost + inspection) / period
        return PlantComparison(
            rule=rule.rule,
            parameters=parameters,
            cost_rate=rate,
            standard_error=own.standard_error / period,
            extra_cost=rate / cost - 1 if cost else None,
            visit_rate=own.visits / period,
        )

    comparisons = [compared(*each) for each in enumerate(rules)]
    simulation = None
    if scenario.simulate:
        report(0.96, "Simulating the policy")
        simulation = _forecast(candidate, scenario.simulate, stage(report, 0.96, 1))
    breakdown, systems = in_user_terms(candidate, figures)
    result = PlantResult(
        period=period,
        cost_rate=cost,
        standard_error=figures.standard_error / period,
        lower_bound=min((bound + inspection) / period, cost),
        method=_method(candidate),
        cost_breakdown=breakdown,
        visit_rate=figures.visits / period,
        systems=systems,
        comparisons=comparisons[: len(scenario.compare)],
        simulation=simulation,
    )
    warnings = list(plant_warnings(candidate, result, comparisons, exact is not None))
    rows = list(policy_rows(candidate))
    parts = pack_plant(candidate.policy, candidate.model.numbering.places, rows)
    return Output(result.model_copy(update={"warnings": warnings}), parts)


def _method(candidate: Candidate) -> PlantMethod:
    if candidate.model.is_joint:
        return "whole"
    return "thresholds" if len(candidate.policy.upper) else "gains"


def _forecast(candidate: Candidate, asked: PlantForecast, advance: Advance) -> Simulation:
    scenario = candidate.model.plant.scenario
    start, edges = np.zeros(scenario.units), asked.edges(scenario.period)
    if asked.start is not None:
        start[candidate.model.numbering.places] = plant_wear(scenario.systems, asked.start)
    runs = run_plant(
        candidate, [asked.seed], asked.replications, edges, advance, is_drawn=True, start=start
    )
    totals = np.moveaxis(runs.totals[..., [PAID, LOST, WORKING_REPLACED, FAILED_REPLACED]], 2, 0)
    totals[0] += scenario.inspection_cost * runs.totals[..., PERIODS]
    return asked.summarise(totals, np.ptp(edges) * scenario.period)
