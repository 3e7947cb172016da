"""A solved job, wherever it was solved, and the plain-data view of it that `engine` offers."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

import zstandard

from engine.core.errors import MaintoptError
from engine.core.progress import Progress, ignore_progress
from engine.core.schema import Model, Scenario
from engine.core.validation import validate
from engine.jobs import catalog
from engine.jobs.kinds import Kind, ReadPart

S = TypeVar("S", bound=Scenario)
R = TypeVar("R")

_PAGE = 10_000


@dataclass(frozen=True)
class SolvedJob(Generic[S, R]):
    """A scenario with its result. Its tables are read on demand, from memory or from a store."""

    scenario: S
    result: R
    """None only while a job's cases are still being solved."""
    read_part: ReadPart
    read_cases: Callable[[], Iterable[bytes]]
    """Gives each case as JSON, in order."""

    @property
    def kind(self) -> Kind:
        return catalog.get(self.scenario.kind)

    def policy(self) -> Any:
        """Its `PolicyTable`."""
        return self._policy

    @cached_property
    def _policy(self) -> Any:
        if self.kind.open_policy is None:
            raise MaintoptError(f"A {self.scenario.kind} has no policy table: see its result.")
        return self.kind.open_policy(self.scenario, self.result, self.read_part)

    def decide(self, request: Any) -> Model:
        """The policy's answer to a request with readings, given as decoded JSON."""
        table = self.policy()
        if self.kind.decisions is None:
            raise MaintoptError(f"A {self.scenario.kind} makes no decisions on readings.")
        return table.decide(validate(self.kind.decisions.request, request))

    def cases(self) -> Iterator[Any]:
        if (model := self.kind.case) is None:
            raise MaintoptError(f"A {self.scenario.kind} has no cases: only a sweep does.")
        # A later release may have added fields without a new stored format.
        return (model.model_validate_json(case, extra="ignore") for case in self.read_cases())


def solve_job(
    scenario: Scenario,
    progress: Progress = ignore_progress,
    memory_mb: int = catalog.DEFAULT_MEMORY_MB,
) -> SolvedJob:
    """Solve in this process, or raise `TooLarge`."""
    catalog.require_within_limits(scenario, memory_mb)
    output = catalog.solve(scenario, progress, memory_mb)
    cases = partial(map, zstandard.decompress, output.cases)
    return SolvedJob(scenario, output.result, output.parts.__getitem__, cases)


class Solution:
    """A solved scenario. Get one from `solve`."""

    def __init__(self, job: SolvedJob) -> None:
        self._job = job
        self.result: dict[str, Any] = job.result.model_dump(mode="json")
        """The same object as a job's `result`."""

    def policy(self) -> Iterator[dict[str, Any]]:
        """The rows of the policy table, as the `policy` route lists them."""
        table = self._job.policy()
        return (row for at in range(0, table.size, _PAGE) for row in table.rows(at, at + _PAGE))

    def decide(self, readings: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
        """What the policy does on each reading, as the `decisions` route answers."""
        return self._job.decide({"readings": readings}).model_dump(mode="json")["decisions"]

    def cases(self) -> Iterator[dict[str, Any]]:
        """The cases, in order, as the `cases` route lists them."""
        return (case.model_dump(mode="json") for case in self._job.cases())


def solve(
    scenario: Mapping[str, Any],
    *,
    progress: Callable[[float, str], None] | None = None,
    memory_mb: int = catalog.DEFAULT_MEMORY_MB,
) -> Solution:
    """Solve a scenario of any kind. `progress` may stop the solve by raising."""
    return Solution(solve_job(catalog.parse(scenario), progress or ignore_progress, memory_mb))


def estimate(
    scenario: Mapping[str, Any], *, memory_mb: int = catalog.DEFAULT_MEMORY_MB
) -> dict[str, Any]:
    """Validate a scenario and give its size, as the `estimates` route does."""
    return catalog.estimate(catalog.parse(scenario), memory_mb).model_dump(mode="json")
