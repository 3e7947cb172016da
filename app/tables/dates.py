"""Reads dates as days on a spreadsheet's own scale, so that serial numbers need no conversion."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from app.tables.cells import RawCell, folded, is_missing, terms
from app.tables.column import Column
from app.tables.questions import ask, choice
from app.tables.table import RawTable
from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.validation import quoted

DAYS_IN = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
_DAY_ZERO = datetime(1899, 12, 30)
# From 1927 to 2119: a smaller or larger number among dates is a slip, or a year by itself.
_SERIALS = (10_000, 80_000)
# Databases fill an unknown date with 1900-01-01 or earlier, or with 2099-12-31 or later.
_REAL_DAYS = (3, (datetime(2099, 1, 1) - _DAY_ZERO).days)
_MONTHS = (
    "jan ene", "feb fev", "mar mrz maa mrt", "apr avr abr", "may mai mei", "jun juin", "jul juil",
    "aug aou ago", "sep", "oct okt", "nov", "dec dez dic",
)  # fmt: skip
_CLOCK = re.compile(
    r"[ t,]+(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(?:z|utc|([-+])(\d\d):?(\d\d)?)?$"
)
_PART = r"(\d{1,4}|[a-z]{3,10})(?:st|nd|rd|th)?"
_CALENDAR = re.compile(rf"{_PART}([-/., 年]+){_PART}[-/., 月]+{_PART}[.日]?", re.ASCII)
# A spreadsheet's long date starts with the day of the week.
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun|die|mit|don|fre|sam|son)[a-z]*[., ]+")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d:\d\d)?", re.ASCII)
_YEAR = r"(?P<year>1[89]\d\d|20\d\d)"
_WITHOUT_DAY = (
    re.compile(rf"{_YEAR}([.,]0)?", re.ASCII),
    re.compile(rf"{_YEAR}[-/](?P<month>\d\d?)", re.ASCII),
    re.compile(rf"(?P<month>\d\d?(?=[-/])|[a-z]{{3,10}})[-/., ]+{_YEAR}", re.ASCII),
    re.compile(r"(?P<month>[a-z]{3})-(?P<year>\d\d)", re.ASCII),
)
_YEAR_WORDS = terms("year years yr jahr baujahr annee ano jaar bouwjaar built constructed vintage")
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ANY_ORDER = "any"


def _month(part: str) -> int:
    if part.isdigit():
        return int(part)
    named = (i for i, names in enumerate(_MONTHS, 1) if part.startswith(tuple(names.split())))
    return next(named, 0)


def _days(parts: Sequence[str], order: str) -> float | None:
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    if not (day.isdigit() and year.isdigit()) or len(day) > 2 or len(year) not in (2, 4):
        return None
    number = int(year)
    if len(year) == 2:
        number += 2000 if 2000 + number <= datetime.now(UTC).year + 1 else 1900
    try:
        return (datetime(number, _month(month), int(day)) - _DAY_ZERO).days
    except ValueError:
        return None


def _period(cell: RawCell) -> tuple[float, float] | None:
    """For a month or a year with no day: the 15th or 1 July, and the days since it began."""
    text = folded(cell)[:60]
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _WITHOUT_DAY)), None)
    if found is None:
        return None
    month, year = found.groupdict().get("month"), found["year"]
    first = _days(("1", month or "1", year), "dmy")
    middle = _days(("15", month, year) if month else ("1", "7", year), "dmy")
    return None if first is None or middle is None else (middle, middle - first)


def _split_clock(text: str) -> tuple[str, float]:
    """The date without its time of day, and that time in days."""
    clock = _CLOCK.search(text)
    if not clock:
        return text, 0
    hour, minute, second, half, sign, zone_hours, zone_minutes = clock.groups("")
    if int(hour) > 24 or int(minute) > 59:
        return text, 0
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    minutes = 60 * hours + int(minute) + float(second.replace(",", ".") or 0) / 60
    if sign:
        minutes -= int(sign + "1") * (60 * int(zone_hours) + int(zone_minutes or 0))
    return text[: clock.start()], minutes / 1440


def _days_by_order(cell: RawCell) -> dict[str, float]:
    """The day that a written date stands for, under each order in which it is a date."""
    if isinstance(cell, str) and _ISO.fullmatch(cell):
        try:
            return {_ANY_ORDER: (datetime.fromisoformat(cell) - _DAY_ZERO) / timedelta(1)}
        except ValueError:
            return {}
    text, clock = _split_clock(_WEEKDAY.sub("", folded(cell)[:60]))
    if re.fullmatch(r"(19|20)\d{6}", text, re.ASCII):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    calendar = _CALENDAR.fullmatch(text)
    if not calendar:
        return {}
    first, separator, *rest = calendar.groups()
    parts = first, *rest
    found = {o: day + clock for o in _ORDER_NAMES if (day := _days(parts, o)) is not None}
    if not all(part.isdigit() for part in parts) or len(first) == 4:
        return {_ANY_ORDER: next(iter(found.values()))} if found else {}
    if separator != "-" and "ymd" in found:
        # 19/03/04 is hardly ever year first: that order counts only if it is asked for.
        found["ymd?"] = found.pop("ymd")
    return found


def is_date(cell: RawCell) -> bool:
    """Whether the cell is written as a date, and not as a number."""
    if not isinstance(cell, str) or re.fullmatch(r"\d+([.,]0)?", cell.strip()):
        return False
    return bool(_days_by_order(cell) or _period(cell))


def _serial(cell: RawCell) -> float | None:
    text = folded(cell)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text, re.ASCII):
        day = float(text.replace(",", "."))
        return day if _SERIALS[0] <= day <= _SERIALS[1] else None
    return None


def holds_dates(column: Column) -> bool:
    return column.mostly(is_date)


def holds_dates_or_serials(column: Column) -> bool:
    return column.mostly(
        lambda cell: bool(_days_by_order(cell)) or _serial(cell) is not None or is_date(cell)
    )


def is_year(cell: RawCell) -> bool:
    return bool(re.fullmatch(r"(1[89]|20)\d\d([.,]\d*)?", folded(cell)))


def holds_years(column: Column) -> bool:
    """Whether every value could be a year of the calendar, whatever the header says."""
    return bool(column.sample) and all(map(is_year, column.sample))


def holds_calendar_years(column: Column) -> bool:
    """Whether a column such as 'Year' holds 2019 and 2020, and not lengths of time."""
    return bool(column.words & _YEAR_WORDS) and holds_years(column)


def _settle_order(table: RawTable, unsure: list[tuple[Column, RawCell, dict[str, float]]]) -> str:
    """The one order in which all the dates can be read, or in which they mean the same."""
    if table.options.date_order:
        return table.options.date_order
    orders = list(_ORDER_NAMES)
    for column, _, found in unsure:
        possible = [order for order in orders if order in found]
        if not possible:
            column.refuse_values(
                [c for at, c, fits in unsure if at is column and fits.keys().isdisjoint(orders)],
                "has its day and month in another order than the dates before it. Write all "
                "dates one way",
            )
        orders = possible
    for column, cell, found in unsure:
        if len({found[order] for order in orders}) > 1:
            raise ask(
                column.quoting([cell], "is ambiguous, and no date settles it"),
                *(choice(f"dates are {_ORDER_NAMES[each]}", date_order=each) for each in orders),
            )
    return orders[0]


def _warn_if_swapped(table: RawTable, days: dict[RawCell, float], typed: set[RawCell]) -> None:
    """A spreadsheet set to the other order swaps the dates it can, and leaves the rest as text."""

    def swappable(cell: RawCell) -> bool:
        return (_DAY_ZERO + timedelta(days[cell])).day <= 12

    if table.sheet is None or any(map(swappable, typed)):
        return
    converted = [cell for cell, day in days.items() if cell not in typed and not math.isnan(day)]
    if len(converted) > 2 and all(map(swappable, converted)):
        table.warn(
            "dates_may_be_swapped",
            "Dates after the 12th of a month are text in this workbook, and all others are real "
            "dates. The spreadsheet may have swapped day and month in those: check them.",
        )


def _without_order(table: RawTable, column: Column, cell: RawCell) -> float | None:
    """The day of a serial number, a month or a year; NaN for a missing date."""
    if (serial := _serial(cell)) is not None:
        return serial + (table.sheet.day_shift if table.sheet else 0)
    if period := _period(cell):
        table.note(f"Where {column} gives only a month or a year, its middle was taken.")
        return period[0]
    return math.nan if is_missing(cell) and "#" not in str(cell) else None


def read_dates(table: RawTable, columns: list[Column], lone_years: bool = False) -> list[Array]:
    """Each column in days, with NaN for an empty cell. All share one order of day and month.

    With `lone_years`, a year may stand among full dates.
    """
    days: dict[RawCell, float] = {}
    unsure = []
    for column in columns:
        faulty, years = [], lone_years or holds_years(column)
        for cell in dict.fromkeys(column.cells):
            found = _days_by_order(cell)
            if _ANY_ORDER in found:
                days[cell] = found[_ANY_ORDER]
            elif found:
                unsure.append((column, cell, found))
            elif (day := _without_order(table, column, cell)) is None:
                faulty.append(cell)
            elif day < _SERIALS[1] and _serial(cell) is None and not (years or is_date(cell)):
                # Among full dates, 2019 may as well be a slip.
                faulty.append(cell)
            else:
                days[cell] = day
        column.refuse_values(faulty, "is not a date. Write it as YYYY-MM-DD")
    if unsure:
        order = _settle_order(table, unsure)
        table.note(f"Dates were read {_ORDER_NAMES[order]}.")
        for _, cell, found in unsure:
            if (day := found.get(order, found.get(order + "?"))) is not None:
                days[cell] = day
        for column in columns:
            faulty = [cell for at, cell, _ in unsure if at is column and cell not in days]
            column.refuse_values(faulty, f"is not a date under date_order={order}")
        _warn_if_swapped(table, days, {cell for _, cell, _ in unsure})
    read = [np.fromiter(map(days.__getitem__, column.cells), np.float64) for column in columns]
    for column, values in zip(columns, read, strict=True):
        unreal = np.flatnonzero((values < _REAL_DAYS[0]) | (values >= _REAL_DAYS[1]))
        fillers = {column.cells[index] for index in unreal}
        column.refuse_values(
            [c for c in fillers if not (holds_years(column) or (lone_years and is_year(c)))],
            "looks like a filler for an unknown date. Give the real date, or empty the cell",
        )
    return read


def leeway(column: Column) -> Array:
    """The days by which each date may be off: half of a month or a year that has no day."""
    short = (cell for cell in set(column.cells) if not _ISO.match(str(cell)))
    halves = {cell: period[1] for cell in short if (period := _period(cell))}
    if not halves:
        return np.zeros(len(column.cells))
    return np.fromiter((halves.get(cell, 0) for cell in column.cells), np.float64)


def written(day: float) -> str:
    return (_DAY_ZERO + timedelta(day)).date().isoformat()


def stated_date(parameter: str, text: str, order: str | None) -> float:
    """A date that is given as a parameter, in days."""
    found = _days_by_order(text)
    found.pop("ymd?", None)
    if order in found:
        return found[order]
    if len(set(found.values())) != 1:
        raise invalid(f"{parameter}={quoted(text)} is not a clear date. Write it as YYYY-MM-DD.")
    return next(iter(found.values()))


def in_time_unit(days: Array, unit: str) -> Array:
    # Whole milliseconds, so that a span does not depend on how its two dates were written.
    return np.round(days * 86_400_000) / 86_400_000 / DAYS_IN[unit]
