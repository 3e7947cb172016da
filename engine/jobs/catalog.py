"""The kinds of job, and the three steps that every job takes: parse, size, solve."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pkgutil import resolve_name
from typing import Any

from pydantic import ValidationError

from engine.core.errors import FieldError, SolveFailed, TooLarge, invalid, pointer
from engine.core.progress import Progress, ignore_progress, open_to_notices
from engine.core.schema import Model, Scenario
from engine.core.speed import slowness
from engine.core.validation import in_words, suggest, validate
from engine.jobs.kinds import CaseSet, Kind, Output, Size

DEFAULT_MEMORY_MB = 4096
_LEAST_SECONDS = 0.01

# Loaded on first use, so that a job imports only its own kind.
_ENTRIES = {
    "replacement_policy": "engine.jobs.replacement.kind:KIND",
    "plant_policy": "engine.jobs.plant.kind:KIND",
    "maintenance_program": "engine.jobs.program.kind:KIND",
    "renewal_plan": "engine.jobs.renewal_plan.kind:KIND",
    "age_replacement": "engine.jobs.age_replacement.kind:KIND",
    "lifetime_fit": "engine.jobs.fitting.kind:LIFETIME_FIT",
    "degradation_fit": "engine.jobs.fitting.kind:DEGRADATION_FIT",
    "sweep": "engine.jobs.sweep.kind:KIND",
}
KIND_NAMES = tuple(_ENTRIES)


class Estimate(Model):
    """How large a valid scenario is, and whether it fits the limits."""

    states: int | None
    """Number of states to solve; null for a kind of job that has none."""
    memory_mb: int
    """Peak memory of the solving process, in MB of 2^20 bytes."""
    seconds: float | None = None
    """The expected time of the solve on this machine, usually within a factor of three. Any wait
    for a worker or for the compiler comes on top. Null for a job that is not accepted."""
    accepted: bool
    """Whether a job with this scenario is within the limits."""
    reason: str | None = None
    """When it is not: the limit that it passes, and what would shrink it."""


@cache
def get(name: str) -> Kind:
    return resolve_name(_ENTRIES[name])


def kinds() -> dict[str, Kind]:
    return {name: get(name) for name in KIND_NAMES}


def parse(data: Any) -> Scenario:
    """Decoded JSON as the scenario of its `kind`, or `InvalidInput`."""
    if not isinstance(data, Mapping):
        raise invalid("a scenario is a JSON object with a 'kind'")
    name = data.get("kind")
    if not isinstance(name, str) or name not in _ENTRIES:
        fault = "is required" if name is None else "is not a known kind of job"
        remedy = suggest(name if isinstance(name, str) else "", KIND_NAMES)
        raise invalid(f"{fault}: {remedy}", "kind")
    return validate(get(name).scenario, data)


def estimate(scenario: Scenario, memory_mb: int = DEFAULT_MEMORY_MB) -> Estimate:
    size = get(scenario.kind).size(scenario)
    reason = _refusal(scenario, size, memory_mb)
    seconds = float(f"{(_LEAST_SECONDS + size.seconds) * slowness():.2g}")
    return Estimate(
        states=size.states,
        memory_mb=size.memory_mb,
        seconds=None if reason else seconds,
        accepted=reason is None,
        reason=reason,
    )


def require_within_limits(scenario: Scenario, memory_mb: int = DEFAULT_MEMORY_MB) -> None:
    size = get(scenario.kind).size(scenario)
    if reason := _refusal(scenario, size, memory_mb):
        raise TooLarge([FieldError(size.pointer, reason)])


def solve(
    scenario: Scenario, progress: Progress = ignore_progress, memory_mb: int = DEFAULT_MEMORY_MB
) -> Output:
    """Solve a scenario that is within the limits."""
    try:
        with open_to_notices(progress) as watched:
            output = get(scenario.kind).solve(scenario, watched, memory_mb)
    except ValidationError as failure:
        first = failure.errors()[0]
        if first["type"] != "finite_number":
            raise
        raise SolveFailed(
            f"The figure {pointer(*first['loc'])} is beyond the range of floating point. "
            "Check the inputs for a wrong unit or exponent."
        ) from failure
    labels = scenario.model_dump(include={"time_unit", "currency"}, exclude_none=True)
    code = get(scenario.kind).outgrown_warning
    warnings = [
        w.model_copy(update={"message": _with_other_ways(w.message, scenario)})
        if w.code == code
        else w
        for w in output.result.warnings
    ]
    if source := getattr(scenario, "source", None):
        labels, warnings = labels | {"source": source}, [*source.warnings, *warnings]
    return replace(output, result=output.result.model_copy(update=labels | {"warnings": warnings}))


def open_cases(scenario: Scenario) -> CaseSet:
    opener = get(scenario.kind).open_cases
    assert opener is not None, "only for a job that has cases"
    return opener(scenario)


def compile_kernels() -> Iterator[str]:
    """Call every kernel, which fills the cache on disk. Yields each kind of job when it is done."""
    from engine.core.compiled import stop_interpreting

    stop_interpreting()
    for name, kind in kinds().items():
        for example in kind.examples.values():
            solve(parse(example.scenario))
        if kind.compile_rest:
            kind.compile_rest()
        yield name


def _refusal(scenario: Scenario, size: Size, memory_mb: int) -> str | None:
    reason = size.refusal
    if not reason:
        if (size.least_memory_mb or size.memory_mb) <= memory_mb:
            return None
        states = "" if size.states is None else f"has {in_words(size.states)} states and "
        reason = (
            f"This job {states}needs about {in_words(size.memory_mb)} MB, "
            f"and the limit is {memory_mb:,} MB (MAINTOPT_JOB_MEMORY_MB)."
        )
    return _with_other_ways(f"{reason} {size.remedy}", scenario) if size.remedy else reason


def _with_other_ways(message: str, scenario: Scenario) -> str:
    """Followed by how other kinds would take a scenario that is too large for its own."""
    ways = (kind.takes_over(scenario) for kind in kinds().values() if kind.takes_over)
    return " ".join([message, *filter(None, ways)])
