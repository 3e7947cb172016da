"""A study's cases, and their summary."""

from typing import Any, Literal

from pydantic import Field

from engine.core.schema import Model, Result, one_of
from engine.jobs.sweep import pointers
from engine.jobs.sweep.swept import SWEPT

CaseResult: Any = one_of((kind.result for kind in SWEPT), "kind")


class CaseFault(Model):
    """One fault in a case's scenario."""

    pointer: str
    """JSON pointer to the field of the sweep's base that is at fault in this case."""
    detail: str
    """What is wrong with it, and the remedy."""


class CaseProblem(Model):
    """Why a case failed, as an RFC 9457 problem."""

    type: str
    """A stable name for the kind of problem."""
    title: str
    """The kind of problem, in words."""
    status: int
    """The HTTP status that fits it."""
    detail: str
    """What happened, and what to do about it."""
    errors: list[CaseFault] = Field(default_factory=list)
    """The fields at fault, when the input is the cause."""


class SweepCase(Model):
    """One combination of levels, solved."""

    index: int
    """Its position among the cases, from 0."""
    levels: dict[str, Any]
    """For each factor's name, its value, multiplier or row in this case."""
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    """As for a job. A failed case does not fail the others."""
    result: CaseResult | None
    """What the same scenario gives when solved alone; null unless the case succeeded."""
    error: CaseProblem | None
    """Why the case failed; null unless it did."""

    def output(self, pointer: str) -> Any:
        """The value at a pointer into the result, or None where it has none."""
        return pointers.follow(self.result, pointers.split(pointer))


class SweepEffect(Model):
    """One output, over the cases that have one level of one factor."""

    factor: str
    """The factor's name."""
    level: Any
    """Its value, multiplier or row."""
    output: str
    """JSON pointer to the output. The figures below are in its unit."""
    mean: float | None
    """Mean over those cases; null if none has a number there."""
    min: float | None
    """The least of them."""
    max: float | None
    """The greatest of them."""
    count: int
    """Cases counted. Failed cases and null outputs, such as an age of never, are not."""


class SweepResult(Result):
    """How the outputs move with each factor."""

    kind: Literal["sweep"] = "sweep"
    """The kind of job."""
    case_count: int
    """Number of cases, failed ones included."""
    failed_count: int
    """Number of cases that failed."""
    cheapest: SweepCase | None
    """The first case with the lowest `cost_rate`; null if every case failed."""
    effects: list[SweepEffect]
    """By factor, then by level, then by output."""
