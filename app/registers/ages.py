"""Each asset's age on the day that the plan starts, from numbers, dates or years."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from app.registers.headers import OTHER_STARTS, RENEWAL_WORDS
from app.registers.rows import Register
from app.tables import dates
from app.tables.cells import RawCell, folded, is_figure, terms, text_of, words
from app.tables.column import Column
from app.tables.numbers import holds_numbers, is_number
from app.tables.questions import DATE, ask, choice
from app.uploads.service_dates import began_by, emptied
from engine.core.arrays import Array, Flags
from engine.core.errors import invalid
from engine.core.validation import quoted

_UNITS = {
    "hours": terms("h hr hrs hour hours stunden heures horas uren"),
    "days": terms("d day days tage jours dias dagen"),
    "weeks": terms("wk wks week weeks wochen"),
    "months": terms("mo mos mth mths month months monate mois meses maanden"),
    "years": terms("y yr yrs year years jahr jahre ans annees anos jaar jaren"),
}
_USAGE = terms("km kilometres kilometers miles cycles operations starts revolutions")
_NO_YEAR = re.compile(r"(0+|9999)([.,]0)?")
_ONE_YEAR = terms("year yr jahr baujahr einbaujahr annee ano jaar bouwjaar aanlegjaar")
_SHORT_YEAR = re.compile(r"'?\d\d?", re.ASCII)
_WITH_SHORT_YEAR = re.compile(r"(\d\d?|[a-z]{3})[-/. ](\w+[-/. ])?\d\d( .*)?", re.IGNORECASE)
_AS_AT = re.compile(r"\b(as at|as of|ages? (at|in|on)|stand|stichtag)\b")
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
# Where two digits give an age past this, the register may well reach back over a century.
_NEAR_A_CENTURY_DAYS = 85 * 365.25
# A year alone is half a year off, and an age is often rounded down.
_MOST_DISAGREEMENT_DAYS = 1.6 * 365.25
_OLDEST_YEARS = 300


def calendar_unit(text: str) -> str | None:
    """The one that a header, a label or a cell such as '12 yrs' names."""
    found = [unit for unit, names in _UNITS.items() if names.intersection(words(text))]
    return found[0] if len(found) == 1 else None


def unit_of(column: Column) -> str | None:
    first = next((text for text in map(text_of, column.sample) if text[0].isdigit()), "")
    return calendar_unit(first) or calendar_unit(f"{column.header} {column.unit}")


def in_plan_unit(register: Register, role: str, wanted: Flags, unit: str | None = None) -> Array:
    """The times in a role's column, converted from `unit`, or from any other that it names."""
    times, column = register.numbers(role, wanted), register.chosen.get(role)
    if column is None:
        return times
    if usage := _USAGE.intersection(words(f"{column.header} {column.unit}")):
        fault = f"counts {min(usage)}, and a plan runs by the calendar. Convert it to a time"
        register.refuse(role, wanted & (np.cumsum(wanted & register.kept) == 1), fault)
    unit = unit or unit_of(column) or register.options.time_unit
    return times * conversion(register, unit, f"Column {column}")


def conversion(register: Register, unit: str, subject: str) -> float:
    """The factor from that unit to the plan's."""
    wanted = register.options.time_unit
    if unit == "hours" != wanted:
        register.table.warn(
            "hours_as_calendar_time",
            f"{subject} is in hours, which were converted to {wanted} as if the assets ran day and "
            "night. If they rest, they will fail later than this plan expects.",
        )
    elif unit != wanted:
        register.table.note(f"{subject} is in {unit}, and was converted to {wanted}.")
    return dates.DAYS_IN[unit] / dates.DAYS_IN[wanted]


def _is_dated(column: Column) -> bool:
    known = replace(column, sample=[c for c in column.sample if not _NO_YEAR.fullmatch(text_of(c))])
    return dates.holds_dates_or_serials(known) or known.mostly(dates.is_year)


def choose_columns(register: Register) -> None:
    named = register.named.keys() & register.chosen.keys() & {"age", "installed"}
    if "age" not in named:
        register.find("installed", lambda c: any(map(is_figure, c.sample)), warn_of_rivals=True)
    if "installed" not in named:
        register.find("age", lambda c: any(map(is_number, c.sample)), warn_of_rivals=True)
    register.find("renewed", _is_dated)
    register.find("retired", _is_dated)
    found = register.chosen.keys() & {"age", "installed"}
    if not found and register.offer("installed", register.like(OTHER_STARTS, _is_dated)):
        register.assume(f"Ages were counted from {register.chosen['installed']}", "installed")
    if register.is_open("renewed") and "installed" in register.chosen:
        for column in register.free(lambda c: c.words & RENEWAL_WORDS and _is_dated(c)):
            raise ask(
                f"Column {column} holds dates that may bear on the assets' ages.",
                choice("an asset was as new on that date", renewed=column),
                choice("the row's asset was taken out for good then", retired=column),
                choice("ages count from installation all the same", renewed="none"),
            )


def start_of_plan(register: Register) -> float:
    options = register.options
    day = dates.stated_date("as_of", options.as_of or date.today().isoformat(), options.date_order)
    if not options.as_of:
        register.table.note(f"The plan starts today, {dates.written(day)}.")
    return day // 1


def _dated(register: Register, role: str, wanted: Flags | bool) -> Column:
    column = emptied(register.column(role, wanted))
    texts = {cell: text_of(cell) for cell in set(column.cells)}
    changed: dict[RawCell, RawCell] = {
        c: "" for c, text in texts.items() if _NO_YEAR.fullmatch(text)
    }
    if column.words & _ONE_YEAR and column.mostly(lambda c: _SHORT_YEAR.fullmatch(text_of(c))):
        latest = date.today().year
        changed |= {
            cell: str(latest - (latest - int(text.lstrip("'"))) % 100)
            for cell, text in texts.items()
            if _SHORT_YEAR.fullmatch(text) and text != "0"
        }
        message = (
            f"The years in {column} have two digits, and were read as {latest - 99} to {latest}."
        )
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


def _since(register: Register, role: str, wanted: Flags, today: float) -> Array:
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
        detail = (
            "the year has two digits, and was put in the last century. Check that, and whether "
        )
        register.warn("century_assumed", old & short, detail + "any young asset is 100 years older")
    return np.maximum(today - began_by(column, days, np.full(days.size, today)), 0)


def _time_since_ages(register: Register, today: float) -> float:
    """The days by which the column of ages is out of date."""
    options, column = register.options, register.chosen.get("age")
    if options.ages_on:
        day = dates.stated_date("ages_on", options.ages_on, options.date_order) // 1
        if column is None or day > today:
            why = "there is no column of ages" if column is None else "it is after as_of"
            raise invalid(f"ages_on= has no use, as {why}. Leave it out.")
        register.table.note(f"The ages are those of {dates.written(day)}, plus the time since.")
        return today - day
    titles = (" ".join(map(text_of, cells)).strip() for _, cells in register.table.titles)
    for text in [column.header, *(t for t in titles if _AS_AT.search(folded(t)))] if column else ():
        # Ages of last year may be those of its last day.
        if (year := _YEAR.search(text)) and int(year[0]) < int(dates.written(today - 183)[:4]):
            raise ask(
                f"{quoted(text)} suggests that the ages are those of {year[0]}, and the plan starts "
                f"on {dates.written(today)}.",
                choice("they are those of an earlier day", ages_on=DATE),
                choice("they are up to date", ages_on=dates.written(today)),
            )
    return 0


def read_ages(register: Register, wanted: Flags, today: float) -> Array:
    """In the plan's unit, for the wanted rows."""
    chosen, unit = register.chosen, register.options.time_unit
    if not chosen.keys() & {"age", "installed"}:
        offered = [choice(f"{c} holds the ages", age=c) for c in register.free(holds_numbers)[:4]]
        offered += [
            choice(f"they count from {c}", installed=c) for c in register.free(_is_dated)[:4]
        ]
        raise register.missing("age", "ages or installation dates", *offered)
    column = chosen.get("age")
    if column and (unit_of(column) or unit) == "years" and dates.holds_years(column):
        raise ask(
            f"Column {column} holds years of the calendar, and not ages.",
            choice("assets were installed then", installed=column, age="none"),
        )
    if column:
        column.cells = column.with_cells(
            {c: "0" for c in set(column.cells) if folded(c) == "new"}
        ).cells
    given = in_plan_unit(register, "age", wanted)
    register.refuse("age", given < 0, "is below 0. Correct it")
    given += _time_since_ages(register, today) / dates.DAYS_IN[unit]
    if (too_old := (given * dates.DAYS_IN[unit] > _OLDEST_YEARS * 365.25) & register.kept).any():
        fault = f"is over {_OLDEST_YEARS} years. Correct it, or add the unit to the header"
        register.refuse("age", too_old, fault + ", as in 'Age (days)'")
    installed, renewed = (
        _since(register, role, wanted, today) for role in ("installed", "renewed")
    )
    dated = dates.in_time_unit(np.fmin(installed, renewed), unit)
    gap = np.abs(given - dated) * dates.DAYS_IN[unit]
    if (apart := (gap > _MOST_DISAGREEMENT_DAYS) & register.kept).any():
        datings = dict.fromkeys(chosen.keys() & {"installed", "renewed"}, "none")
        raise ask(
            register.pointing_at(apart, f"does not fit the dates on {dates.written(today)}", "age"),
            choice("the dates are right", age="none"),
            choice("the ages are right", **datings),
            choice("the ages are those of an earlier day", ages_on=DATE),
        )
    by_day = "installed" in chosen and not dates.holds_years(chosen["installed"])
    first, second = (dated, given) if by_day else (given, dated)
    ages = np.where(np.isnan(first), second, first)
    role = "installed" if "installed" in chosen else "age"
    register.require(role, wanted & np.isnan(ages), "no age" if role == "age" else "no date")
    if "installed" in chosen:
        register.table.note(f"Ages are in {unit}, on {dates.written(today)}.")
    return ages
