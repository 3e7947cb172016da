"""The rules as a scenario asks for them, and their figures in a result."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import Field, Strict

from engine.core.errors import invalid
from engine.core.schema import Model, Name, Number, one_message, whole
from engine.core.validation import suggest
from engine.models.component import ReplacementComponent

MAX_PERIODS = 10**12

LoadSharing = Annotated[float, Strict(), Field(ge=0, le=10)]
Periods = Annotated[
    Annotated[int, *whole(1, MAX_PERIODS)] | Literal["never"],
    one_message(f'must be a whole number of periods from 1 to {MAX_PERIODS:,}, or "never"'),
]


class FailureBasedRule(Model):
    """Replace each unit when it is found failed, and never before."""

    rule: Literal["failure_based"]
    """The rule."""


class ThresholdRule(Model):
    """Replace each unit that is found at or past its threshold."""

    rule: Literal["threshold"]
    """The rule."""
    threshold: dict[Name, Number | None] | None = None
    """Level by component name: above new, and at most the failure level. Left out, optimised."""


class OpportunisticThresholdRule(Model):
    """When any unit reaches its threshold, also replace those past a lower one."""

    rule: Literal["opportunistic_threshold"]
    """The rule."""
    threshold: dict[Name, Number | None] | None = None
    """Level that calls for a visit, by component name. Left out, optimised."""
    opportunistic_threshold: dict[Name, Number | None] | None = None
    """Level from which a unit is replaced during any visit, by component name: above new, and at
    most its `threshold`. Left out, optimised."""


class AgeBasedRule(Model):
    """Replace each unit when it is found failed or reaches an age."""

    rule: Literal["age_based"]
    """The rule."""
    age: dict[Name, Periods | None] | None = None
    """Age in periods, or "never", by component name. Left out, optimised."""


class BlockRule(Model):
    """Replace every unit at fixed times. `block_with_corrective` also replaces failures between."""

    rule: Literal["block", "block_with_corrective"]
    """The rule."""
    every: Periods | None = None
    """Periods between replacements of the whole system, or "never". Left out, optimised."""


class AssumedLoadSharingRule(Model):
    """Run, on the real system, the policy that is optimal for another degree of load sharing."""

    rule: Literal["assumed_load_sharing"]
    """The rule."""
    load_sharing: LoadSharing
    """The exponent that the planner believes in. No unit."""


Rule = (
    FailureBasedRule
    | ThresholdRule
    | OpportunisticThresholdRule
    | AgeBasedRule
    | BlockRule
    | AssumedLoadSharingRule
)


class RuleComparison(Model):
    """What a classical rule costs on the same system."""

    rule: str
    """The rule's name."""
    parameters: dict[str, Any]
    """The rule's parameters, given or optimised, under the scenario's names. Null is never."""
    cost_rate: float
    """Long-run cost per time unit."""
    standard_error: float
    """Standard error of `cost_rate` where it was simulated; 0 where it is exact, which for
    continuous wear means on the optimum's lattice."""
    extra_cost: float | None
    """The rule's cost over the optimum's, less 1. Null when the optimum costs nothing."""
    availability: float
    """Long-run share of periods that start with at least `min_working` units working."""
    search: Literal["given", "exhaustive", "local"]
    """`given`: nothing was optimised. `exhaustive`: no other parameters are cheaper. `local`: the
    best that a search of nearby ones found."""


def check_rule(rule: Rule, components: Sequence[ReplacementComponent], *path: str | int) -> None:
    """Refuse parameters that do not fit the components. `path` leads to the rule."""
    by_name = {component.name: component for component in components}
    maps: dict[str, Mapping[str, Any]] = {
        field: getattr(rule, field, None) or {}
        for field in ("threshold", "opportunistic_threshold", "age")
    }
    for field, values in maps.items():
        for name, value in values.items():
            if name not in by_name:
                raise invalid(f"names no component: {suggest(name, by_name)}", *path, field, name)
            if field != "age" and value is not None:
                _check_threshold(value, by_name[name], *path, field, name)
    for name, lower in maps["opportunistic_threshold"].items():
        upper = maps["threshold"].get(name)
        if lower is not None and upper is not None and lower > upper:
            detail = f"must be at most this component's threshold, {upper:.12g}"
            raise invalid(detail, *path, "opportunistic_threshold", name)


def _check_threshold(level: float, component: ReplacementComponent, *path: str | int) -> None:
    new, failed = component.new_level, component.failed_level
    if not new < level <= failed:
        detail = f"must lie above new, {new:.12g}, and at most at the failure level, {failed:.12g}"
        raise invalid(detail, *path)
    if not component.is_measured and not float(level).is_integer():
        raise invalid("must be a whole number, as this component's levels are", *path)
