"""A file's table: which column plays which role, and the cells of those columns."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any, TypeVar

from app.uploads.cells import Cell, Column, Log, Row, folded, is_figure, text_of
from app.uploads.errors import listed, quoted
from app.uploads.headers import Roles, key, names
from app.uploads.layout import MAX_COLUMNS, filled, find_layout
from app.uploads.options import FileOptions
from engine.core.errors import FieldError, InvalidInput, invalid
from engine.core.schema import Scenario
from engine.core.validation import printable, suggest, validate
from engine.jobs.fitting.records import MAX_ROWS
from engine.jobs.fitting.scenario import FileSource

S = TypeVar("S", bound=Scenario)
Place = Callable[[int, str], tuple[Column, int]]
"""Finds the cell behind a field of one of a scenario's rows."""

_SAMPLE_ROWS = 1000
_TESTED_CELLS = 50
_MOST_FOOTERS = 10
_MOST_CELLS = 6 * MAX_ROWS
_SUMMARIES = names("""
    total totals subtotal grandtotal sum average avg mean median count min max minimum maximum
    stdev stddev summe gesamt totaal
""")
# Spelt out, since every row is tested. A plain "Total" above the last row may be a name.
_SUBTOTALS = frozenset(
    spell(word) + colon
    for word in ("subtotal", "sub-total", "sub total", "zwischensumme", "sous-total", "subtotaal")
    for spell in (str.lower, str.upper, str.title, str.capitalize)
    for colon in ("", ":")
)
_UNITS = names("""
    h hr hrs hours d days weeks months years s sec min km mi miles cycles m mm cm um μm in inch
    inches pct percent pcs no id date text yyyymmdd ddmmyyyy mmddyyyy fs yn
""")


def _is_unit(cell: Cell) -> bool:
    text = text_of(cell)
    return text[0] in "([" or not key(text) or key(text) in _UNITS


def _is_footer(cells: list[Cell], width: int) -> bool:
    """A row of totals, or a remark that stands alone below the table."""
    values = filled(cells)
    if not values or is_figure(values[0]):
        return not values
    first = text_of(values[0])
    alone = len(values) == 1 < width and " " in first
    # '#12' may name a unit and '#N/A' is a faulty value: a comment has a space.
    comment = first.startswith("```") or bool(re.match(r"#+( \D|$)", first))
    return alone or comment or key(first) in _SUMMARIES


def _span(numbers: Sequence[int]) -> str:
    shown = ", ".join(map(str, numbers[:_MOST_FOOTERS]))
    return f"Row{'s' * (len(numbers) > 1)} {shown}{', …' * (len(numbers) > _MOST_FOOTERS)}"


class Table:
    """Columns are given their roles from a sample of the rows, and only those are then read."""

    def __init__(self, data: bytes, options: FileOptions, roles: Roles) -> None:
        self.options, self.roles, self.log = options, roles, Log()
        self.layout = layout = find_layout(data, options, roles)
        if layout.width > MAX_COLUMNS:
            raise invalid(f"The table has more than {MAX_COLUMNS:,} columns. Remove unused ones.")
        self._header = [] if layout.header is None else layout.head[layout.header][1]
        self.headers = [printable(text_of(cell)) for cell in self._padded(self._header)]
        self.titles = layout.head[: layout.first_data - (layout.header is not None)]
        self._note_titles()
        self._skip = layout.first_data + self._has_units_row()
        sample = list(islice(layout.rows(), self._skip, self._skip + _SAMPLE_ROWS))
        while sample and _is_footer(sample[-1][1], layout.width):
            sample.pop()
        if not sample:
            raise invalid("The file has no rows of data. Put one record in each row.")
        padded = [self._padded(cells) for _, cells in sample if cells != self._header]
        self.samples = [filled(list(cells)) for cells in zip(*padded, strict=True)]
        """For each column, its first cells that are not empty."""
        if len(sample) == _SAMPLE_ROWS:
            self._sample_further()
        self.chosen: dict[str, int] = {}
        self.declined: set[str] = set()
        for role in roles:
            if role != "observed_until" and (name := getattr(options, role)):
                self._choose_by_name(role, name)

    def _padded(self, cells: list[Cell]) -> list[Cell]:
        return (cells + [""] * self.layout.width)[: self.layout.width]

    def _sample_further(self) -> None:
        """A column with a known name may be filled only far down, as when a file is sorted."""
        empty = [
            index
            for index, header in enumerate(self.headers)
            if not self.samples[index] and any(role.match(header) for role in self.roles.values())
        ]
        for _, cells in islice(self.layout.rows(), self._skip, MAX_ROWS) if empty else ():
            for index in empty:
                if index < len(cells) and cells[index] != "" and cells != self._header:
                    self.samples[index] += filled([cells[index]])
            empty = [index for index in empty if len(self.samples[index]) < _TESTED_CELLS]
            if not empty:
                return

    def _note_titles(self) -> None:
        if not self.titles:
            return
        message = f"{_span([number for number, _ in self.titles])}: above the header, so not read."
        width = max(len(filled(self._header)), 1)
        rows = (filled(cells) for _, cells in self.titles)
        if any(len(cells) >= width and any(map(is_figure, cells)) for cells in rows):
            self.log.warn("rows_left_out", message)
        else:
            self.log.note(message)

    def _has_units_row(self) -> bool:
        below = self.layout.head[self.layout.first_data :]
        if self.layout.header is None or not below or not all(map(_is_unit, filled(below[0][1]))):
            return False
        self.log.note(f"Row {below[0][0]}: taken as the units of the columns.")
        return True

    def name(self, index: int) -> str:
        return self.headers[index] or f"column {index + 1}"

    def listing(self, indices: Iterable[int] | None = None) -> str:
        every = range(len(self.headers)) if indices is None else indices
        return listed([self.name(index) for index in every])

    def _choose_by_name(self, role: str, name: str) -> None:
        spellings: tuple[Callable[[Cell], str], ...] = (text_of, folded, key)
        for spelling in spellings:
            found = [
                i
                for i in range(len(self.headers))
                if spelling(self.name(i)) == spelling(name) and spelling(name)
            ]
            if found:
                break
        if not found and folded(name) == "none" and role not in ("time", "level"):
            self.declined.add(role)
            return
        found = found or [i for i in range(len(self.headers)) if str(i + 1) == name]
        if not found:
            remedy = suggest(name, map(self.name, range(len(self.headers))))
            if role == "end" and is_figure(name):
                remedy = "the end of observation is given as observed_until=YYYY-MM-DD"
            raise invalid(f"{role}={quoted(name)} names no column: {remedy}")
        self._choose(role, found)

    def _choose(self, role: str, candidates: list[int]) -> None:
        if len(candidates) > 1:
            raise invalid(
                f"The columns {self.listing(candidates)} could each be '{role}'. Name one with "
                f"{role}=COLUMN, by its header or its number from 1."
            )
        for other, index in self.chosen.items():
            if index == candidates[0] and {role, other} != {"failed", "end"}:
                raise invalid(f"{other} and {role} name the same column. Give each its own.")
        self.chosen[role] = candidates[0]

    def free(self) -> list[int]:
        """The columns that hold something and have no role yet."""
        taken = self.chosen.values()
        return [i for i, sample in enumerate(self.samples) if sample and i not in taken]

    def is_open(self, role: str) -> bool:
        return role not in self.chosen and role not in self.declined

    def offer(self, role: str, candidates: list[int]) -> bool:
        """Give an open role to the one candidate, or refuse several. True if the role is filled."""
        if candidates and self.is_open(role):
            self._choose(role, candidates)
        return role in self.chosen

    def matching(self, role: str, suits: Callable[[int], bool] = lambda index: True) -> list[int]:
        """The suitable columns without a role whose headers match this one best."""
        taken = self.chosen.values()
        scores = {i: self.roles[role].match(header) for i, header in enumerate(self.headers)}
        scores = {i: score for i, score in scores.items() if score and i not in taken and suits(i)}
        top = max(scores.values(), default=0)
        return [index for index, score in scores.items() if score == top]

    def offer_measure(self, role: str, numeric: Callable[[int], bool]) -> bool:
        """Give an open role to the best-named column of numbers, and warn if it had rivals."""
        if not self.is_open(role) or not self.offer(role, self.matching(role, numeric)):
            return role in self.chosen
        if rivals := self.matching(role, numeric):
            self.log.warn(
                "column_assumed",
                f"{quoted(self.name(self.chosen[role]))} was read as '{role}', and not "
                f"{self.listing(rivals)}. If that is wrong, set {role}=COLUMN.",
            )
        return True

    def mostly(self, index: int, test: Callable[[Any], object]) -> bool:
        """Whether at least half of the column's sample passes."""
        sample = self.samples[index][:_TESTED_CELLS]
        return 0 < len(sample) <= 2 * sum(bool(test(cell)) for cell in sample)

    def missing(self, role: str, what: str, more: str = "") -> InvalidInput:
        if empty := self.matching(role, lambda index: not self.samples[index]):
            hint = " If it holds formulas, open the workbook and save it again."
            return invalid(
                f"Column {quoted(self.name(empty[0]))} is empty. Fill it in, or name another with "
                f"{role}=COLUMN.{hint if self.layout.sheet else ''}"
            )
        return invalid(
            f"No column of {what} was found among {self.listing()}. Name it with {role}=COLUMN"
            f"{more}."
        )

    def header_cells(self, indices: list[int]) -> Column:
        """Headers that are themselves data, such as the ages above columns of levels."""
        number = self.layout.head[self.layout.header or 0][0]
        return Column("header", [self._header[i] for i in indices], [number] * len(indices))

    def read(self) -> dict[str, Column]:
        """The cells of each chosen column, from every row of data."""
        width, header = self.layout.width, self._header
        lists: dict[int, list[Cell]] = {index: [] for index in self.chosen.values()}
        picks = [(index, cells.append) for index, cells in lists.items()]
        most = min(MAX_ROWS, _MOST_CELLS // len(picks))
        numbers: list[int] = []
        last: list[Row] = []
        subtotals: list[int] = []
        for row in islice(self.layout.rows(), self._skip, None):
            number, cells = row
            if cells == header:
                continue
            if cells[0] in _SUBTOTALS:
                subtotals.append(number)
                continue
            if len(cells) != width:
                self._require_no_overflow(number, cells)
                cells = self._padded(cells)
            for index, append in picks:
                append(cells[index])
            numbers.append(number)
            last.append(row)
            if len(last) > _SAMPLE_ROWS:
                del last[:-_MOST_FOOTERS]
                if len(numbers) > most:
                    break
        if len(numbers) > most:
            raise invalid(f"The table has more than {most:,} rows. Split it, or group equal rows.")
        if subtotals:
            self.log.warn("rows_left_out", f"{_span(subtotals)}: left out, as subtotals.")
        keep = len(numbers) - self._count_footers(last[-_MOST_FOOTERS:])
        del numbers[keep:]
        if unused := self.free():
            self.log.note(f"Columns not used: {self.listing(unused)}.")
        return {
            role: Column(self.name(index), lists[index][:keep], numbers)
            for role, index in self.chosen.items()
        }

    def _require_no_overflow(self, number: int, cells: list[Cell]) -> None:
        # In a workbook, cells beside the table are remarks; in text they show a cell cut in two.
        width, delimiter = self.layout.width, self.layout.delimiter
        if delimiter and any(map(text_of, cells[width:])) and not _is_footer(cells, width):
            raise invalid(
                f"Row {number} has more cells than the table's {width} columns. Put a value that "
                f"holds {quoted(delimiter)} in quotation marks, or give its column a header."
            )

    def _count_footers(self, last: list[Row]) -> int:
        footers: list[int] = []
        while last and _is_footer(last[-1][1], self.layout.width):
            footers.insert(0, last.pop()[0])
        if footers:
            message = f"{_span(footers)}: left out, as totals or remarks below the table."
            self.log.warn("rows_left_out", message)
        return len(footers)

    def scenario(self, model: type[S], fields: dict[str, Any], place: Place) -> S:
        """The validated scenario, or a refusal that points at a cell."""
        source = FileSource(
            columns={role: self.name(i) for role, i in islice(self.chosen.items(), 20)},
            sheet=self.layout.sheet and printable(self.layout.sheet),
            notes=self.log.notes[:50],
            warnings=self.log.warnings[:50],
        )
        given = {"name": self.options.name, "reference": self.options.reference, **fields}
        try:
            return validate(
                model, {"source": source, **{k: v for k, v in given.items() if v is not None}}
            )
        except InvalidInput as refusal:
            at, detail = refusal.errors[0]
        if cell := re.fullmatch(r"/\w+/(\d+)/(\w+)", at):
            column, index = place(int(cell[1]), cell[2])
            raise column.fault(index, f"{cell[2]} {detail}")
        subject = "In this file" if at in ("/records", "/readings") else at.lstrip("/")
        raise InvalidInput([FieldError("", f"{subject} {detail}.")])
