"""A `replacement_policy` job from scenario to result."""

import time
from itertools import accumulate, pairwise

from engine.core.errors import SolveFailed
from engine.core.progress import Progress, stage
from engine.jobs.kinds import Output
from engine.jobs.replacement.budget import simulate_budget
from engine.jobs.replacement.result import (
    ReplacementCosts,
    ReplacementRates,
    ReplacementResult,
    SolverStatistics,
)
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.jobs.replacement.storage import pack
from engine.jobs.replacement.warnings import surprises
from engine.mdp.discretisation import discretisation_error
from engine.mdp.evaluation import LongRun, long_run
from engine.mdp.lattice import on_lattice
from engine.mdp.states import StateSpace
from engine.mdp.value_iteration import Optimum, optimise
from engine.models.system import System
from engine.rules.compare import compare_rules


def solve(scenario: ReplacementScenario, progress: Progress) -> Output:
    started = time.perf_counter()
    system, tolerance, period = on_lattice(scenario.system()), scenario.tolerance, scenario.period
    shares = [6, 3, 2 * any(system.cells), 4 * bool(scenario.simulate), 10 * bool(scenario.compare)]
    edges = pairwise(done / sum(shares) for done in accumulate(shares, initial=0))
    solving, evaluating, checking, simulating, comparing = (stage(progress, *e) for e in edges)

    solving(0, "Listing the states")
    space = StateSpace(system)
    optimum = optimise(space, tolerance, solving)
    statistics = SolverStatistics(
        states=system.states, iterations=optimum.iterations, seconds=time.perf_counter() - started
    )
    figures = long_run(space, optimum.post_decision, tolerance, evaluating)
    cost, low, high = _certified_cost(figures, optimum, system), optimum.low, optimum.high
    policy = space.canonical(optimum.post_decision)
    waiting = None if optimum.waiting is None else optimum.waiting[space.representatives()]
    del space, optimum
    parts = pack(system, policy, waiting)

    error = discretisation_error(system, cost, checking)
    asked = scenario.simulate
    simulation = simulate_budget(system, policy, asked, simulating) if asked else None
    del policy
    comparisons = compare_rules(scenario.compare, system, cost / period, tolerance, comparing)
    setup, early, late, down = figures.parts * (cost / figures.cost if figures.cost else 0) / period
    result = ReplacementResult(
        cost_rate=cost / period,
        cost_rate_bounds=(low / period, high / period),
        discretisation_error=error / period,
        cost_breakdown=ReplacementCosts(
            setup=setup, preventive=early, corrective=late, system_failure=down
        ),
        availability=1 - figures.down,
        visit_rate=figures.visits / period,
        components=_rates(system, figures),
        solver=statistics,
        comparisons=comparisons,
        simulation=simulation,
        warnings=list(surprises(system, figures, low, high, tolerance, error)),
    )
    return Output(result, parts)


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
