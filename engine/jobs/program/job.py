"""Solves a maintenance program (Arts and Basten 2018; Zhu, Peng and van Houtum 2015).

With a scheduled down every τ time units, the cost rate is

    setup_cost / τ + Σ count_i · min Z_i(τ, decision_i),

where each Z_i is a renewal cycle's expected cost over its expected length. The components meet
only in τ, and in `min_availability` when that binds.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from engine.core.errors import SolveFailed
from engine.core.figures import figure
from engine.core.progress import Progress, stage
from engine.core.schema import ResultWarning
from engine.jobs.program.cost_model import CostModel
from engine.jobs.program.kernels.cycle import CAUSES, CORRECTIVE, DECISION, DOWNS, REPAIR
from engine.jobs.program.optimiser import Plan, optimise
from engine.jobs.program.policies.age_based import AgeBasedComponent
from engine.jobs.program.policies.component import Component
from engine.jobs.program.policies.control_limit import ControlLimitComponent
from engine.jobs.program.policies.degrading import Degrading
from engine.jobs.program.policies.failure_based import FailureBasedComponent
from engine.jobs.program.result import (
    ComponentPlan,
    IntervalCost,
    ProgramComparison,
    ProgramCostBreakdown,
    ProgramResult,
)
from engine.jobs.program.scenario import ProgramScenario
from engine.jobs.program.simulation import simulate
from engine.jobs.program.size import MAX_SIMULATION_SECONDS, simulation_seconds
from engine.jobs.program.warnings import empty_down_probability, search_warnings, warnings_for
from engine.simulation.summary import Simulation

_CURVE_POINTS = 300
# The evaluators cap the cumulative hazard, which could make a count of repairs above this wrong.
_MOST_REPAIRS = 1e60
_SIMPLER: dict[str, Any] = {"age_based": AgeBasedComponent, "failure_based": FailureBasedComponent}


def solve(scenario: ProgramScenario, progress: Progress) -> ProgramResult:
    rules = list(dict.fromkeys(comparison.rule for comparison in scenario.compare))
    stages = 1 + len(rules) + bool(scenario.simulate)
    steps = [stage(progress, index / stages, (index + 1) / stages) for index in range(stages)]
    plan = _optimise(scenario, scenario.components, steps[0], "Searching")
    warnings, rows, cost = list(warnings_for(plan)), _rows(plan), plan.figures.cost

    compared = {}
    monitored = any(isinstance(each, ControlLimitComponent) for each in scenario.components)
    if rules and not monitored:
        message = "No component is on control_limit, so each comparison is this same program."
        warnings.append(ResultWarning(code="nothing_to_compare", message=message))
    for rule, step in zip(rules, steps[1:], strict=False):
        other = plan
        if monitored:
            components = [_put_on(rule, each) for each in scenario.components]
            other = _optimise(scenario, components, step, f"Comparing with {rule}")
            warnings += [
                ResultWarning(code=f"comparison_{each.code}", message=f"{rule}: {each.message}")
                for each in search_warnings(other)
            ]
        extra = other.figures.cost / cost - 1 if cost > 1e-200 else None
        compared[rule] = ProgramComparison(
            rule=rule, extra_cost=extra, components=_rows(other), **_totals(other, other.interval)
        )

    simulation = _simulate(plan, steps[-1], warnings)
    return ProgramResult(
        **_totals(plan, plan.interval),
        empty_down_probability=empty_down_probability(plan),
        optimality_gap=plan.gap,
        cost_breakdown=_breakdown(plan.figures.breakdown.tolist()),
        components=rows,
        curve=_curve(plan),
        comparisons=[compared[comparison.rule] for comparison in scenario.compare],
        simulation=simulation,
        warnings=warnings,
    )


def _optimise(
    scenario: ProgramScenario, components: Sequence[Component], progress: Progress, message: str
) -> Plan:
    done = 0.0

    def tick(share: float) -> None:
        # The number of intervals to try is not known, so the fraction only nears 1.
        nonlocal done
        done += share / (100 if scenario.interval is None else 2)
        progress(done / (done + 0.5), message)

    plan = optimise(CostModel(scenario, components, tick))
    repairs = plan.cycles[:, REPAIR]
    if repairs.max() > _MOST_REPAIRS:
        raise SolveFailed(
            f"At interval {figure(plan.interval)}, {components[int(repairs.argmax())].name!r} "
            f"needs more than {_MOST_REPAIRS:g} repairs in a cycle, because its hazard rises so "
            "steeply. Use a shorter interval or a lower every."
        )
    return plan


def _put_on(rule: str, component: Component) -> Component:
    if not isinstance(component, ControlLimitComponent):
        return component
    shared = Degrading.model_fields.keys() - {"policy"}
    return _SIMPLER[rule].model_construct(**{field: getattr(component, field) for field in shared})


def _totals(plan: Plan, interval: float) -> dict[str, Any]:
    point = plan.curve[interval]
    return {"interval": interval, "cost_rate": point.cost, "availability": point.availability}


def _breakdown(costs: Iterable[float]) -> ProgramCostBreakdown:
    return ProgramCostBreakdown(**dict(zip(("setup", *CAUSES), costs, strict=True)))


def _rows(plan: Plan) -> list[ComponentPlan]:
    model, rows = plan.model, []
    costs = model.unit_costs(plan.interval, plan.cycles).tolist()
    failed_shares = model.failed_shares(plan.interval, plan.cycles)
    for row, component in enumerate(model.components):
        cycle = plan.cycles[row].tolist()
        every, control_limit = component.reported(cycle[DECISION])
        rows.append(
            ComponentPlan(
                name=component.name,
                policy=component.policy,
                count=component.count,
                cost_rate=sum(costs[row]),
                every=every,
                control_limit=control_limit,
                cycle_length=cycle[DOWNS] * plan.calendar,
                failure_probability=cycle[CORRECTIVE],
                mean_life=model.mean_lives[row],
                downs_per_cycle=cycle[DOWNS],
                cost_breakdown=_breakdown([0.0, *costs[row]]),
                failed_share=failed_shares[row],
            )
        )
        if len(rows) % 1000 == 0:
            model.tick(0)
    return rows


def _curve(plan: Plan) -> list[IntervalCost]:
    """The intervals tried, thinned where the search crowded them or strayed far."""
    span, best = plan.span, plan.interval
    top = max(span.start, 3 * best) if span else best
    # A far higher cost comes from the cap on the cumulative hazard, and would flatten any plot.
    tried = [at for at, seen in plan.curve.items() if seen.cost <= 1e15 * plan.figures.cost]
    intervals = np.array(sorted(at for at in tried if at <= top))
    spacing = 1e-9 if span and span.step else 0.004
    while True:
        bins = np.rint(np.log(intervals / best) / spacing + 0.1)
        bins, first = np.unique(bins, return_index=True)
        if len(bins) <= _CURVE_POINTS:
            break
        spacing *= 1.3
    kept = np.where(bins == 0, best, intervals[first]).tolist()
    parts = {at: _breakdown(plan.curve[at].breakdown.tolist()) for at in kept}
    return [IntervalCost(**_totals(plan, at), cost_breakdown=parts[at]) for at in kept]


def _simulate(plan: Plan, progress: Progress, warnings: list[ResultWarning]) -> Simulation | None:
    if (request := plan.model.scenario.simulate) is None:
        return None
    downs = (request.warm_up + request.horizon) / plan.calendar
    seconds = simulation_seconds(plan.model.components, request, 1 + downs / plan.cycles[:, DOWNS])
    if downs > 1e15 or seconds > MAX_SIMULATION_SECONDS:
        message = (
            "The simulation was left out: this program has too many cycles within the horizon. "
            "Use a shorter horizon or fewer replications."
        )
        warnings.append(ResultWarning(code="simulation_too_large", message=message))
        return None
    simulation = simulate(plan, request, progress)
    cost, noise = plan.figures.cost, 4 * simulation.standard_error
    if not math.isclose(simulation.cost_rate, cost, rel_tol=0.01, abs_tol=noise):
        message = (
            f"The simulated cost rate, {figure(simulation.cost_rate)}, is not the long-run one, "
            f"{figure(cost)}. A run starts from all new and may miss rare costs. For the long run, "
            "lengthen warm_up and horizon; for a budget, it is right as it stands."
        )
        warnings.append(ResultWarning(code="simulation_differs", message=message))
    return simulation
