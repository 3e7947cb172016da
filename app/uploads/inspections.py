"""Whose reading it is, and at what age: what every layout of a file of readings shares."""

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from app.tables import dates
from app.tables.cells import key, terms
from app.tables.column import Column
from app.tables.numbers import holds_numbers
from app.tables.questions import COLUMN, Choice, choice
from app.uploads.names import numbered, peek_units
from app.uploads.options import DegradationOptions
from app.uploads.roles import FindCell, Upload
from engine.core.arrays import Array, Integers
from engine.core.errors import invalid

_MEASURES = terms("mm um μm in m h") | {""}


class Inspections(NamedTuple):
    """The readings, and the way back to the table."""

    units: list[str]
    time: Array
    levels: list[Any]
    rows: Integers
    find_cell: FindCell


def is_numeric(column: Column) -> bool:
    return holds_numbers(column) and not dates.holds_dates(column)


def _readings_by_shape(upload: Upload) -> list[Choice]:
    """With no header to go by: the columns in which each unit has each age once, in order."""
    numeric, choices = upload.free(is_numeric)[:4], []
    named, level = upload.chosen.get("unit"), upload.chosen.get("level")
    in_blocks = upload.free(
        lambda c: c.repeats and len(list(groupby(c.sample))) == len(set(c.sample))
    )
    for unit in [named] if named else (in_blocks or upload.free(lambda column: column.repeats))[:3]:
        times = [column for column in numeric if column is not unit]
        for time, ages in zip(times, upload.peek(unit, *times)[1:], strict=True):
            which = peek_units(upload.table, unit)
            order = np.argsort(which, kind="stable")
            steps = np.diff(ages[order])[np.diff(which[order]) == 0]
            for wear in [level] if level else times:
                if wear is not time and steps.size and (steps > 0).all():
                    when = f"{unit} names the units, {time} holds their ages and {wear} the wear"
                    choices.append(choice(when, unit=unit, time=time, level=wear))
    other = choice("other columns do" if choices else "they are there", time=COLUMN, level=COLUMN)
    return [*choices[:4], other]


def choose_time(upload: Upload, options: DegradationOptions) -> None:
    if options.time and options.end:
        raise invalid("Give either time, for ages, or end, for inspection dates; not both.")
    if not (options.start or options.end):
        upload.find("time", is_numeric, warn_of_rivals=True)
    if time := upload.chosen.get("time"):
        if not (dates.holds_dates(time) or (options.start and dates.holds_calendar_years(time))):
            if options.start:
                raise invalid("start needs dates to count from it: name them with end, not time.")
            return
        upload.chosen["end"] = upload.chosen.pop("time")
    upload.find("start", dates.holds_dates_or_serials)
    upload.find("end", dates.holds_dates_or_serials)
    years = upload.matching("time", dates.holds_calendar_years)
    if not upload.offer("end", upload.matching("time", dates.holds_dates_or_serials) or years):
        raise upload.missing("time", "ages", *_readings_by_shape(upload))


def choose_unit(upload: Upload) -> bool:
    def names_units(column: Column) -> bool:
        # Beside a column of values, "unit" may be their unit of measure.
        values = set(map(key, column.sample))
        return not (len(values) == 1 and values <= _MEASURES)

    # An "id" that never repeats numbers the rows.
    recurring = upload.matching("unit", lambda column: names_units(column) and column.repeats)
    named = upload.matching("unit", names_units)
    found = [column for column in named if column in recurring] or named
    if len(found) > 1 and upload.is_open("unit"):
        # A unit's number and its name are one choice.
        upload.read(*found)
        first, *others = (peek_units(upload.table, column) for column in found)
        found = found[:1] if all((first == other).all() for other in others) else found
    return upload.offer("unit", found)


def _since_first_reading(upload: Upload, times: Array, units: list[str], time_unit: str) -> Array:
    since, options = f"Ages are in {time_unit} since each unit's first reading", upload.options
    # For grades, only the time between readings counts.
    if isinstance(options, DegradationOptions) and options.grades and options.initial is None:
        upload.table.note(f"{since}.")
    else:
        upload.table.warn(
            "ages_from_first_reading",
            f"{since}, as if it was new then. If it was not, give ages, or dates with a column of "
            "installation dates as start=COLUMN.",
        )
    which = numbered(units)
    first = np.full(which.max() + 1, np.inf)
    np.minimum.at(first, which, times)
    return times - first[which]


def read_ages(upload: Upload, columns: dict[str, Column], units: list[str]) -> Array:
    """From the column `time`, or else from the dates in `end` and perhaps `start`."""
    if "time" in columns:
        times = upload.numbers(columns["time"])
        if dates.holds_calendar_years(columns["time"]):
            upload.time_unit = "years"
            return _since_first_reading(upload, times, units, "years")
        return times
    dated = [columns[role] for role in ("end", "start") if role in columns]
    days = dates.read_dates(upload.table, dated)
    for column, values in zip(dated, days, strict=True):
        column.refuse_missing(np.isnan(values))
    if "start" in columns:
        # A reading in the month or year of installation may precede the middle of that.
        since = days[0] - days[1]
        since[(since < 0) & (since >= -dates.leeway(dated[0]) - dates.leeway(dated[1]))] = 0
        return upload.ages_from(columns["start"], columns["end"], since)
    return upload.in_unit(_since_first_reading(upload, days[0], units, upload.options.time_unit))
