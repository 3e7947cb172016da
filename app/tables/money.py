"""Reads a column of money: '$12,500', '12 500 EUR', "CHF 1'200.–" or '€1.2M'."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from app.tables.cells import CURRENCY, RawCell, text_of
from app.tables.column import Column
from app.tables.numbers import ask_for_mark, is_number, read_numbers
from app.tables.table import RawTable
from engine.core.arrays import Array
from engine.core.validation import quoted

_AMOUNT = re.compile(
    rf"(?P<minus>[-−]?)(?P<before>{CURRENCY})? ?"
    r"(?P<figure>[-−]?[\d.,][\d.,'’ ]*?|[-–—])(?:[.,][-–—]+)?"
    rf" ?(?P<size>k|mn?|mio\.?)? ?(?P<after>{CURRENCY})?",
    re.IGNORECASE,
)
_BARE = re.compile(r"[\d.,]*")
_IN_HEADER = re.compile(
    rf"(?<![a-z])(?P<before>[ktm] ?)?(?P<sign>{CURRENCY})(?P<after> ?[km])?(?![a-z])", re.IGNORECASE
)
_THOUSANDS = re.compile(r"thousand|\btsd\b|(?<![\d,])'?000s?\b|1[,.]?000|\(k\)", re.IGNORECASE)
_MILLIONS = re.compile(r"million|\b(mio|mn)\b", re.IGNORECASE)
_THREE_DECIMALS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CODES = {"€": "EUR", "£": "GBP", "₹": "INR", "US$": "USD", "EURO": "EUR", "EUROS": "EUR"}


class Denomination(NamedTuple):
    """What a column's figures count."""

    currency: str = ""
    size: str = ""
    """'k' or 'M', if its header says so."""


def _code(sign: str) -> str:
    return _CODES.get(sign.upper(), sign.upper() if len(sign) == 3 else sign)


def same_currency(one: str, other: str) -> bool:
    """A bare '$' may be any country's."""
    one, other = _code(one), _code(other)
    return one == other or ("$" in (one, other) and {one[-1:], other[-1:]} <= {"$", "D", "N"})


def _parts(cell: RawCell) -> re.Match[str] | None:
    return _AMOUNT.fullmatch(text_of(cell)[:100]) if isinstance(cell, str) else None


def _sign(parts: re.Match[str] | None) -> str:
    return _code(parts["before"] or parts["after"] or "") if parts else ""


def holds_money(column: Column) -> bool:
    return column.mostly(lambda cell: is_number(cell) or bool(_sign(_parts(cell))))


def denomination(column: Column) -> Denomination:
    """As its header and its first cells show it."""
    heading = f"{column.header} {column.unit}"
    found = _IN_HEADER.search(heading)
    size = (found["before"] or found["after"] or "").strip().lower() if found else ""
    size = "k" if _THOUSANDS.search(heading) else "m" if _MILLIONS.search(heading) else size
    in_cells = next(filter(None, (_sign(_parts(cell)) for cell in column.sample)), "")
    currency = in_cells or (_code(found["sign"]) if found else "")
    return Denomination(currency, {"t": "k", "m": "M"}.get(size, size))


def read_money(table: RawTable, column: Column, beside: Iterable[Column] = ()) -> Array:
    """The column's amounts, with NaN for a missing one. Two currencies are refused."""
    figures: dict[RawCell, RawCell] = {}
    sizes: dict[RawCell, float] = {}
    signs: dict[str, list[RawCell]] = {}
    for cell in dict.fromkeys(column.cells):
        if not _BARE.fullmatch(str(cell)) and (parts := _parts(cell)):
            sign, figure = _sign(parts), parts["figure"]
            # An accountant's format shows 0 as '$ -'.
            figures[cell] = "0" if sign and figure in "-–—" else parts["minus"] + figure
            if parts["size"]:
                sizes[cell] = 1e3 if parts["size"] in "kK" else 1e6
            if sign:
                signs.setdefault(sign, []).append(cell)
    usual = max(signs, key=lambda sign: len(signs[sign]), default="")
    column.refuse_values(
        [cell for sign, cells in signs.items() if not same_currency(sign, usual) for cell in cells],
        f"is not in {quoted(usual)}, like the others. Convert all costs to one currency",
    )
    bare = column.with_cells(figures)
    marked = [cell for cell, text in figures.items() if re.search("[.,]", str(text))]
    doubtful = all(_THREE_DECIMALS.fullmatch(str(figures[cell])) for cell in marked)
    if signs and marked and doubtful and not (sizes or table.options.decimal):
        # Prices seldom have three decimals: thousands need no warning, and decimals a question.
        with table.quietly():
            amounts = read_numbers(table, bare, math.nan, beside)
        if amounts[column.cells.index(marked[0])] < 1000:
            raise ask_for_mark(column, marked[0])
        return amounts
    amounts = read_numbers(table, bare, math.nan, beside)
    return amounts * np.array([sizes.get(cell, 1) for cell in column.cells]) if sizes else amounts
