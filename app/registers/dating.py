"""A register's dates: of installation, of past renewals and of retirement."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from app.registers.rows import Register
from app.tables import dates
from app.tables.cells import RawCell, terms, text_of
from app.tables.column import Column
from app.tables.questions import DATE, choice
from app.uploads.service_dates import began_by, emptied
from engine.core.arrays import Array, Flags

_NO_YEAR = re.compile(r"(0+|9999)([.,]0)?")
_ONE_YEAR = terms("year yr jahr baujahr einbaujahr annee ano jaar bouwjaar aanlegjaar")
_SHORT_YEAR = re.compile(r"'?\d\d?$", re.ASCII)
_WITH_SHORT_YEAR = re.compile(r"(\d\d?|[a-z]{3})[-/. ](\w+[-/. ])?\d\d( .*)?", re.IGNORECASE)
# Where two digits give an age past this, the register may well reach back over a century.
_NEAR_A_CENTURY_DAYS = 85 * 365.25


def is_dated(column: Column) -> bool:
    known = replace(column, sample=[c for c in column.sample if not _NO_YEAR.fullmatch(text_of(c))])
    return dates.holds_dates_or_serials(known) or known.mostly(dates.is_year)


def start_of_plan(register: Register) -> float:
    options = register.options
    day = dates.stated_date("as_of", options.as_of or date.today().isoformat(), options.date_order)
    if not options.as_of:
        register.table.note(f"The plan starts today, {dates.written(day)}.")
    return day // 1


def _dated(register: Register, role: str, wanted: Flags | bool) -> Column:
    column = emptied(register.column(role, wanted))
    texts = {cell: text_of(cell) for cell in set(column.cells)}
    changed: dict[RawCell, RawCell] = {c: "" for c in texts if _NO_YEAR.fullmatch(texts[c])}
    if column.words & _ONE_YEAR and column.mostly(lambda c: bool(_SHORT_YEAR.match(text_of(c)))):
        last = date.today().year
        # A lone 0 stands for an unknown year, and 00 for 2000.
        changed |= {
            cell: str(last - (last - int(text.lstrip("'"))) % 100)
            for cell, text in texts.items()
            if _SHORT_YEAR.match(text) and text != "0"
        }
        message = f"The years in {column} have two digits, and were read as {last - 99} to {last}."
        register.table.warn("century_assumed", message)
    return column.with_cells(changed)


def _read_days(register: Register, role: str, wanted: Flags | bool = True) -> tuple[Array, Column]:
    column = _dated(register, role, wanted)
    # The other dates may be all that shows the order of day and month.
    others = register.chosen.keys() & {"installed", "renewed", "retired"} - {role}
    beside = [_dated(register, other, True) for other in sorted(others)]
    beside = [c.with_cells({v: "" for v in set(c.cells) if not dates.is_date(v)}) for c in beside]
    return dates.read_dates(register.table, [column, *beside], lone_years=True)[0], column


def leave_out_retired(register: Register, today: float) -> None:
    if "retired" in register.chosen:
        # Databases mark what is still in service with a date at the end of time.
        column = register.chosen["retired"]
        far = (cell for cell in set(column.cells) if re.search("9999|2999|2099", str(cell)))
        column.cells = column.with_cells(dict.fromkeys(far, "")).cells
        days, column = _read_days(register, "retired")
        register.leave_out(days - dates.leeway(column) <= today, f"as {column} has a past date")
        detail = f"the later date in {column} is not planned for: each is kept to the horizon"
        register.warn("retirement_ignored", days > today, detail)


def days_since(register: Register, role: str, wanted: Flags, today: float) -> Array:
    """The days since each date."""
    if role not in register.chosen:
        return np.full(wanted.size, np.nan)
    days, column = _read_days(register, role, wanted)
    register.require(
        role,
        np.floor(days - dates.leeway(column)) > today,
        f"a date after the start of the plan, {dates.written(today)}",
        choice("the plan starts later", as_of=DATE),
    )
    filler = column.among([cell for cell in set(column.cells) if text_of(cell) == "1900"])
    register.warn("year_may_be_unknown", filler, "1900 was taken as the real year. Check it")
    if (old := today - days > _NEAR_A_CENTURY_DAYS).any():
        short = column.among([c for c in set(column.cells) if _WITH_SHORT_YEAR.fullmatch(str(c))])
        detail = "two digits were read as a year of the last century. Write all years in full"
        register.warn("century_assumed", old & short, detail)
    return np.maximum(today - began_by(column, days, np.full(days.size, today)), 0)
