"""Reads a column of money: '$12,500', '12 500 EUR', "CHF 1'200.–" or '€1.2M'."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from app.tables.cells import CURRENCY, RawCell, text_of
from app.tables.column import Column
from app.tables.numbers import ask_for_mark, is_number, mark_shown_by, read_numbers
from app.tables.table import RawTable
from engine.core.arrays import Array
from engine.core.validation import quoted

_AMOUNT = re.compile(
    rf"(?P<minus>[-−]?)(?P<before>{CURRENCY})? ?"
    r"(?P<figure>[-−]?[\d.,][\d.,'’ ]*?|[-–—])(?:[.,][-–—]+)?"
    rf" ?(?P<size>k|mn?|mio\.?)? ?(?P<after>{CURRENCY})?",
    re.IGNORECASE,
)
_TO_ZEROS = str.maketrans("123456789", "0" * 9)
_BARE = re.compile(r"[\d.,]*")
_IN_HEADER = re.compile(
    rf"(?<![a-z])(?P<before>[ktm] ?)?(?P<sign>{CURRENCY})(?P<after> ?[km])?(?![a-z])", re.IGNORECASE
)
_SIZES = {
    "M": r"million|\b(mio|mn)\b",
    "k": r"thousand|tausend|\btsd\b|(?<![\d,])'?000s?\b|(?<!\d)1[,.]?000|\(k\)",
    "lakh": r"\b(lakh|lac)s?\b",
    "crore": r"\bcrores?\b",
}
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CODES = {"€": "EUR", "£": "GBP", "₹": "INR", "US$": "USD", "EURO": "EUR", "EUROS": "EUR"}


class Denomination(NamedTuple):
    """What a column's figures count."""

    currency: str = ""
    size: str = ""
    """Such as 'k' or 'M', if its header says so."""


def _code(sign: str) -> str:
    return _CODES.get(sign.upper(), sign.upper() if len(sign) == 3 and sign.isalpha() else sign)


def same_currency(one: str, other: str) -> bool:
    """A bare '$' may be any country's."""
    one, other = _code(one), _code(other)
    return one == other or ("$" in (one, other) and {one[-1:], other[-1:]} <= {"$", "D", "N"})


class _Layout(NamedTuple):
    currency: str
    size: float
    minus: str
    figure: slice


@lru_cache(1000)
def _layout(pattern: str) -> _Layout | None:
    """Of an amount whose digits are all 0. A long column has only a few such patterns."""
    if _BARE.fullmatch(pattern) or not (parts := _AMOUNT.fullmatch(pattern)):
        return None
    size = 1 if not parts["size"] else 1e3 if parts["size"] in "kK" else 1e6
    currency = _code(parts["before"] or parts["after"] or "")
    return _Layout(currency, size, parts["minus"], slice(*parts.span("figure")))


def _split(cell: RawCell) -> tuple[RawCell, str, float]:
    """Its bare figure, its currency, and what a 'k' or an 'M' multiplies it by."""
    text = text_of(cell)[:100] if isinstance(cell, str) else ""
    if not (layout := _layout(text.translate(_TO_ZEROS))):
        return cell, "", 1
    figure = text[layout.figure]
    # An accountant's format shows 0 as '$ -'.
    is_nil = layout.currency and figure in "-–—"
    return "0" if is_nil else layout.minus + figure, layout.currency, layout.size


def holds_money(column: Column) -> bool:
    return column.mostly(lambda cell: is_number(cell) or bool(_split(cell)[1]))


def denomination_in(heading: str) -> Denomination:
    """That of a text such as 'Cost (kEUR)' or 'All values in $000'."""
    found = _IN_HEADER.search(heading)
    letter = (found["before"] or found["after"] or "").strip().lower() if found else ""
    worded = (size for size, pattern in _SIZES.items() if re.search(pattern, heading.lower()))
    size = next(worded, {"t": "k", "m": "M"}.get(letter, letter))
    return Denomination(_code(found["sign"]) if found else "", size)


def denomination(column: Column) -> Denomination:
    """As its header and its first cells show it."""
    headed = denomination_in(f"{column.header} {column.unit}")
    in_cells = next(filter(None, (_split(cell)[1] for cell in column.sample)), "")
    return headed._replace(currency=in_cells or headed.currency)


def _without_thousands(
    table: RawTable, column: Column, figures: dict[RawCell, RawCell], currency: str
) -> dict[RawCell, RawCell]:
    """Prices seldom have three decimals. So '€1.250' is 1250, unless the file's habits differ."""
    marked = {cell: str(text) for cell, text in figures.items() if re.search("[.,]", str(text))}
    marks = {text[-4:-3] for text in marked.values()}
    if len(marks) != 1 or not all(map(_THOUSANDS.fullmatch, marked.values())):
        return {}
    by_point = table.delimiter == "," or currency in ("$", "USD", "GBP")
    if by_point if marks == {"."} else table.delimiter == ";":
        raise ask_for_mark(column, next(iter(marked)))
    return {cell: re.sub("[.,]", "", text) for cell, text in marked.items()}


def read_money(table: RawTable, column: Column, beside: Iterable[Column] = ()) -> Array:
    """The column's amounts, with NaN for a missing one. Two currencies are refused."""
    figures: dict[RawCell, RawCell] = {}
    sizes: dict[RawCell, float] = {}
    signs: dict[str, list[RawCell]] = {}
    for cell in dict.fromkeys(column.cells):
        figures[cell], sign, size = _split(cell)
        if size != 1:
            sizes[cell] = size
        if sign:
            signs.setdefault(sign, []).append(cell)
    usual = max(signs, key=lambda sign: len(signs[sign]), default="")
    column.refuse_values(
        [cell for sign, cells in signs.items() if not same_currency(sign, usual) for cell in cells],
        f"is not in {quoted(usual)}, like the others. Convert all costs to one currency",
    )
    beside = [replace(c, sample=[_split(cell)[0] for cell in c.sample]) for c in (column, *beside)]
    is_settled = table.options.decimal or mark_shown_by(beside)
    if signs and not (is_settled or sizes or denomination(column).size):
        figures |= _without_thousands(table, column, figures, usual)
    amounts = read_numbers(table, column.with_cells(figures), math.nan, beside)
    return amounts * np.array([sizes.get(cell, 1) for cell in column.cells]) if sizes else amounts
