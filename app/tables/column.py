"""One column of a table, and the refusals that point at its cells."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from app.tables.cells import RawCell, folded, key, text_of, words
from app.tables.questions import missing_values
from engine.core.arrays import Flags
from engine.core.errors import InvalidInput, invalid
from engine.core.validation import listed, quoted

TESTED_CELLS = 50
_MOST_ROWS_SHOWN = 30


def row_list(numbers: Sequence[int]) -> str:
    """'Row 4' or 'Rows 4, 7, 9'."""
    shown = ", ".join(map(str, numbers[:_MOST_ROWS_SHOWN]))
    more = len(numbers) - _MOST_ROWS_SHOWN
    return f"Row{'s' * (len(numbers) > 1)} {shown}{f' and {more:,} more' * (more > 0)}"


@dataclass(eq=False)
class Column:
    index: int
    header: str
    sample: list[RawCell]
    """Its first cells that are not empty."""
    cells: list[RawCell] = field(default_factory=list)
    """One for each row of data, once `RawTable.read` has read the column."""
    rows: list[int] = field(default_factory=list)
    """The number of each cell's row, as a spreadsheet shows it."""
    has_twin: bool = False
    """Whether another column has the same header."""
    unit: str = ""
    """What stands below the header in a row of units."""
    names: Sequence[str] = ()
    """What each cell's row is about, for a refusal to name."""

    def __post_init__(self) -> None:
        self.name = self.header or f"column {self.index + 1}"
        self.key, self.words = key(self.name), set(words(self.name))

    def __str__(self) -> str:
        return quoted(self.name)

    @property
    def option(self) -> str:
        """What a parameter takes to name this column: its header if that will do, or its number."""
        unfit = self.has_twin or len(self.header) > 40 or folded(self.header) in ("", "none")
        return str(self.index + 1) if unfit else self.header

    @property
    def repeats(self) -> bool:
        return len(set(self.sample)) < len(self.sample)

    def mostly(self, test: Callable[[RawCell], bool]) -> bool:
        """Whether at least half of the sample passes."""
        sample = self.sample[:TESTED_CELLS]
        return 0 < len(sample) <= 2 * sum(map(test, sample))

    def taken(self, indices: list[int]) -> Self:
        cells, rows = [self.cells[i] for i in indices], [self.rows[i] for i in indices]
        return replace(self, cells=cells, rows=rows)

    def with_cells(self, changed: dict[RawCell, RawCell]) -> Self:
        """The column with some of its values replaced."""
        if not changed:
            return self
        return replace(self, cells=list(map(changed.get, self.cells, self.cells)))

    def among(self, values: Collection[RawCell]) -> Flags:
        """Whether each cell is one of these values."""
        return np.fromiter(map(set(values).__contains__, self.cells), bool, len(self.cells))

    def row_numbers(self, indices: Iterable[int]) -> list[int]:
        return list(dict.fromkeys(self.rows[index] for index in indices))

    def pointing_at(self, indices: Iterable[int], detail: str) -> str:
        indices = list(indices)
        first, *others = self.row_numbers(indices)
        more = f" Likewise {row_list(others).lower()}." if others else ""
        if names := [self.names[index] for index in indices if self.names and self.names[index]]:
            more += f" This concerns {listed(list(dict.fromkeys(names)))}."
        return f"Row {first}, column {self}: {detail}.{more}"

    def fault(self, indices: Iterable[int], detail: str) -> InvalidInput:
        """A refusal that points at some of the cells."""
        return invalid(self.pointing_at(indices, detail))

    def quoting(self, values: Collection[RawCell], detail: str) -> str:
        """Points at all cells with these values, and quotes the first."""
        indices = np.flatnonzero(self.among(values)).tolist()
        text = text_of(self.cells[indices[0]])
        return self.pointing_at(indices, f"{quoted(text) if text else 'an empty cell'} {detail}")

    def refuse_values(self, values: Collection[RawCell], detail: str) -> None:
        """Raise at the cells with these values, if there are any."""
        if values:
            raise invalid(self.quoting(values, detail))

    def refuse(self, faulty: Flags, detail: str) -> None:
        """Raise at the faulty cells, if there are any."""
        if faulty.any():
            raise self.fault(np.flatnonzero(faulty).tolist(), detail)

    def refuse_missing(self, missing: Flags, detail: str = "is empty. Fill it in") -> None:
        """Raise at the cells that lack a value, if there are any. Their rows may be skipped."""
        if indices := np.flatnonzero(missing).tolist():
            raise missing_values(self.pointing_at(indices, detail), self.row_numbers(indices))


def listing(columns: Iterable[Column]) -> str:
    return listed([column.name for column in columns])


def named(columns: Sequence[Column], name: str) -> list[Column]:
    """The columns with this header, however it is spelt. Failing that, the one of this number."""
    for spelling in (text_of, folded, key):
        wanted = spelling(name)
        if wanted and (found := [each for each in columns if spelling(each.name) == wanted]):
            return found
    number = name.removeprefix("column ")
    return [column for column in columns if str(column.index + 1) == number]
