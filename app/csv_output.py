"""CSV that a spreadsheet opens as data: text never runs as a formula, and numbers stay numbers."""

import csv
import io
from collections.abc import Iterable, Sequence

from engine.kinds import Cell

_FORMULA_SIGNS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def csv_rows(rows: Iterable[Sequence[Cell]]) -> bytes:
    """Rows as UTF-8, in the form of RFC 4180. Null is an empty cell."""
    out = io.StringIO()
    csv.writer(out).writerows(
        [cell if type(cell) is int else _cell(cell) for cell in row] for row in rows
    )
    return out.getvalue().encode()


def _cell(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, str) and (
        cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(_FORMULA_SIGNS)
    ):
        return "'" + cell
    return cell
