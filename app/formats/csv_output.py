"""CSV that a spreadsheet opens as data: text never runs as a formula, and numbers stay numbers."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from pydantic_core import to_json

from app.formats.flat_tables import FlatTable
from engine.jobs.kinds import Cell

_FORMULA_SIGNS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def as_csv(table: FlatTable) -> Iterator[bytes]:
    """The whole table, a piece at a time."""
    yield csv_rows([table.columns])
    yield from map(csv_rows, table.pieces)


def csv_rows(rows: Iterable[Sequence[Cell]]) -> bytes:
    """Rows as UTF-8, in the form of RFC 4180. Null is an empty cell."""
    listed = list(rows)
    # Numbers and booleans are spelt as in JSON, whose writer is many times faster.
    as_json = to_json(listed)
    if listed and b'"' not in as_json and b"null" not in as_json:
        return as_json[2:-2].replace(b"],[", b"\r\n") + b"\r\n"
    out = io.StringIO()
    csv.writer(out).writerows(map(_cell, row) for row in listed)
    return out.getvalue().encode()


def _cell(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, str) and (
        cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(_FORMULA_SIGNS)
    ):
        return "'" + cell
    return cell
