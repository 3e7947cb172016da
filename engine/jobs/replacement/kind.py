"""The catalog entry of `replacement_policy`."""

from engine.core.validation import validate
from engine.jobs.kinds import PROCESS_MEMORY_MB, DecisionForms, Headline, Kind, Size, solver
from engine.jobs.replacement.budget import budget_refusal
from engine.jobs.replacement.decisions import (
    DecisionRequest,
    Decisions,
    NamedLevelsRow,
    ReplacementPolicyRow,
)
from engine.jobs.replacement.examples import EXAMPLES
from engine.jobs.replacement.policy import ReplacementPolicy
from engine.jobs.replacement.result import ReplacementResult
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.mdp.lattice import on_lattice
from engine.mdp.sizing import refusal, solve_bytes
from engine.models.system import System
from engine.rules.compare import comparison_bytes

# Larger numbers are not finite to most JSON readers.
_LARGEST_REPORTED = 10**300
_TWO_READINGS = (
    "Two readings of the two pumps of the first example",
    [{"pump": [4, 0]}, {"pump": [1, 2]}],
)


def _compile_rest() -> None:
    from engine.rules.pricing.sampled import compile_kernels

    compile_kernels(validate(ReplacementScenario, EXAMPLES["two_pumps"].scenario).system())


def _size(scenario: ReplacementScenario) -> Size:
    system = on_lattice(scenario.system())
    peak, reason = solve_bytes(system), refusal(system)
    pointer, remedy = "/components", _remedy(system)
    if not reason:
        peak = max(peak, comparison_bytes(scenario.compare, system))
    too_long = scenario.simulate and budget_refusal(system, scenario.simulate)
    if too_long and not reason:
        reason, pointer, remedy = too_long, "/simulate", ""
    return Size(
        memory_mb=min(PROCESS_MEMORY_MB + (peak >> 20), _LARGEST_REPORTED),
        states=min(system.states, _LARGEST_REPORTED),
        pointer=pointer,
        remedy=remedy,
        refusal=reason,
    )


def _remedy(system: System) -> str:
    ways, is_measured = [], [component.is_measured for component in system.components]
    if len(system.groups) > 1:
        ways += ["give near-identical components the same parameters, as one entry with a `count`"]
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
    compile_rest=_compile_rest,
)
