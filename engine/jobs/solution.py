"""Solving in-process, as plain JSON-like data in and out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from engine.core.errors import MaintoptError
from engine.core.progress import ignore_progress
from engine.core.schema import Scenario
from engine.core.validation import validate
from engine.jobs import catalog
from engine.jobs.kinds import Output
from engine.jobs.replacement.decisions import DecisionRequest
from engine.jobs.sweep.scenario import SweepScenario
from engine.jobs.sweep.solver import read_cases, solve_sweep

_PAGE = 10_000


class Solution:
    """A solved scenario. Get one from `solve`."""

    def __init__(self, scenario: Scenario, output: Output) -> None:
        self._scenario, self._output = scenario, output
        self.result: dict[str, Any] = output.result.model_dump(mode="json")
        """The same object as a job's `result`."""

    def policy(self) -> Iterator[dict[str, Any]]:
        """The rows of the policy table, for a replacement policy or a program."""
        table = self._table()
        return (row for at in range(0, table.size, _PAGE) for row in table.rows(at, at + _PAGE))

    def decide(self, readings: Sequence[Mapping[str, Sequence[float]]]) -> list[dict[str, Any]]:
        """What a replacement policy does on each reading, as the `decisions` route answers."""
        table = self._table()
        if not hasattr(table, "decide"):
            raise MaintoptError(f"A {self._scenario.kind} makes no decisions on readings.")
        request = validate(DecisionRequest, {"readings": readings})
        return table.decide(request).model_dump(mode="json")["decisions"]

    def cases(self) -> Iterator[dict[str, Any]]:
        """The cases of a sweep, in order, as the `cases` route lists them."""
        if not isinstance(self._scenario, SweepScenario):
            raise MaintoptError(f"A {self._scenario.kind} has no cases: only a sweep does.")
        cases = read_cases(self._scenario, self._output.parts.__getitem__)
        return (case.model_dump(mode="json") for case in cases)

    def _table(self) -> Any:
        open_policy = catalog.get(self._scenario.kind).open_policy
        if open_policy is None:
            raise MaintoptError(f"A {self._scenario.kind} has no policy table: see its result.")
        return open_policy(self._scenario, self._output.result, self._output.parts.__getitem__)


def solve(
    scenario: Mapping[str, Any],
    *,
    progress: Callable[[float, str], None] | None = None,
    memory_mb: int = catalog.DEFAULT_MEMORY_MB,
) -> Solution:
    """Solve a scenario of any kind. `progress` may stop the solve by raising."""
    parsed = catalog.parse(scenario)
    catalog.require_within_limits(parsed, memory_mb)
    if isinstance(parsed, SweepScenario):
        # Each of its cases is held to the limit in turn.
        return Solution(parsed, solve_sweep(parsed, progress or ignore_progress, memory_mb))
    return Solution(parsed, catalog.solve(parsed, progress or ignore_progress))


def estimate(
    scenario: Mapping[str, Any], *, memory_mb: int = catalog.DEFAULT_MEMORY_MB
) -> dict[str, Any]:
    """Validate a scenario and give its size, as the `estimates` route does."""
    return catalog.estimate(catalog.parse(scenario), memory_mb).model_dump(mode="json")
