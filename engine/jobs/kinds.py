"""What a kind of job provides, so that the service and the command line need know none of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from engine.core.progress import Progress
from engine.core.schema import Result, Scenario

ReadPart = Callable[[str], bytes]
"""Gives one of a solution's `parts` by name."""

Cell = str | int | float | bool | None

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


@dataclass(frozen=True)
class Output:
    """What a solver hands back."""

    result: Result
    parts: Mapping[str, bytes] = field(default_factory=dict)
    """Compressed chunks of a table too large for the result. They are stored as they are."""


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


@dataclass(frozen=True)
class Example:
    """A scenario that runs within seconds, for the docs page and for compiling the kernels."""

    summary: str
    scenario: dict[str, Any]


@dataclass(frozen=True)
class Kind:
    """One kind of job. Only `solve` may load numba, so it imports its solver when called."""

    scenario: type[Scenario]
    result: type[Result]
    solve: Callable[[Any, Progress], Output]
    size: Callable[[Any], Size]
    examples: Mapping[str, Example]
    open_policy: Callable[[Any, Any, ReadPart], PolicyTable] | None = None
    """Takes the scenario, the result and the reader of its parts."""
    policy_row: type | None = None
    """The model of one of the table's `rows`."""
    compile_rest: Callable[[], None] | None = None
    """Calls the kernels that none of the `examples` reaches."""
