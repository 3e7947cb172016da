"""Reads a column of numbers, with either decimal mark and any separator of thousands."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from app.tables.cells import RawCell, is_missing, text_of
from app.tables.column import Column
from app.tables.questions import ask, choice
from app.tables.table import RawTable
from engine.core.arrays import Array
from engine.core.errors import InvalidInput
from engine.core.validation import quoted


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    # Groups of two are India's lakh and crore.
    grouped = (
        rf"[1-9]\d{{0,2}}(?:(?:[{separator}' ]\d{{3}})+|(?:{separator}\d\d)+{separator}\d{{3}})"
    )
    number = rf"(?:{grouped}|\d+)(?:{mark}\d*)?|{mark}\d+"
    return re.compile(rf"[-+]?(?:{number})(?:[eE][-+]?\d+)?", re.ASCII)


_STYLES = {"point": _pattern(r"\.", ","), "comma": _pattern(",", r"\.")}
_TO_PLAIN = {
    "point": str.maketrans("", "", ",' "),
    "comma": str.maketrans(",", ".", ".' "),
}
# The customary decimal mark, by the sign seen in the numbers and the delimiter between the cells.
_Custom = dict[tuple[str, str | None], str]
_CUSTOM_IF_THOUSANDS: _Custom = {(",", ","): "point", (".", ";"): "comma"}
_CUSTOM: _Custom = {
    (",", ","): "point",
    (",", ";"): "comma",
    **{(".", delimiter): "point" for delimiter in ",\t| "},
}
_PLAIN = re.compile(r"[0-9.eE+\- \n]*")
_DECIMAL_POINT = re.compile(r"\.(?!\d{3}(?!\d))|(?<!\d)0\.|\d{4}\.")
_BLOCK = 50_000
_TYPOGRAPHY = str.maketrans("−’", "-'")
_DURATION = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d_]{1,12}|%)")


def _tidy(cell: str) -> str:
    return text_of(cell).translate(_TYPOGRAPHY)


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    return [mark for mark, pattern in _STYLES.items() if pattern.fullmatch(text)]


def plain_forms(cell: str) -> dict[str, str]:
    """By each decimal mark under which the cell is a number, that number as Python writes it."""
    text = _tidy(cell)
    return {mark: text.translate(_TO_PLAIN[mark]) for mark in _marks(text)}


def is_number(cell: RawCell) -> bool:
    if not isinstance(cell, str):
        return True
    text = _tidy(cell)[:100]
    if duration := _DURATION.fullmatch(text):
        # Up to 24:00 it may be a time of day.
        return int(duration[1]) > 24
    with_unit = _WITH_UNIT.fullmatch(text)
    return bool(_marks(with_unit[1] if with_unit else text))


def holds_numbers(column: Column) -> bool:
    return column.mostly(is_number)


def _settle_mark(
    table: RawTable, column: Column, texts: dict[str, str], beside: Iterable[Column]
) -> str:
    """The decimal mark: as given, as the file shows it, or as the delimiter implies."""
    if table.options.decimal:
        return table.options.decimal
    doubtful = []
    for cell, text in texts.items():
        if "." in text or "," in text:
            marks = _marks(text)
            if len(marks) == 1:
                return marks[0]
            if marks:
                doubtful.append(cell)
    if not doubtful:
        return "point"
    return mark_shown_by(beside) or _mark_by_custom(table, column, doubtful, list(texts.values()))


def mark_shown_by(columns: Iterable[Column]) -> str | None:
    """The decimal mark that the first cells of these columns leave beyond doubt."""
    texts = (_tidy(cell) for column in columns for cell in column.sample if isinstance(cell, str))
    shown = {marks[0] for marks in map(_marks, texts) if len(marks) == 1}
    return shown.pop() if len(shown) == 1 else None


def ask_for_mark(column: Column, cell: RawCell) -> InvalidInput:
    return ask(
        column.quoting([cell], "may hold decimals or thousands"),
        *(choice(f"decimals follow a {each}", decimal=each) for each in _STYLES),
    )


def _mark_by_custom(table: RawTable, column: Column, doubtful: list[str], texts: list[str]) -> str:
    """For a column whose every mark is followed by exactly three digits."""
    delimiter, marked = table.delimiter, [_tidy(cell) for cell in doubtful]
    signs = "".join({"." if "." in text else "," for text in marked})
    bare = max((float(text) for text in texts if text.isascii() and text.isdigit()), default=0)
    # 950 beside 1.200 is how thousands are written; decimals would be 950.000 or 1.2.
    out_of_scale = bare > 2 * max(abs(float(text.replace(",", "."))) for text in marked)
    like_thousands = out_of_scale or (bare > 0 and any(text.endswith("0") for text in marked))
    # A comma or a semicolon between cells goes with one mark; other files may have either.
    if out_of_scale and bare >= 100 and delimiter not in (",", ";"):
        mark = {".": "comma", ",": "point"}.get(signs)
    else:
        mark = (_CUSTOM_IF_THOUSANDS if like_thousands else _CUSTOM).get((signs, delimiter))
    if mark is None:
        raise ask_for_mark(column, doubtful[0])
    if delimiter != "," or (signs == "," and not like_thousands):
        table.warn(
            "decimal_mark_assumed",
            f"In column {column}, {quoted(marked[0])} was read as "
            f"{marked[0].translate(_TO_PLAIN[mark])}. If the {signs!r} means otherwise, set "
            f"decimal={'comma' if mark == 'point' else 'point'}.",
        )
    return mark


def _without_shared_unit(table: RawTable, column: Column, texts: dict[str, str]) -> dict[str, str]:
    """Drop a unit such as 'h' that follows every number. Mixed units are left to be refused."""
    figures, units = {}, set()
    for cell, text in texts.items():
        with_unit = _WITH_UNIT.fullmatch(text[:100])
        if not with_unit:
            return texts
        figures[cell] = with_unit[1]
        units.add(with_unit[2].casefold())
    if len(units) != 1 or not all(isinstance(cell, str) for cell in column.cells):
        return texts
    table.note(f"Column {column} is in {quoted(units.pop())}.")
    return figures


def _hours(table: RawTable, column: Column, texts: dict[str, str]) -> dict[str, float]:
    """Durations such as 1200:15, if the whole column is written so."""
    hours = {}
    for cell, text in texts.items():
        duration = _DURATION.fullmatch(text)
        if not duration:
            return {}
        whole, minutes, seconds = map(int, duration.groups("0"))
        hours[cell] = (3600 * whole + 60 * minutes + seconds) / 3600
    if hours:
        table.note(f"Column {column} was read as hours and minutes.")
    return hours


def _plain_numbers(table: RawTable, cells: list[RawCell]) -> Array | None:
    """The fast path, for bare digits whose decimal point, if any, is beyond doubt."""
    with suppress(TypeError, ValueError):
        # In blocks, since one native call on a million cells would hold up the other threads.
        blocks = [cells[start : start + _BLOCK] for start in range(0, len(cells), _BLOCK)]
        texts = ["\n".join(block) for block in blocks]  # type: ignore[arg-type]
        if not all(_PLAIN.fullmatch(text) for text in texts):
            return None
        pointed = [text for text in texts if "." in text]
        clear = any(_DECIMAL_POINT.search(text) for text in pointed)
        if not pointed or (clear and table.options.decimal != "comma"):
            return np.concatenate([np.fromiter(map(float, block), np.float64) for block in blocks])
    return None


def read_numbers(
    table: RawTable, column: Column, empty: float | None = None, beside: Iterable[Column] = ()
) -> Array:
    """The column's numbers. A missing one is refused, unless `empty` gives its value.

    The columns `beside` it may show the decimal mark. Pass none that holds names such as '1.2'.
    """
    if (numbers := _plain_numbers(table, column.cells)) is not None:
        return numbers
    texts = {cell: _tidy(cell) for cell in dict.fromkeys(column.cells) if isinstance(cell, str)}
    values: dict[RawCell, float] = {}
    # A mark such as 'N/A' says that a value is unknown, and so not that it is 0.
    unknown = empty is None or math.isnan(empty)
    gaps = [
        cell
        for cell, text in texts.items()
        if not text or (unknown and not text[-1].isdigit() and is_missing(text))
    ]
    if gaps and empty is None:
        shown = quoted(texts[gaps[0]]) if texts[gaps[0]] else "an empty cell"
        column.refuse_missing(column.among(gaps), f"{shown} is not a number. Fill it in")
    for cell in gaps:
        values[cell] = empty or 0
        del texts[cell]
    for cell, hours in _hours(table, column, texts).items():
        values[cell] = hours
        del texts[cell]
    texts = _without_shared_unit(table, column, texts)
    mark = _settle_mark(table, column, texts, beside)
    pattern, to_plain = _STYLES[mark], _TO_PLAIN[mark]
    if faulty := [cell for cell, text in texts.items() if not pattern.fullmatch(text)]:
        kind = f" with a decimal {mark}, like the others" if _marks(texts[faulty[0]]) else ""
        column.refuse_values(faulty, f"is not a number{kind}. Correct it or remove the row")
    values.update((cell, float(text.translate(to_plain))) for cell, text in texts.items())
    if mark == "comma":
        table.note(f"Column {column} was read with a decimal comma.")
    return np.array(list(map(values.get, column.cells, column.cells)), np.float64)


def peek_numbers(table: RawTable, column: Column) -> Array:
    """For judging a column that may not be used: NaN where it has no clear number."""
    with table.quietly():
        with suppress(InvalidInput):
            return read_numbers(table, column, math.nan)
        others = (cell for cell in set(column.cells) if not is_number(cell))
        with suppress(InvalidInput):
            return read_numbers(table, column.with_cells(dict.fromkeys(others, "")), math.nan)
    return np.full(len(column.cells), math.nan)
