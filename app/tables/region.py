"""Finds the table in a file: its worksheet or delimiter, and the row of its header."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

from app.tables import text, workbook
from app.tables.cells import MAX_COLUMNS, RawCell, Row, filled, folded, is_figure, key, text_of
from app.tables.options import TableOptions
from app.tables.questions import ask, choice
from engine.core.errors import InvalidInput, invalid
from engine.core.validation import printable, quoted, suggest

EXACT, PARTIAL = 2, 1
_HEAD_ROWS = 60
_HEAD_CHARACTERS = 1 << 18
# A row of data that the wrong delimiter left in one piece, and that has a known word in it.
_UNSPLIT_ROW = re.compile(r"\d[,;|].*[,;|]")
# Spaces within a value: in thousands, before a unit, and in a date.
_ONE_VALUE = re.compile(
    r"[-+]?\d{1,3}( \d{3})+([.,]\d+)?|[\d., ]+ ((?![FS]$)[^\W\d]+|\+)|\S+ \d\d?:.*|.*[a-z],? \d{4}"
)


class KnownHeaders(NamedTuple):
    """The headers that the caller expects. They tell the header row from titles and data."""

    score: Callable[[RawCell], int]
    """`EXACT` for an expected header, `PARTIAL` for one with an expected word in it, else 0."""
    also_values: frozenset[str] = frozenset()
    """The keys of those that may as well be the first cell of a row of data."""


@dataclass(frozen=True)
class Region:
    """Where a table may lie: in one worksheet, or in the text as one delimiter splits it."""

    rows: Callable[[], Iterator[Row]]
    head: list[Row]
    """The first of the rows."""
    header: int | None
    """Index of the header among the rows; None if there is none."""
    score: int
    """How well the header's names are known."""
    delimiter: str | None = None
    sheet: workbook.Sheet | None = None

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
        if self.header is None:
            return max((_extent(cells) for _, cells in self.head), default=0)
        headed = _extent(self.head[self.header][1])
        # Beside a worksheet's table, a few cells are remarks. A full column lacks only its header.
        below = sorted(_extent(cells) for _, cells in self.head[self.header + 1 :] if self.sheet)
        return max(headed, below[len(below) // 4]) if len(below) > 2 else headed

    def merit(self) -> tuple[int, bool, int]:
        """For choosing a delimiter: known names, then rows that keep to the header, then width."""
        data = [cells for _, cells in self.head[self.first_data :]]
        if not data:
            return self.score, False, 0
        # In a grid of grades, only the header has figures. A register of grades may have none.
        if self.score < 3 * EXACT and not any(
            any(map(is_figure, filled(cells))) for _, cells in self.head[self.header or 0 :]
        ):
            return 0, False, 0
        extents = list(map(_extent, data))
        if self.header is None:
            split = 2 * sum(extent > 1 for extent in extents) > len(extents)
            # A sign that only some cells hold leaves other rows, such as the first, in one piece.
            return 0, False, split + (split and len({len(cells) for _, cells in self.head}) == 1)
        if self.width == 1 and _UNSPLIT_ROW.search(text_of(self.head[self.header][1][0])):
            return 0, False, 0
        regular = 2 * sum(extent > self.width for extent in extents) <= len(extents)
        return self.score, regular and (self.score > 0 or self.width > 1), self.width


def _extent(cells: list[RawCell]) -> int:
    return max(
        (i + 1 for i, cell in enumerate(cells[: MAX_COLUMNS + 1]) if text_of(cell)), default=0
    )


def _heads_a_grid(cells: list[RawCell], below: list[list[RawCell]]) -> bool:
    """'Bridge, 2010, 2015, 2020': rising years, or rising ages above names such as 'B1'."""
    texts = [text_of(cell) for cell in cells[1:] if is_figure(cell)]
    if len(texts) < 2 or not all(re.fullmatch(r"\d{1,9}|\d{4}-\d\d-\d\d[ :0]*", t) for t in texts):
        return False
    rising = all((len(a), a) < (len(b), b) for a, b in pairwise(texts))
    tagged = all(re.search(r"\d", text_of(row[0])) for row in below if row)
    dated = all(re.match(r"(19|20)\d\d\b", text) for text in texts)
    # Years of installation and removal have more years below them.
    echoed = any(re.match(r"(19|20)\d\d\b", text_of(row[-1])) for row in below if row)
    return bool(below) and rising and ((dated and not echoed) or (tagged and not dated))


def _find_header(
    head: list[Row], known: KnownHeaders, options: TableOptions
) -> tuple[int | None, int]:
    """Of the rows that may be the header, the best known, then the widest, then the first."""
    if options.header == "none":
        return None, 0
    rows = [filled(cells) for _, cells in head]
    figures = [sum(map(is_figure, cells)) for cells in rows]
    candidates = []
    for index, cells in enumerate(rows):
        score = sum(known.score(cell) for cell in cells if not is_figure(cell))
        below = [len(rows[i]) for i in range(index + 1, min(index + 4, len(rows))) if figures[i]]
        if figures[index]:
            # Figures may be headers too, as in 'Asset, 2020, 2021'. The first cell must then be a
            # known header that no row repeats, and not a value such as 'Asset 7' or 'Asset B'.
            first = cells[0]
            repeated = any(folded(row[0]) == folded(first) for row in rows[index + 1 :] if row)
            value = key(first) in known.also_values or re.search(r"\d|.\b[A-Z]$", text_of(first))
            named = known.score(first) > 0 or _heads_a_grid(cells, rows[index + 1 : index + 4])
            heading = named and not (value or repeated)
            # Rows with gaps or grades are no longer than their header, whose figures come last.
            widest = max(map(len, rows[index + 1 : index + 4]), default=len(cells) + 1)
            gaps = widest <= len(cells) and all(map(is_figure, cells[-2:]))
            possible = heading and len(cells) > 2 and bool(len(cells) in below or gaps)
        elif below:
            possible = 2 * len(cells) > below[0] or score > EXACT
        else:
            possible = score > 0 and not any(figures[:index])
        # A row of words below three rows of figures is faulty data, unless it is well known.
        late = sum(figures[i] > 0 and len(rows[i]) >= len(cells) for i in range(index)) > 2
        if possible and not (late and score < 2 * EXACT):
            candidates.append((score, len(cells), -index))
    if not candidates:
        return None, 0
    score, _, index = max(candidates)
    return -index, score


def _in_text(data: bytes, options: TableOptions, known: KnownHeaders) -> Region:
    content = text.decode(data, options.encoding)

    def under(delimiter: str) -> Region:
        head: list[Row] = []
        # A fault under the right delimiter comes up again when the whole file is read.
        with suppress(InvalidInput):
            head.extend(islice(text.split(content[:_HEAD_CHARACTERS], delimiter), _HEAD_ROWS))
        rows = partial(text.split, content, delimiter)
        return Region(rows, head, *_find_header(head, known, options), delimiter=delimiter)

    if declared := options.delimiter or text.declared_delimiter(content):
        return under(declared)
    best = max(map(under, text.DELIMITERS), key=Region.merit)
    if best.width == 1:
        spaced = under(" ")
        extents = {_extent(cells) for _, cells in spaced.head[spaced.header or 0 :]}
        if spaced.header is not None and extents == {spaced.width}:
            return max(best, spaced, key=Region.merit)
        lines = (text_of(cells[0]) for _, cells in best.head)
        if len(extents) == 1 and not any(map(_ONE_VALUE.fullmatch, lines)):
            return spaced
    return best


def _in_workbook(
    sheets: list[workbook.Sheet], options: TableOptions, known: KnownHeaders
) -> Region:
    names = [printable(sheet.name) for sheet in sheets]
    if wanted := options.sheet:
        named = [sheet for sheet in sheets if folded(sheet.name) == folded(wanted)]
        sheets = named or [sheet for i, sheet in enumerate(sheets, 1) if str(i) == wanted]
        if not sheets:
            raise invalid(f"sheet={quoted(wanted)} names no worksheet: {suggest(wanted, names)}")
    regions = [
        Region(sheet.rows, head, *_find_header(head, known, options), sheet=sheet)
        for sheet in sheets
        if (sheet.visible or wanted) and (head := list(islice(sheet.rows(), _HEAD_ROWS)))
    ]
    tables = [each for each in regions if any(any(map(is_figure, row)) for _, row in each.head)]
    tables = tables or regions[:1]
    if not tables:
        raise invalid(
            "The workbook has no values. If it holds formulas, open it and save it again."
        )
    top = max(table.score for table in tables)
    # A header with one more known column does not make the other sheet's table any less likely.
    rivals = [table for table in tables if table.score >= min(top, 2 * EXACT)]
    if len(rivals) > 1:
        names = [printable(each.sheet.name) for each in rivals if each.sheet]
        choices = (choice(f"it is {quoted(name)}", sheet=name) for name in names[:12])
        raise ask("Several worksheets hold a table. Which is meant?", *choices)
    return rivals[0]


def find_region(data: bytes, options: TableOptions, known: KnownHeaders) -> Region:
    if workbook.is_workbook(data):
        return _in_workbook(workbook.sheets(data), options, known)
    return _in_text(data, options, known)
