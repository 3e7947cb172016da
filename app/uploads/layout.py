"""Finds the table in a file: its worksheet or delimiter, and the row of its header."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice

from app.uploads import text, workbook
from app.uploads.cells import Cell, Row, folded, is_figure, text_of
from app.uploads.errors import listed, quoted
from app.uploads.headers import EXACT, FAILURE_WORDS, SUSPENSION_WORDS, Roles, key
from app.uploads.options import FileOptions
from engine.core.errors import InvalidInput, invalid
from engine.core.validation import printable, suggest

MAX_COLUMNS = 1000
_HEAD_ROWS = 60
_HEAD_CHARACTERS = 1 << 18

Rows = Callable[[], Iterator[Row]]
Recognise = Callable[[Cell], int]


def filled(cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells[:MAX_COLUMNS] if text_of(cell)]


@dataclass(frozen=True)
class Layout:
    rows: Rows
    head: list[Row]
    header: int | None
    """Index of the header among the rows; None if there is none."""
    score: int
    """How well the header's names are known."""
    delimiter: str | None = None
    sheet: str | None = None

    @property
    def first_data(self) -> int:
        """Index of the first row below the header, or below the titles if there is no header."""
        if self.header is not None:
            return self.header + 1
        widths = [len(filled(cells)) for _, cells in self.head]
        titles = (
            width == 1 < max(widths) and not is_figure(filled(cells)[0])
            for width, (_, cells) in zip(widths, self.head, strict=True)
        )
        return next((index for index, title in enumerate(titles) if not title), 0)

    @property
    def width(self) -> int:
        rows = self.head if self.header is None else self.head[self.header : self.header + 1]
        return max((_extent(cells) for _, cells in rows), default=0)

    def merit(self) -> tuple[int, bool, int]:
        """For choosing a delimiter: known names, then rows that keep to the header, then width."""
        data = [cells for _, cells in self.head[self.first_data :]]
        if not data:
            return self.score, False, 0
        if not any(any(map(is_figure, filled(cells))) for cells in data):
            return 0, False, 0
        extents = list(map(_extent, data))
        if self.header is None:
            return 0, False, int(2 * sum(extent > 1 for extent in extents) > len(extents))
        regular = 2 * sum(extent > self.width for extent in extents) <= len(extents)
        return self.score, regular and (self.score > 0 or self.width > 1), self.width


def _extent(cells: list[Cell]) -> int:
    return max(
        (i + 1 for i, cell in enumerate(cells[: MAX_COLUMNS + 1]) if text_of(cell)), default=0
    )


def _is_heading(cell: Cell) -> bool:
    """Whether a known word heads a column, and is no value such as 'failed' or 'Unit 7'."""
    status = key(cell) in FAILURE_WORDS | SUSPENSION_WORDS
    return not (status or re.search(r"\d|.\b[A-Z]$", text_of(cell)))


def _find_header(head: list[Row], recognise: Recognise) -> tuple[int | None, int]:
    """The row of words, above figures, whose words are best known; then the widest, the first."""
    rows = [filled(cells) for _, cells in head]
    figures = [sum(map(is_figure, cells)) for cells in rows]
    candidates = []
    for index, cells in enumerate(rows):
        score = sum(recognise(cell) for cell in cells if not is_figure(cell))
        below = [len(rows[i]) for i in range(index + 1, min(index + 4, len(rows))) if figures[i]]
        if figures[index]:
            # Units' numbers or ages may head columns too, after a name that no record repeats.
            repeated = any(folded(row[0]) == folded(cells[0]) for row in rows[index + 1 :] if row)
            known = recognise(cells[0]) > 0 and _is_heading(cells[0])
            fits = known and len(cells) > 2 and len(cells) in below and not repeated
        elif below:
            fits = 2 * len(cells) > below[0] or score > EXACT
        else:
            fits = score > 0 and not any(figures[:index])
        # A row of words below three rows of figures is a faulty record, unless it is well known.
        late = sum(figures[i] > 0 and len(rows[i]) >= len(cells) for i in range(index)) > 2
        if fits and not (late and score < 2 * EXACT):
            candidates.append((score, len(cells), -index))
    if not candidates:
        return None, 0
    score, _, index = max(candidates)
    return -index, score


def _head(rows: Iterator[Row]) -> list[Row]:
    return list(islice(rows, _HEAD_ROWS))


def _text_layout(data: bytes, options: FileOptions, recognise: Recognise) -> Layout:
    content = text.decode(data, options.encoding)

    def under(delimiter: str) -> Layout:
        head: list[Row] = []
        # A fault under the right delimiter comes up again when the whole file is read.
        with suppress(InvalidInput):
            head.extend(islice(text.split(content[:_HEAD_CHARACTERS], delimiter), _HEAD_ROWS))
        rows = partial(text.split, content, delimiter)
        return Layout(rows, head, *_find_header(head, recognise), delimiter=delimiter)

    if declared := text.declared_delimiter(content):
        return under(declared)
    best = max(map(under, text.DELIMITERS), key=Layout.merit)
    if best.width == 1:
        spaced = under(" ")
        extents = {_extent(cells) for _, cells in spaced.head[spaced.header or 0 :]}
        if spaced.header is not None and extents == {spaced.width}:
            return max(best, spaced, key=Layout.merit)
    return best


def _sheet_layout(data: bytes, options: FileOptions, recognise: Recognise) -> Layout:
    sheets = workbook.sheets(data)
    names = [printable(sheet.name) for sheet in sheets]
    if wanted := options.sheet:
        named = [sheet for sheet in sheets if folded(sheet.name) == folded(wanted)]
        sheets = named or [sheet for i, sheet in enumerate(sheets, 1) if str(i) == wanted]
        if not sheets:
            raise invalid(f"sheet={quoted(wanted)} names no worksheet: {suggest(wanted, names)}")
    layouts = []
    for sheet in sheets:
        if (sheet.visible or wanted) and (head := _head(sheet.rows())):
            layouts.append(
                Layout(sheet.rows, head, *_find_header(head, recognise), sheet=sheet.name)
            )
    tables = [each for each in layouts if any(any(map(is_figure, row)) for _, row in each.head)]
    tables = tables or layouts[:1]
    if not tables:
        raise invalid(
            "The workbook has no values. If it holds formulas, open it and save it again."
        )
    top = max(table.score for table in tables)
    # A header with one more known column does not make the other sheet's table any less likely.
    rivals = [table for table in tables if table.score >= min(top, 2 * EXACT)]
    if len(rivals) > 1:
        raise invalid(
            f"Several worksheets hold a table: {listed([str(each.sheet) for each in rivals])}. "
            "Name one with sheet=NAME."
        )
    return rivals[0]


def find_layout(data: bytes, options: FileOptions, roles: Roles) -> Layout:
    given = {folded(name) for role in roles if (name := getattr(options, role, None))}

    @cache
    def recognise(cell: Cell) -> int:
        if folded(cell) in given:
            return EXACT
        return max(role.match(cell) for role in roles.values())

    find = _sheet_layout if workbook.is_workbook(data) else _text_layout
    return find(data, options, recognise)
