"""Whose reading it is, and at what age: what every layout of a file of readings shares."""

import re
from collections import Counter

import numpy as np

from app.tables import dates
from app.tables.cells import RawCell, is_figure, key, terms, text_of
from app.tables.column import Column
from app.tables.numbers import holds_numbers
from app.tables.table import RawTable
from app.uploads.options import DegradationOptions
from app.uploads.roles import FindCell, Upload
from engine.core.arrays import Array
from engine.core.errors import invalid

_MEASURES = terms("mm um μm in m h") | {""}

Inspections = tuple[list[str], Array, Array, FindCell]
"""The unit, age and level of each reading, and the way back to its cells."""


def is_numeric(column: Column) -> bool:
    return holds_numbers(column) and not dates.holds_dates(column)


def choose_time(upload: Upload, options: DegradationOptions) -> None:
    if options.time and options.end:
        raise invalid("Give either time, for ages, or end, for inspection dates; not both.")
    if not (options.start or options.end):
        upload.find("time", is_numeric, warn_of_rivals=True)
    if "time" in upload.chosen:
        if not dates.holds_dates(upload.chosen["time"]):
            if options.start:
                raise invalid("start needs dates to count from it: name them with end, not time.")
            return
        upload.chosen["end"] = upload.chosen.pop("time")
    upload.find("start", dates.holds_dates_or_serials)
    upload.find("end", dates.holds_dates_or_serials)
    if not upload.offer("end", upload.matching("time", dates.holds_dates_or_serials)):
        more = ", and if need be the others with unit=COLUMN and level=COLUMN"
        raise upload.missing("time", "ages", more)


def choose_unit(upload: Upload) -> bool:
    def names_units(column: Column) -> bool:
        # Beside a column of values, "unit" may be their unit of measure.
        values = set(map(key, column.sample))
        return not (len(values) == 1 and values <= _MEASURES)

    # An "id" that never repeats numbers the rows.
    recurring = upload.matching("unit", lambda column: names_units(column) and column.repeats)
    named = upload.matching("unit", names_units)
    return upload.offer("unit", [column for column in named if column in recurring] or named)


def read_units(table: RawTable, column: Column) -> list[str]:
    spellings: dict[str, str] = {}
    names: dict[RawCell, str] = {}
    for cell in dict.fromkeys(column.cells):
        text = text_of(cell)
        if is_figure(text):
            text = re.sub(r"^(\d+)[.,]0$", r"\1", text)
        names[cell] = spellings.setdefault(text.casefold(), text)
    if len(set(map(text_of, names))) > len(spellings):
        table.note("Unit names that differ only in letter case were taken as the same.")
    units = [names[cell] for cell in column.cells]
    if "" not in spellings:
        return units
    # Merged cells leave each name on its unit's first row alone.
    if not units[0] or max(Counter(filter(None, units)).values()) > 1:
        raise column.fault(units.index(""), "the unit's name is empty. Fill it in")
    table.note("Rows with no unit name were taken as those of the unit above.")
    for index, unit in enumerate(units):
        units[index] = unit or units[index - 1]
    return units


def _since_first_reading(table: RawTable, times: Array, units: list[str], time_unit: str) -> Array:
    table.warn(
        "ages_from_first_reading",
        f"Ages are in {time_unit} since each unit's first reading, as if it was new then. If it "
        "was not, give ages, or dates with a column of installation dates as start=COLUMN.",
    )
    numbers: dict[str, int] = {}
    which = np.fromiter((numbers.setdefault(unit, len(numbers)) for unit in units), np.intp)
    first = np.full(len(numbers), np.inf)
    np.minimum.at(first, which, times)
    return times - first[which]


def read_ages(upload: Upload, columns: dict[str, Column], units: list[str]) -> Array:
    """From the column `time`, or else from the dates in `end` and perhaps `start`."""
    table, time_unit = upload.table, upload.options.time_unit
    if "time" in columns:
        times = upload.numbers(columns["time"])
        if dates.holds_calendar_years(columns["time"]):
            return _since_first_reading(table, times, units, "years")
        return times
    dated = [columns[role] for role in ("end", "start") if role in columns]
    days = dates.read_dates(table, dated)
    for column, values in zip(dated, days, strict=True):
        column.refuse(np.isnan(values), "is empty. Fill it in or remove the row")
    if "start" in columns:
        return upload.ages_from(columns["start"], columns["end"], days[0] - days[1])
    return dates.in_time_unit(_since_first_reading(table, days[0], units, time_unit), time_unit)
