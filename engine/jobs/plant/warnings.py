"""Warnings about a plant's policy that a reader would not expect, or whose figures are rough."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.core.schema import ResultWarning
from engine.core.validation import quoted
from engine.jobs.plant.designs import Plant
from engine.jobs.plant.model import Candidate
from engine.jobs.plant.pricing import WANTED_ERROR, affordable_lives, is_drawn
from engine.jobs.plant.result import PlantComparison, PlantResult

_NAMED = 5
# The shares of systems up, and of units working, below which they count as given up.
_ABANDONED, _LEFT_FAILED = 0.01, 0.4
_FEW_LIVES = 6


def plant_warnings(
    candidate: Candidate, result: PlantResult, rules: Sequence[PlantComparison], is_exact: bool
) -> Iterator[ResultWarning]:
    """`rules` are all that were priced. It `is_exact` if the figures come from no simulation."""
    model, cost = candidate.model, result.cost_rate
    idle = [s.name for s in result.systems if s.availability < _ABANDONED and not s.visit_rate]
    if idle:
        yield ResultWarning(
            code="system_abandoned",
            message=f"The policy abandons {_listed(list(map(quoted, idle)))}: in the long run it "
            "replaces nothing there, and pays the loss every period. Check that "
            "`system_failure_cost` or `downtime_cost_rate` is the whole loss from being down.",
        )
    is_brief = not is_exact and affordable_lives(model, is_drawn(model)) < _FEW_LIVES
    if not is_brief and (unused := list(_left_failed(model.plant, result))):
        yield ResultWarning(
            code="component_left_failed",
            message=f"The policy leaves most units of {_listed(unused)} failed: that much "
            "redundancy costs more to keep up than it saves. If it must be kept, raise "
            "`min_working` or the loss from being down. If units stand by, give `duty`.",
        )
    if result.standard_error > WANTED_ERROR * cost:
        yield ResultWarning(
            code="cost_rough",
            message="The cost could be simulated only to a standard error of "
            f"{result.standard_error / (cost or result.standard_error):.2%}, since lives are long "
            "or failures rare.",
        )
    if not (model.is_exact or is_exact or is_drawn(model)):
        yield ResultWarning(
            code="cost_on_lattice",
            message="Lives are too many periods long to simulate the true process, so the figures "
            "are those of a lattice, and may be off by some per cent. Make the period longer.",
        )
    elif is_brief:
        yield ResultWarning(
            code="short_simulation",
            message="Some units live so much longer than others that the runs cover few of their "
            "lives. Their rates are rough, and the cost may be off by more than its standard "
            "error. Make the period longer, or post the slowest systems as a plant of their own.",
        )
    for rule in rules:
        every = rule.parameters.get("every")
        if cost - rule.cost_rate > 3 * np.hypot(result.standard_error, rule.standard_error) > 0:
            yield ResultWarning(
                code="rule_cheaper",
                message=f"The {rule.rule} rule costs {1 - rule.cost_rate / cost:.2%} less than "
                "the policy found. "
                + (
                    f"Visit every {every * result.period:g} time units, and replace what a "
                    "decision gives as `replace_if_visiting`."
                    if every
                    else "Follow that rule, with its `parameters`."
                ),
            )


def _left_failed(plant: Plant, result: PlantResult) -> Iterator[str]:
    """A unit that is kept up is replaced at least once in a life."""
    for entry, own in zip(plant.entries, result.systems, strict=True):
        system = plant.scenario.inspected[entry.name]
        for component, rates in zip(entry.components, own.components, strict=True):
            life = max(component.rough_life(system.exposure(system.units)), 1) * result.period
            working = (rates.preventive_rate + rates.corrective_rate) * life
            if own.visit_rate and working < _LEFT_FAILED * entry.count * component.count:
                yield f"{quoted(component.name)} in {quoted(entry.name)}"


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + (f" and {more:,} more" if more > 0 else "")
