"""What a kind of job provides, so that the service and the command line need know none of them."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Protocol

from engine.core.progress import Progress
from engine.core.schema import Model, Result, ResultWarning, Scenario

ReadPart = Callable[[str], bytes]
"""Gives one of a solution's `parts` by name."""

Cell = str | int | float | bool | date | None

# Python, NumPy, SciPy, the compiler and the loaded kernels, before any job's own arrays.
PROCESS_MEMORY_MB = 300


@dataclass(frozen=True)
class Size:
    """How large a job is, worked out without building anything large."""

    memory_mb: int
    """Peak memory of the solving process, `PROCESS_MEMORY_MB` included."""
    states: int | None = None
    pointer: str = ""
    """The field that makes it large."""
    remedy: str = ""
    """What would shrink it."""
    refusal: str | None = None
    """Set when it is past a limit other than memory: which, and by how much."""
    least_memory_mb: int | None = None
    """For a job of several cases, each of which fails alone when too large: the smallest's."""
    seconds: float = 0.0
    """The expected time of a warm solve, on the two cores of docs/performance.md."""


@dataclass(frozen=True)
class Output:
    """What a solver hands back."""

    result: Result
    parts: Mapping[str, bytes] = field(default_factory=dict)
    """Compressed chunks of a table too large for the result. They are stored as they are."""
    cases: Sequence[bytes] = ()
    """Each case as compressed JSON, where a job of several was solved in one process."""


class PolicyTable(Protocol):
    """A solved job's policy, read a range of rows at a time."""

    @property
    def size(self) -> int:
        """Number of rows."""

    @property
    def columns(self) -> Sequence[str]:
        """Header of the flat form."""

    def rows(self, start: int, stop: int) -> list[dict[str, Any]]:
        """Rows as JSON objects; `stop` may lie past the end."""

    def flat_rows(self, start: int, stop: int) -> Iterable[Sequence[Cell]]:
        """The same rows with one value for each of `columns`."""


class CaseSet(Protocol):
    """The cases of a job that workers solve apart. Its result counts them, as `case_count` and
    `failed_count`."""

    def solve(self, index: int, progress: Progress, memory_mb: int) -> Any:
        """One case, as the kind's `case` model. Its failure becomes its `error`."""

    def unsolved(self, index: int, status: Any, error: Any = None) -> Any:
        """A case that has no result."""

    def summarise(self, cases: Iterable[Any]) -> Result:
        """The job's result, from all its cases."""

    @property
    def columns(self) -> Sequence[str]:
        """Header of the flat form."""

    def flat_row(self, case: Any) -> Sequence[Cell]:
        """One value for each of `columns`."""


@dataclass(frozen=True)
class DecisionForms:
    """What the `decide` method of a kind's policy table takes and gives."""

    request: type[Model]
    """Has a list of `readings`."""
    answer: type[Model]
    """Has a list of `decisions`."""
    examples: Mapping[str, tuple[str, list[Any]]]
    """By name, a summary and the readings."""


@dataclass(frozen=True)
class Headline:
    """The fields of a result by which a study compares its cases."""

    cost: str = "cost_rate"
    cost_unit: str = " per time unit"
    """The words that follow a figure of `cost`."""
    decision: str | None = None
    """A number that is optimised unless the scenario gives it. Null in a result means never."""
    run_to_failure: str | None = None
    """The cost of doing no planned work, for a result that has no `comparisons`."""
    out_of_reach: str | None = None
    """The rule of a comparison that breaks the scenario's limits, and so is no rival."""


@dataclass(frozen=True)
class Example:
    """A scenario that runs within seconds, for the docs page and for compiling the kernels."""

    summary: str
    source: dict[str, Any] | str
    """The scenario, or the name of its file in `examples/`."""

    @property
    def scenario(self) -> dict[str, Any]:
        if isinstance(self.source, dict):
            return self.source
        # The folder lies inside this package once installed, and beside it in a checkout.
        package = Path(__file__).parents[1]
        home = package if (package / "examples").is_dir() else package.parent
        return json.loads((home / "examples" / self.source).read_bytes())


def solver(name: str) -> Callable[[Any, Progress, int], Output]:
    """A kind's `solve`, from the "module:function" that takes its scenario and a `Progress`, and
    gives a `Result` or an `Output`. The module is imported only then, as it may load numba."""

    def solve(scenario: Scenario, progress: Progress, memory_mb: int) -> Output:
        solved = resolve_name(name)(scenario, progress)
        return solved if isinstance(solved, Output) else Output(solved)

    return solve


@dataclass(frozen=True)
class Kind:
    """One kind of job. Only `solve` and `compile_rest` may load numba."""

    scenario: type[Scenario]
    result: type[Result]
    solve: Callable[[Any, Progress, int], Output]
    """Takes the scenario, a progress callback and the memory limit in MB."""
    size: Callable[[Any], Size]
    """May raise `InvalidInput`, for a fault that must not keep a stored scenario from parsing."""
    examples: Mapping[str, Example]
    open_policy: Callable[[Any, Any, ReadPart], PolicyTable] | None = None
    """Takes the scenario, the result and the reader of its parts."""
    policy_row: Any = None
    """The model of one of the table's `rows`, or a union of such."""
    policy_holds: str = ""
    """What the table holds, in a few words for the API's description."""
    decisions: DecisionForms | None = None
    open_cases: Callable[[Any], CaseSet] | None = None
    """Takes the scenario, which has a `case_count`."""
    case: type[Model] | None = None
    """The model of one of those cases."""
    headline: Headline | None = None
    """Set for a kind that can be swept."""
    study_warnings: Callable[[Iterable[Any], set[str]], Iterable[ResultWarning]] | None = None
    """Takes the scenarios of a sweep's cases, and the fields that its factors change."""
    compile_rest: Callable[[], None] | None = None
    """Calls the kernels that none of the `examples` reaches."""
    outgrown_warning: str | None = None
    """The code of its warning that a job was too large to be solved accurately."""
    takes_over: Callable[[Scenario], str | None] | None = None
    """Takes a scenario that is too large for its own kind, and says how to post it as this one."""
