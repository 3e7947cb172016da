"""Decides which columns of a file of readings hold units, ages and levels."""

import re
from typing import Literal, NamedTuple

from app.uploads.cells import is_figure
from app.uploads.dates import is_date, is_date_or_serial
from app.uploads.errors import listed, quoted
from app.uploads.headers import key, names, words
from app.uploads.numbers import is_number
from app.uploads.options import DegradationOptions
from app.uploads.table import Table
from engine.core.errors import invalid

_MEASURES = names("mm um μm in m h") | {""}
_BESIDE_UNITS = names("""
    mean average avg median min max comment comments remark remarks note notes inspector date limit
""")
_UNITS_OF_LENGTH = names("mm um μm cm in inch mil mils")
_SINCE_LAST = re.compile(r"\bsince (the )?(last|previous|prior)( (inspection|reading|check)\b|$)")


class Grid(NamedTuple):
    """Several columns of levels, with either the units or the ages in their headers."""

    across: Literal["unit", "age"]
    columns: list[int]


def _numeric(table: Table, index: int) -> bool:
    return table.mostly(index, is_number) and not table.mostly(index, is_date)


def _repeats(table: Table, index: int) -> bool:
    return len(set(table.samples[index])) < len(table.samples[index])


def _clock(table: Table) -> int:
    return table.chosen["time" if "time" in table.chosen else "end"]


def _choose_time(table: Table, options: DegradationOptions) -> None:
    def dated(index: int) -> bool:
        return table.mostly(index, is_date_or_serial)

    if options.time and options.end:
        raise invalid("Give either time, for ages, or end, for inspection dates; not both.")
    if not (options.start or options.end):
        table.offer_measure("time", lambda index: _numeric(table, index))
    if "time" in table.chosen:
        if not table.mostly(table.chosen["time"], is_date):
            if options.start:
                raise invalid("start needs dates to count from it: name them with end, not time.")
            return
        table.chosen["end"] = table.chosen.pop("time")
    table.offer("start", table.matching("start", dated))
    if not table.offer("end", table.matching("end", dated) or table.matching("time", dated)):
        raise table.missing(
            "time", "ages", ", and if need be the others with unit=COLUMN and level=COLUMN"
        )


def _offer_unit(table: Table) -> bool:
    def names_units(index: int) -> bool:
        # Beside a column of values, "unit" may be their unit of measure.
        values = set(map(key, table.samples[index]))
        return not (len(values) == 1 and values <= _MEASURES)

    # An "id" that never repeats numbers the rows.
    recurring = table.matching("unit", lambda i: names_units(i) and _repeats(table, i))
    named = table.matching("unit", names_units)
    return table.offer("unit", [index for index in named if index in recurring] or named)


def _ages_across(table: Table) -> Grid | None:
    """A row for each unit, under headers like 'Unit', '0', '250', '500'."""
    ages = [index for index in table.free() if is_figure(table.headers[index])]
    clocks = [table.matching(role, lambda index: index not in ages) for role in ("time", "end")]
    if len(ages) < 2 or any(clocks) or not _offer_unit(table):
        return None
    return Grid("age", ages)


def _units_across(table: Table) -> Grid | None:
    """A row for each age, under headers like 'Hours', 'Pump 1', 'Pump 2'."""
    spare = [index for index in table.free() if key(table.headers[index]) not in _BESIDE_UNITS]
    headers = [table.headers[index] for index in spare]
    stems = {re.sub(r"\d+|\b[A-Z]\b", "#", header) for header in headers}
    alike = len(stems) == 1 and len(set(headers)) == len(headers) > 1
    if not alike or _repeats(table, _clock(table)) or not all(_numeric(table, i) for i in spare):
        return None
    return Grid("unit", spare)


def _guess_level(table: Table) -> None:
    spare = [index for index in table.free() if _numeric(table, index)]
    if len(spare) != 1 or table.matching("level", lambda index: not table.samples[index]):
        grid = ". If each column holds one unit, head them alike, as 'Unit 1' and 'Unit 2'"
        raise table.missing("level", "levels", grid if len(spare) > 1 else "")
    table.offer("level", spare)
    table.log.note(f"{quoted(table.name(spare[0]))} is the only column of numbers left for levels.")


def _guess_unit(table: Table) -> None:
    spare = [i for i in table.free() if _repeats(table, i) and len(set(table.samples[i])) > 1]
    if len(spare) > 1 or (not spare and _repeats(table, _clock(table))):
        raise table.missing("unit", "unit names", ", or set unit=none if there is one unit")
    if table.offer("unit", spare):
        assumed = f"{quoted(table.name(spare[0]))} was read as the names of the units"
    else:
        assumed = "No column names the units, so all readings were taken as one unit's"
    table.log.warn("column_assumed", f"{assumed}. If that is wrong, set unit=COLUMN.")


def _require_running_totals(table: Table, options: DegradationOptions) -> None:
    for role in ("time", "level"):
        header = table.name(table.chosen[role]) if role in table.chosen else ""
        if _SINCE_LAST.search(" ".join(words(header))) and not getattr(options, role):
            raise invalid(
                f"Column {quoted(header)} seems to count from the reading before. Give the total "
                f"since new or, if it is that, set {role}={quoted(header)}."
            )


def _require_one_unit_of_level(table: Table) -> None:
    for index in table.free():
        units = set(map(key, table.samples[index]))
        if len(units) > 1 and units <= _UNITS_OF_LENGTH:
            raise invalid(
                f"Column {quoted(table.name(index))} shows levels in several units: "
                f"{listed(sorted(units))}. Convert them to one, and remove that column."
            )


def choose_columns(table: Table, options: DegradationOptions) -> Grid | None:
    """Give the columns their roles. None if each row holds one reading."""
    grid = None if options.time or options.end or options.level else _ages_across(table)
    if grid is None:
        _choose_time(table, options)
        grid = None if options.unit or options.level else _units_across(table)
    if grid:
        for number, index in enumerate(grid.columns, 1):
            table.offer(f"level {number}", [index])
        columns = table.listing(grid.columns)
        table.log.note(f"Each of {columns} holds one {grid.across}; empty cells are skipped.")
        return grid
    _require_one_unit_of_level(table)
    _offer_unit(table)
    if not table.offer_measure("level", lambda index: _numeric(table, index)):
        _guess_level(table)
    _require_running_totals(table, options)
    if table.is_open("unit"):
        _guess_unit(table)
    return None
