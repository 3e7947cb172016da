"""The catalog entry of `replacement_policy`."""

import statistics
from collections.abc import Iterable, Iterator
from itertools import product

from engine.core.schema import ResultWarning
from engine.core.validation import validate
from engine.jobs.kinds import PROCESS_MEMORY_MB, DecisionForms, Headline, Kind, Size, solver
from engine.jobs.replacement.budget import budget_refusal, unit_periods
from engine.jobs.replacement.decisions import (
    DecisionRequest,
    Decisions,
    NamedLevelsRow,
    ReplacementPolicyRow,
)
from engine.jobs.replacement.examples import EXAMPLES
from engine.jobs.replacement.period_search import USUAL_TRIALS
from engine.jobs.replacement.policy import ReplacementPolicy
from engine.jobs.replacement.result import ReplacementResult
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.mdp.duration import solve_seconds
from engine.mdp.lattice import on_lattice
from engine.mdp.sizing import refusal, solve_bytes
from engine.models.system import System
from engine.rules.compare import comparison_bytes
from engine.simulation.forecast import UNIT_PERIODS_PER_SECOND

# Larger numbers are not finite to most JSON readers.
_LARGEST_REPORTED = 10**300
# On a lattice: a solve with the check of its lattice, in solves; and the simulation that prices its
# table, in lives and at most in units times periods.
_CHECKED, _PRICED_LIVES, _MOST_PRICED = 1.2, 50_000, 3e8
_TWO_READINGS = (
    "Two readings of the two pumps of the first example",
    [{"pump": [4, 0]}, {"pump": [1, 2]}],
)


def _study_warnings(
    cases: Iterable[ReplacementScenario], varied: set[str]
) -> Iterator[ResultWarning]:
    """Costs at several periods may invite the same wrong choice as a search would make."""
    reasons = (scenario.why_periods_differ_unfairly() for scenario in cases)
    if "period" in varied and (reason := next(filter(None, reasons), None)):
        message = f"These costs do not tell which `period` is best: {reason}."
        yield ResultWarning(code="period_not_comparable", message=message)


def _compile_rest() -> None:
    from engine.jobs.replacement import true_cost
    from engine.mdp.states import StateSpace
    from engine.rules.pricing import sampled

    system = validate(ReplacementScenario, EXAMPLES["two_pumps"].scenario).system()
    sampled.compile_kernels(system)
    true_cost.compile_kernels(system)
    measured = validate(ReplacementScenario, EXAMPLES["continuous_wear"].scenario)
    four = measured.components[0].model_copy(update={"count": 4, "cells": 20})
    wear = StateSpace(on_lattice(measured.model_copy(update={"components": [four]}).system()))
    wear.transition.count_passes()


def _size(scenario: ReplacementScenario) -> Size:
    """A search is as large as the larger end of its range."""
    periods, is_searched = dict.fromkeys(scenario.period_range), bool(scenario.period_search)
    systems = [on_lattice(scenario.system(period), is_searched) for period in periods]
    system = max(systems, key=lambda each: (bool(refusal(each)), solve_bytes(each)))
    peak, reason = solve_bytes(system), refusal(system)
    pointer, remedy = "/components", _remedy(system)
    if not reason:
        for each, (index, rule) in product(systems, enumerate(scenario.compare)):
            rule.check_lattice(each, "compare", index)
        peak = max(peak, *(comparison_bytes(scenario.compare, each) for each in systems))
    too_long = scenario.simulate and budget_refusal(systems[0], scenario.simulate)
    if too_long and not reason:
        reason, pointer, remedy = too_long, "/simulate", ""
    return Size(
        memory_mb=min(PROCESS_MEMORY_MB + (peak >> 20), _LARGEST_REPORTED),
        states=min(system.states, _LARGEST_REPORTED),
        pointer=pointer,
        remedy=remedy,
        refusal=reason,
        seconds=0 if reason else _seconds(scenario, systems),
    )


def _seconds(scenario: ReplacementScenario, systems: list[System]) -> float:
    """`systems` are those at the ends of the range of periods."""
    seconds = statistics.geometric_mean(map(solve_seconds, systems))
    seconds *= 1 + USUAL_TRIALS * bool(scenario.period_search)
    system = systems[0]
    if not system.is_exact:
        steps = min(_PRICED_LIVES * max(system.lives()) * system.units, _MOST_PRICED)
        seconds = _CHECKED * seconds + steps / UNIT_PERIODS_PER_SECOND
    if scenario.simulate:
        seconds += unit_periods(system, scenario.simulate) / UNIT_PERIODS_PER_SECOND
    return seconds + sum(rule.seconds(system) for rule in scenario.compare)


def _remedy(system: System) -> str:
    ways, is_measured = [], [component.is_measured for component in system.components]
    if len(system.groups) > 1:
        ways += ["give near-identical components the same parameters, as one entry with a `count`"]
    if system.reacts and min(system.lives()) < 3:
        ways += ["make the period shorter than the units' lives"]
    if any(is_measured):
        ways += ["give fewer `cells`"]
    if not all(is_measured):
        ways += ["use fewer levels (a lower `failure_level`, with the wear scaled to match)"]
    return f"To shrink it, {', or '.join(ways)}, or split the system into independent parts."


KIND = Kind(
    scenario=ReplacementScenario,
    result=ReplacementResult,
    solve=solver("engine.jobs.replacement.job:solve"),
    size=_size,
    examples=EXAMPLES,
    open_policy=ReplacementPolicy,
    policy_row=ReplacementPolicyRow | NamedLevelsRow,
    policy_holds="what to replace in each state",
    decisions=DecisionForms(DecisionRequest, Decisions, {"two_pumps": _TWO_READINGS}),
    headline=Headline(),
    study_warnings=_study_warnings,
    compile_rest=_compile_rest,
    outgrown_warning="coarse_lattice",
)
