"""Warnings about an optimum that a reader would not expect, or that is less exact than usual."""

from collections.abc import Iterator

from engine.core.figures import figure
from engine.core.schema import ResultWarning
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.jobs.replacement.true_cost import WANTED_ERROR, TrueCost
from engine.mdp.evaluation import LongRun
from engine.models.system import System

_COARSE = 0.01


def surprises(
    scenario: ReplacementScenario,
    system: System,
    figures: LongRun,
    bounds: tuple[float, float],
    error: float,
    true: TrueCost | None,
) -> Iterator[ResultWarning]:
    """Costs are per period, and `error` is the lattice's."""
    low, high = bounds
    yield from _units_given_up(scenario, system, figures)
    yield from _period_on_bound(scenario, system.period)
    if error > _COARSE * high > 0:
        known = "`policy_cost_rate` is what this policy really costs. " if true else ""
        yield ResultWarning(
            code="coarse_lattice",
            message="Rounding wear or ages to steps may have moved the least cost rate by "
            f"{error / high:.1%}. {known}For a finer policy give more `cells`, if the memory "
            "limit allows.",
        )
    if not system.is_exact and not (true and true.standard_error <= WANTED_ERROR * true.cost):
        seen = "Lives are too many periods long to simulate this policy's true cost."
        if true:
            seen = (
                "This policy's true cost could be simulated only to a standard error of "
                f"{true.standard_error / (true.cost or true.standard_error):.2%}, since lives are "
                "long or failures rare."
            )
        yield ResultWarning(
            code="policy_cost_rough",
            message=f"{seen} Read `cost_rate` with its `discretisation_error` too.",
        )
    if low > 0 and high - low > scenario.tolerance * low:
        yield ResultWarning(
            code="tolerance_not_reached",
            message=f"Rounding stopped the bounds at a relative width of {(high - low) / low:.1e}, "
            "which is more than the tolerance. They still hold.",
        )


def _period_on_bound(scenario: ReplacementScenario, period: float) -> Iterator[ResultWarning]:
    shortest, longest = scenario.period_range
    if shortest < longest and period in (shortest, longest):
        remedy = "A shorter one may be cheaper: lower `period_search.min`."
        if period == longest:
            remedy = "A longer one may be cheaper: raise `period_search.max`."
        yield ResultWarning(
            code="period_on_bound",
            message=f"The best period, {figure(period)}, is at the end of the range. {remedy}",
        )


def _units_given_up(
    scenario: ReplacementScenario, system: System, figures: LongRun
) -> Iterator[ResultWarning]:
    loss = "downtime_cost_rate" if system.downtime_cost_rate else "system_failure_cost"
    if sum(figures.idle) == system.units:
        yield ResultWarning(
            code="system_abandoned",
            message="The cheapest policy abandons the system: in the long run it replaces nothing "
            f"and pays `{loss}` every period. Check that this cost is the whole loss "
            "from one period of downtime.",
        )
        return
    standby = ""
    if not (scenario.structure or scenario.duty or scenario.load_sharing):
        standby = " Every unit is taken to wear all the time: if some stand by, give `duty`."
    for group, idle in zip(system.groups, figures.idle, strict=True):
        if idle:
            names = " and ".join(repr(system.components[e].name) for e in group.entries)
            which = names if group.count == 1 else f"{idle} of the {group.count} units of {names}"
            yield ResultWarning(
                code="component_left_failed",
                message=f"In the long run the cheapest policy leaves {which} failed for ever: that "
                f"much redundancy costs more to keep up than it saves.{standby} If it must be "
                f"kept, raise `min_working` or `{loss}`.",
            )
