"""Cells, columns, and the log of what was decided while reading them."""

import re
import unicodedata
from dataclasses import dataclass, field

from app.uploads.errors import quoted
from engine.core.errors import InvalidInput, invalid
from engine.core.schema import ResultWarning

Cell = str | float
"""Text as it was typed, or a workbook's number. An empty cell is ''."""
Row = tuple[int, list[Cell]]
"""A row's number, as a spreadsheet shows it, and its cells."""

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00\x1a\u200b-\u200f\u2060\ufeff]")
_FIGURE = re.compile(r"[-+−]?[.,]?\d[\d\s.,'’/:+-]*([eET][-+]?[\d:.+-]+Z?)?")
_AFTER_CLOCK = re.compile(r"(?<=:\d\d) ?([ap]m|utc)$", re.IGNORECASE)
_WORDED_FIGURE = re.compile(r"\d[\d\s.,'-]*[^\d]{1,12}[\d\s:]*|[^\W\d]{3,9}\.? \d\d?,? \d{4}.*")
_LONG_DATE = re.compile(r"[^\W\d]{3,10},? ([^\W\d]{3,9} \d\d?,|\d\d?\.? [^\W\d]{3,9}) \d{4}")


def text_of(cell: Cell) -> str:
    """The cell as plain text, without padding or invisible characters."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell)
    return " ".join(_INVISIBLE.sub("", cell).split())


def folded(cell: Cell) -> str:
    """The text in lower case and without accents, for comparing."""
    letters = unicodedata.normalize("NFD", text_of(cell).casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def is_figure(cell: Cell) -> bool:
    """Whether the cell looks like a number or a date, perhaps with a unit or a month's name."""
    if not isinstance(cell, str):
        return True
    text = _AFTER_CLOCK.sub("", text_of(cell)[:60])
    return bool(
        _FIGURE.fullmatch(text) or _WORDED_FIGURE.fullmatch(text) or _LONG_DATE.fullmatch(text)
    )


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[Cell]
    rows: list[int]

    def taken(self, indices: list[int]) -> "Column":
        return Column(self.name, [self.cells[i] for i in indices], [self.rows[i] for i in indices])

    def fault(self, index: int, detail: str) -> InvalidInput:
        """A refusal that points at one of the cells."""
        return invalid(f"Row {self.rows[index]}, column {quoted(self.name)}: {detail}.")

    def fault_at(self, cell: Cell, detail: str) -> InvalidInput:
        """A refusal that points at the first cell with this value, and quotes it."""
        shown = quoted(text_of(cell)) if text_of(cell) else "an empty cell"
        return self.fault(self.cells.index(cell), f"{shown} {detail}")


@dataclass
class Log:
    notes: list[str] = field(default_factory=list)
    warnings: list[ResultWarning] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(ResultWarning(code=code, message=message))
