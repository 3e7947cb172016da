"""One column of a table, and the refusals that point at its cells."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Self

from app.tables.cells import RawCell, key, text_of, words
from engine.core.arrays import Flags
from engine.core.errors import InvalidInput, invalid
from engine.core.validation import listed, quoted

TESTED_CELLS = 50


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

    def __post_init__(self) -> None:
        self.name = self.header or f"column {self.index + 1}"
        self.key, self.words = key(self.name), set(words(self.name))

    def __str__(self) -> str:
        return quoted(self.name)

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

    def fault(self, index: int, detail: str) -> InvalidInput:
        """A refusal that points at one of the cells."""
        return invalid(f"Row {self.rows[index]}, column {self}: {detail}.")

    def fault_at(self, cell: RawCell, detail: str) -> InvalidInput:
        """A refusal that points at the first cell with this value, and quotes it."""
        shown = quoted(text_of(cell)) if text_of(cell) else "an empty cell"
        return self.fault(self.cells.index(cell), f"{shown} {detail}")

    def refuse(self, faulty: Flags, detail: str) -> None:
        """Raise at the first of the faulty cells, if there is one."""
        if faulty.any():
            raise self.fault(int(faulty.argmax()), detail)


def listing(columns: Iterable[Column]) -> str:
    return listed([column.name for column in columns])
