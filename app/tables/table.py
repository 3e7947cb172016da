"""A file's table: its columns, and its rows of data apart from titles, units and totals."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

from app.tables.cells import MAX_COLUMNS, RawCell, Row, filled, is_figure, key, terms, text_of
from app.tables.column import TESTED_CELLS, Column, listing, row_list
from app.tables.options import TableOptions
from app.tables.region import KnownHeaders, find_region
from app.tables.selection import Selection
from app.tables.workbook import cell_name
from engine.core.errors import invalid
from engine.core.schema import ResultWarning
from engine.core.validation import listed, printable, quoted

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
    yr yrs year yyyy eur usd gbp chf k keur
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


def _closed_up(header: list[RawCell], rows: list[Row]) -> list[RawCell] | None:
    """The header without its gaps, if a doubled delimiter has pushed names off their data."""
    names = filled(header)
    last = max(index for index, cell in enumerate(header) if text_of(cell))
    pushed = text_of(header[0]) and last >= len(names)
    return names if pushed and max(len(cells) for _, cells in rows) == len(names) else None


class RawTable:
    """Every column is sampled at first. Only those that the caller picks are then read whole."""

    def __init__(
        self,
        data: bytes,
        options: TableOptions,
        known: KnownHeaders,
        max_rows: int,
        skipped: frozenset[int] = frozenset(),
    ) -> None:
        """`skipped` holds the numbers of the rows that were found incomplete."""
        self.options, self._max_rows, self._known, self._skipped = options, max_rows, known, skipped
        self.notes: list[str] = []
        self.warnings: list[ResultWarning] = []
        self._region = region = find_region(data, options, known)
        self.sheet, self.delimiter, self._width = region.sheet, region.delimiter, region.width
        if self._width > MAX_COLUMNS:
            raise invalid(f"The table has more than {MAX_COLUMNS:,} columns. Remove unused ones.")
        self._header = [] if region.header is None else region.head[region.header][1]
        self.has_header = region.header is not None
        self.titles = region.head[: region.first_data - self.has_header]
        self._note_titles()
        self._skip = region.first_data + self._has_units_row()
        self._no_data: set[int] = set()
        self._uncalculated = self.sheet.uncalculated() if self.sheet else []
        self.columns = self._headed_columns()
        self.selection = Selection(self.columns, options.where or ())
        self._take_sample()
        if skipped:
            self.warn("rows_left_out", f"{row_list(sorted(skipped))}: left out, as incomplete.")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, code: str, message: str) -> None:
        if (warning := ResultWarning(code=code, message=message)) not in self.warnings:
            self.warnings.append(warning)

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """For a look at a column that may not be used: what is assumed meanwhile is not kept."""
        said = self.notes, self.warnings
        self.notes, self.warnings = [], []
        try:
            yield
        finally:
            self.notes, self.warnings = said

    def _headed_columns(self) -> list[Column]:
        names, below = self._header, self._region.head[self._skip :]
        if self.delimiter and names and below and (closed := _closed_up(names, below)):
            names, self._width = closed, len(closed)
            self.note("The header has a delimiter too many. Its names were taken in their order.")
        self._names = self._padded(names)
        headers = [printable(text_of(name)) for name in self._names]
        times = Counter(headers)
        in_units = self._region.head[self._region.first_data : self._skip]
        units = map(text_of, self._padded(in_units[0][1] if in_units else []))
        return [
            Column(index, text, [], has_twin=times[text] > 1, unit=unit)
            for index, (text, unit) in enumerate(zip(headers, units, strict=True))
        ]

    def _rows(self) -> Iterator[Row]:
        rows: Iterator[Row] = islice(self._region.rows(), self._skip, None)
        if self._skipped:
            rows = (row for row in rows if row[0] not in self._skipped)
        return self.selection.kept(rows) if self.selection.wanted else rows

    def _take_sample(self) -> None:
        sample = list(islice(self._rows(), _SAMPLE_ROWS))
        while sample and _is_footer(sample[-1][1], self._width):
            self._no_data.add(sample.pop()[0])
        self.first_rows = [self._padded(cells) for _, cells in sample if cells != self._header]
        if not self.first_rows:
            self.selection.require_every_value()
            self.require_calculated(self.columns)
            kept = (
                " that are complete" if self._skipped else " that match" * bool(self.options.where)
            )
            raise invalid(f"The file has no rows of data{kept}. Put one record in each row.")
        for column in self.columns:
            column.sample = filled([cells[column.index] for cells in self.first_rows])
        if len(sample) == _SAMPLE_ROWS:
            self._sample_further(
                [c for c in self.columns if not c.sample and self._known.score(c.header)]
            )

    def _padded(self, cells: list[RawCell]) -> list[RawCell]:
        return (cells + [""] * self._width)[: self._width]

    def _sample_further(self, empty: list[Column]) -> None:
        """A column with a known name may be filled only far down, as when a file is sorted."""
        for _, cells in islice(self._rows(), self._max_rows) if empty else ():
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
        message = (
            f"{row_list([number for number, _ in self.titles])}: above the header, so not read."
        )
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
        cells = [self._names[column.index] for column in columns]
        return Column(0, "header", cells, cells, [number] * len(cells))

    def read(self, columns: Iterable[Column], also: Iterable[Column] = ()) -> None:
        """Fill in the cells of these columns, from every row of data.

        If that takes a pass over the file, the columns in `also` are filled in with them.
        """
        columns = list(dict.fromkeys(columns))
        most = min(self._max_rows, self._max_rows * _COLUMNS_AT_MAX_ROWS // len(columns))
        if not all(column.rows for column in columns):
            self._fill([column for column in (*columns, *also) if not column.rows], most)
        self.require_calculated(columns)

    def _fill(self, columns: list[Column], most: int) -> None:
        width, header = self._width, self._header
        lists: dict[Column, list[RawCell]] = {column: [] for column in columns}
        picks = [(column.index, cells.append) for column, cells in lists.items()]
        numbers: list[int] = []
        last: list[Row] = []
        subtotals: list[int] = []
        for row in self._rows():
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
            self.warn("rows_left_out", f"{row_list(subtotals)}: left out, as subtotals.")
        keep = len(numbers) - self._count_footers(last[-_MOST_FOOTERS:])
        self._no_data.update(subtotals, numbers[keep:])
        del numbers[keep:]
        if not numbers:
            raise invalid("The file has no rows of data. Put one record in each row.")
        for column, cells in lists.items():
            column.cells, column.rows = cells[:keep], numbers
        self._note_selection(len(numbers))

    def _note_selection(self, kept: int) -> None:
        self.selection.require_every_value()
        if self.selection.wanted:
            self.note(f"Rows kept by their value in {listing(self.selection.wanted)}: {kept:,}.")
        if gaps := self.selection.with_gaps():
            self.warn("rows_left_out", f"Rows with nothing in {listing(gaps)} were not kept.")

    def require_calculated(self, used: Iterable[Column] = ()) -> None:
        """Refuse formulas with no value in these columns, and in any whose header is known."""
        known = (column for column in self.columns if self._known.score(column.header))
        indices = {column.index for column in (*used, *known, *self.selection.wanted)}
        above = self._region.head[self._skip - 1][0] if self._skip else 0
        cells = [
            cell_name(row, index)
            for row, index in self._uncalculated
            if index in indices and row > above and row not in self._no_data
        ]
        if cells:
            raise invalid(
                f"The formulas in these cells have no stored value: {listed(cells[:13])}. Open "
                "the workbook in a spreadsheet and save it again."
            )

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
            message = f"{row_list(footers)}: left out, as totals or remarks below the table."
            self.warn("rows_left_out", message)
        return len(footers)
