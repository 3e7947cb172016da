"""A `replacement_policy` job from scenario to result."""

import time
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

from engine.core.arrays import Array, States
from engine.core.errors import SolveFailed
from engine.core.progress import Progress, stage
from engine.jobs.kinds import Output
from engine.jobs.replacement.budget import simulate_budget
from engine.jobs.replacement.period_search import USUAL_TRIALS
from engine.jobs.replacement.result import (
    PeriodCost,
    ReplacementCosts,
    ReplacementRates,
    ReplacementResult,
    SolverStatistics,
)
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.jobs.replacement.storage import pack
from engine.jobs.replacement.true_cost import on_true_process, true_cost
from engine.jobs.replacement.warnings import surprises
from engine.mdp.age_range import on_best_lattice
from engine.mdp.discretisation import discretisation_error
from engine.mdp.evaluation import LongRun, long_run
from engine.mdp.lattice import on_lattice
from engine.mdp.states import StateSpace
from engine.mdp.value_iteration import Optimum, optimise
from engine.models.system import System
from engine.rules.compare import compare_rules
from engine.simulation.policies import TablePolicy


class _Solved(NamedTuple):
    """Costs are per period, and the arrays are over the product of the groups."""

    cost: float
    low: float
    high: float
    figures: LongRun
    statistics: SolverStatistics
    policy: States
    waiting: Array | None


def solve(scenario: ReplacementScenario, progress: Progress) -> Output:
    tolerance, asked, is_searched = (
        scenario.tolerance,
        scenario.simulate,
        bool(scenario.period_search),
    )
    is_measured = any(component.is_measured for component in scenario.components)
    shares = [200 * is_searched, 9, 2 * is_measured, 4 * is_measured]
    shares += [4 * bool(asked), 10 * bool(scenario.compare)]
    edges = pairwise(done / sum(shares) for done in accumulate(shares, initial=0))
    searching, solving, checking, pricing, simulating, comparing = (
        stage(progress, *e) for e in edges
    )

    period, curve = _best_period(scenario, searching)
    system = on_best_lattice(
        scenario.system(period), is_searched, lambda *_: solving(0, "Choosing the lattice")
    )
    cost, low, high, figures, statistics, policy, waiting = _optimum(system, tolerance, solving)
    parts = pack(system, policy, waiting)
    del waiting

    error, true = discretisation_error(system, cost, figures, checking), None
    if not system.is_exact:
        message = "Pricing the policy on the true process"
        true = true_cost(
            system,
            TablePolicy.of(system, policy),
            figures.loss,
            error,
            lambda done: pricing(done, message),
        )
        if true and system.reacts:
            # The sub-steps' share of the estimate is a guess, which the simulation can correct.
            error = max(error, abs(true.cost - cost) - 2 * true.standard_error)
    simulation = simulate_budget(system, policy, asked, simulating) if asked else None
    del policy
    rules = scenario.compare
    whole_life = (
        on_lattice(scenario.system(period), is_searched) if rules and any(system.cells) else None
    )
    comparisons = compare_rules(rules, system, cost / period, tolerance, comparing, whole_life)
    if true and whole_life:
        waits = partial(comparing, 1, "Pricing the rules on the true process")
        comparisons = [
            on_true_process(whole_life, rule, found, cost, error, lambda _: waits())
            for rule, found in zip(rules, comparisons, strict=True)
        ]
    scale = (cost / figures.cost if figures.cost else 0) / period
    result = ReplacementResult(
        period=period,
        failures=scenario.failures,
        cost_rate=cost / period,
        cost_rate_bounds=(low / period, high / period),
        discretisation_error=error / period,
        policy_cost_rate=true.cost / period if true else None,
        policy_standard_error=true.standard_error / period if true else None,
        cost_breakdown=ReplacementCosts(
            **{k: v * scale for k, v in figures.parts._asdict().items()}
        ),
        availability=1 - figures.down,
        time_availability=1 - figures.time_down,
        system_failure_rate=figures.system_failures / period,
        visit_rate=figures.visits / period,
        components=_rates(system, figures),
        solver=statistics,
        curve=curve,
        comparisons=comparisons,
        simulation=simulation,
        warnings=list(surprises(scenario, system, figures, (low, high), error, true)),
    )
    return Output(result, parts)


def _best_period(
    scenario: ReplacementScenario, progress: Progress
) -> tuple[float, list[PeriodCost]]:
    if (search := scenario.period_search) is None:
        return scenario.period_range[0], []
    curve: list[PeriodCost] = []

    def cost_rate(period: float) -> float:
        done = min(len(curve) / USUAL_TRIALS, 1)
        message = f"Looking for the best period: trial {len(curve) + 1}"
        system = on_best_lattice(scenario.system(period), True, lambda *_: progress(done, message))
        solved = _optimum(system, scenario.tolerance, lambda *_: progress(done, message))
        rate, up = solved.cost / period, 1 - solved.figures.time_down
        curve.append(PeriodCost(period=period, cost_rate=rate, time_availability=up))
        return rate

    return search.cheapest(cost_rate), sorted(curve, key=lambda point: point.period)


def _optimum(system: System, tolerance: float, progress: Progress) -> _Solved:
    started = time.perf_counter()
    progress(0, "Listing the states")
    space = StateSpace(system)
    optimum = optimise(space, tolerance, stage(progress, 0, 2 / 3))
    statistics = SolverStatistics(
        states=system.states, iterations=optimum.iterations, seconds=time.perf_counter() - started
    )
    figures = long_run(space, optimum.post_decision, tolerance, stage(progress, 2 / 3, 1))
    cost = _certified_cost(figures, optimum, system)
    policy = space.canonical(optimum.post_decision)
    waiting = None if optimum.waiting is None else optimum.waiting[space.representatives()]
    return _Solved(cost, optimum.low, optimum.high, figures, statistics, policy, waiting)


def _certified_cost(figures: LongRun, optimum: Optimum, system: System) -> float:
    """The policy's own cost, found by a separate iteration, which must agree with the bounds."""
    cost = min(max(figures.cost, optimum.low), optimum.high)
    if abs(figures.cost - cost) > 1e-4 * cost + 1e-10 * system.dearest_visit:
        raise SolveFailed(
            f"The policy's cost per period, {figures.cost:.9g}, lies outside the proven bounds, "
            f"{optimum.low:.9g} to {optimum.high:.9g}, so neither is reported. The costs or wear "
            "rates span too many orders of magnitude: bring the most extreme one closer."
        )
    return cost


def _rates(system: System, figures: LongRun) -> list[ReplacementRates]:
    """Entries with equal parameters share their group's replacements, by their counts."""
    rates = {}
    for number, group in enumerate(system.groups):
        for entry in group.entries:
            component = system.components[entry]
            share = component.count / group.count / system.period
            rates[entry] = ReplacementRates(
                name=component.name,
                preventive_rate=share * figures.preventive[number],
                corrective_rate=share * figures.corrective[number],
                cells=group.unit.failed if component.is_measured else None,
            )
    return [rates[entry] for entry in sorted(rates)]
