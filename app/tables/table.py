"""A file's table: its columns, and its rows of data apart from titles, units and totals."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from app.tables.cells import MAX_COLUMNS, RawCell, Row, filled, is_figure, key, terms, text_of
from app.tables.column import TESTED_CELLS, Column, listing
from app.tables.options import TableOptions
from app.tables.region import KnownHeaders, find_region
from engine.core.errors import invalid
from engine.core.schema import ResultWarning
from engine.core.validation import printable, quoted

_SAMPLE_ROWS = 1000
_MOST_FOOTERS = 10
# A table of which more columns are read is allowed fewer rows.
_COLUMNS_AT_MAX_ROWS = 6
_SUMMARIES = terms("""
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
_UNITS = terms("""
    h hr hrs hours d days weeks months years s sec min km mi miles cycles m mm cm um μm in inch
    inches pct percent pcs no id date text yyyymmdd ddmmyyyy mmddyyyy fs yn
""")


def _is_unit(cell: RawCell) -> bool:
    text = text_of(cell)
    return text[0] in "([" or not key(text) or key(text) in _UNITS


def _is_footer(cells: list[RawCell], width: int) -> bool:
    """A row of totals, or a remark that stands alone below the table."""
    values = filled(cells)
    if not values or is_figure(values[0]):
        return not values
    first = text_of(values[0])
    alone = len(values) == 1 < width and " " in first
    # '#12' may be a name and '#N/A' is a faulty value: a comment has a space.
    comment = first.startswith("```") or bool(re.match(r"#+( \D|$)", first))
    return alone or comment or key(first) in _SUMMARIES


def _span(numbers: Sequence[int]) -> str:
    shown = ", ".join(map(str, numbers[:_MOST_FOOTERS]))
    return f"Row{'s' * (len(numbers) > 1)} {shown}{', …' * (len(numbers) > _MOST_FOOTERS)}"


class RawTable:
    """Every column is sampled at first. Only those that the caller picks are then read whole."""

    def __init__(
        self, data: bytes, options: TableOptions, known: KnownHeaders, max_rows: int
    ) -> None:
        self.options, self._max_rows = options, max_rows
        self.notes: list[str] = []
        self.warnings: list[ResultWarning] = []
        self._region = region = find_region(data, options, known)
        self.sheet, self.delimiter, self._width = region.sheet, region.delimiter, region.width
        if self._width > MAX_COLUMNS:
            raise invalid(f"The table has more than {MAX_COLUMNS:,} columns. Remove unused ones.")
        self._header = [] if region.header is None else region.head[region.header][1]
        self.titles = region.head[: region.first_data - (region.header is not None)]
        self._note_titles()
        self._skip = region.first_data + self._has_units_row()
        sample = list(islice(region.rows(), self._skip, self._skip + _SAMPLE_ROWS))
        while sample and _is_footer(sample[-1][1], self._width):
            sample.pop()
        padded = [self._padded(cells) for _, cells in sample if cells != self._header]
        if not padded:
            raise invalid("The file has no rows of data. Put one record in each row.")
        self.columns = [
            Column(index, printable(text_of(header)), filled([cells[index] for cells in padded]))
            for index, header in enumerate(self._padded(self._header))
        ]
        if len(sample) == _SAMPLE_ROWS:
            self._sample_further(
                [c for c in self.columns if not c.sample and known.score(c.header)]
            )

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(ResultWarning(code=code, message=message))

    def _padded(self, cells: list[RawCell]) -> list[RawCell]:
        return (cells + [""] * self._width)[: self._width]

    def _sample_further(self, empty: list[Column]) -> None:
        """A column with a known name may be filled only far down, as when a file is sorted."""
        for _, cells in islice(self._region.rows(), self._skip, self._max_rows) if empty else ():
            for column in empty:
                if (
                    column.index < len(cells)
                    and cells[column.index] != ""
                    and cells != self._header
                ):
                    column.sample += filled([cells[column.index]])
            empty = [column for column in empty if len(column.sample) < TESTED_CELLS]
            if not empty:
                return

    def _note_titles(self) -> None:
        if not self.titles:
            return
        message = f"{_span([number for number, _ in self.titles])}: above the header, so not read."
        width = max(len(filled(self._header)), 1)
        rows = (filled(cells) for _, cells in self.titles)
        if any(len(cells) >= width and any(map(is_figure, cells)) for cells in rows):
            self.warn("rows_left_out", message)
        else:
            self.note(message)

    def _has_units_row(self) -> bool:
        below = self._region.head[self._region.first_data :]
        if self._region.header is None or not below or not all(map(_is_unit, filled(below[0][1]))):
            return False
        self.note(f"Row {below[0][0]}: taken as the units of the columns.")
        return True

    def header_cells(self, columns: list[Column]) -> Column:
        """Headers that are themselves data, such as '2020' and '2021', as a column of their own."""
        number = self._region.head[self._region.header or 0][0]
        cells = [self._header[column.index] for column in columns]
        return Column(0, "header", cells, cells, [number] * len(cells))

    def read(self, columns: Iterable[Column]) -> None:
        """Fill in the cells of these columns, from every row of data."""
        width, header = self._width, self._header
        lists: dict[Column, list[RawCell]] = {column: [] for column in columns}
        picks = [(column.index, cells.append) for column, cells in lists.items()]
        most = min(self._max_rows, self._max_rows * _COLUMNS_AT_MAX_ROWS // len(picks))
        numbers: list[int] = []
        last: list[Row] = []
        subtotals: list[int] = []
        for row in islice(self._region.rows(), self._skip, None):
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
            self.warn("rows_left_out", f"{_span(subtotals)}: left out, as subtotals.")
        keep = len(numbers) - self._count_footers(last[-_MOST_FOOTERS:])
        del numbers[keep:]
        for column, cells in lists.items():
            column.cells, column.rows = cells[:keep], numbers
        if unused := [column for column in self.columns if column.sample and column not in lists]:
            self.note(f"Columns not used: {listing(unused)}.")

    def _require_no_overflow(self, number: int, cells: list[RawCell]) -> None:
        # In a workbook, cells beside the table are remarks; in text they show a cell cut in two.
        width, delimiter = self._width, self.delimiter
        if delimiter and any(map(text_of, cells[width:])) and not _is_footer(cells, width):
            raise invalid(
                f"Row {number} has more cells than the table's {width} columns. Put a value that "
                f"holds {quoted(delimiter)} in quotation marks, or give its column a header."
            )

    def _count_footers(self, last: list[Row]) -> int:
        footers: list[int] = []
        while last and _is_footer(last[-1][1], self._width):
            footers.insert(0, last.pop()[0])
        if footers:
            message = f"{_span(footers)}: left out, as totals or remarks below the table."
            self.warn("rows_left_out", message)
        return len(footers)
