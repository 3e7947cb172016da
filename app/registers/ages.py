"""Each asset's age on the day that the plan starts, from numbers, dates or years."""

import re

import numpy as np

from app.registers.dating import days_since, is_dated
from app.registers.headers import OTHER_STARTS, RENEWAL_WORDS
from app.registers.rows import Register
from app.registers.time_units import in_plan_unit, unit_of
from app.tables import dates
from app.tables.cells import folded, is_figure, text_of
from app.tables.numbers import holds_numbers, is_number
from app.tables.questions import DATE, ask, choice
from engine.core.arrays import Array, Flags
from engine.core.errors import invalid
from engine.core.validation import quoted

_AS_AT = re.compile(r"\b(as at|as of|ages? (at|in|on)|stand|stichtag)\b")
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
# A year alone is half a year off, and an age is often rounded down.
_MOST_DISAGREEMENT_DAYS = 1.6 * 365.25
_OLDEST_YEARS = 300


def choose_columns(register: Register) -> None:
    named = register.named.keys() & register.chosen.keys() & {"age", "installed"}
    if "age" not in named:
        register.find("installed", lambda c: any(map(is_figure, c.sample)), warn_of_rivals=True)
    if "installed" not in named:
        register.find("age", lambda c: any(map(is_number, c.sample)), warn_of_rivals=True)
    register.find("renewed", is_dated)
    register.find("retired", is_dated)
    found = register.chosen.keys() & {"age", "installed"}
    if not found and register.offer("installed", register.like(OTHER_STARTS, is_dated)):
        register.assume(f"Ages were counted from {register.chosen['installed']}", "installed")
    if register.is_open("renewed") and "installed" in register.chosen:
        for column in register.free(lambda c: c.words & RENEWAL_WORDS and is_dated(c)):
            raise ask(
                f"Column {column} holds dates that may bear on the assets' ages.",
                choice("an asset was as new on that date", renewed=column),
                choice("the row's asset was taken out for good then", retired=column),
                choice("ages count from installation all the same", renewed="none"),
            )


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
                f"{quoted(text)} suggests that the ages are those of {year[0]}, and the plan "
                f"starts on {dates.written(today)}.",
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
            choice(f"they count from {c}", installed=c) for c in register.free(is_dated)[:4]
        ]
        raise register.missing("age", "ages or installation dates", *offered)
    column = chosen.get("age")
    if column and (unit_of(column) or unit) == "years" and dates.holds_years(column):
        raise ask(
            f"Column {column} holds years of the calendar, and not ages.",
            choice("assets were installed then", installed=column, age="none"),
        )
    if column and "%" in f"{column.header} {column.unit}":
        raise invalid(f"Column {column} is a share of a life. Give the ages as times, or dates.")
    if column:
        column.cells = ["0" if cell in ("new", "New", "NEW") else cell for cell in column.cells]
    given = in_plan_unit(register, "age", wanted)
    register.refuse("age", given < 0, "is below 0. Correct it")
    given += _time_since_ages(register, today) / dates.DAYS_IN[unit]
    if (too_old := (given * dates.DAYS_IN[unit] > _OLDEST_YEARS * 365.25) & register.kept).any():
        fault = f"is over {_OLDEST_YEARS} years. Correct it, or add the unit to the header"
        register.refuse("age", too_old, fault + ", as in 'Age (days)'")
    installed, renewed = (
        days_since(register, role, wanted, today) for role in ("installed", "renewed")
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
    others = register.matching("installed", is_dated)
    instead = (choice(f"ages can count from {c}", installed=c) for c in others)
    what = "no age" if role == "age" else "no date"
    register.require(role, wanted & np.isnan(ages), what, *instead)
    if "installed" in chosen:
        register.table.note(f"Ages are in {unit}, on {dates.written(today)}.")
    return ages
