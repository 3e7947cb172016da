"""Reads a file of inspection readings: one to a row, or a grid of units and ages."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from app.uploads.cells import Cell, Column, is_figure, text_of
from app.uploads.dates import (
    holds_calendar_years,
    in_time_unit,
    is_date,
    read_dates,
    require_filled,
)
from app.uploads.degradation_columns import Grid, choose_columns
from app.uploads.errors import quoted
from app.uploads.headers import DEGRADATION_ROLES
from app.uploads.numbers import read_numbers
from app.uploads.options import DegradationOptions
from app.uploads.table import Place, Table
from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.jobs.fitting.records import MAX_ROWS
from engine.jobs.fitting.scenario import DegradationFitScenario


class _Readings(NamedTuple):
    units: list[str]
    time: Array
    level: Array
    place: Place


def _unit_names(table: Table, column: Column) -> list[str]:
    spellings: dict[str, str] = {}
    names: dict[Cell, str] = {}
    for cell in dict.fromkeys(column.cells):
        text = text_of(cell)
        if is_figure(text):
            text = re.sub(r"^(\d+)[.,]0$", r"\1", text)
        names[cell] = spellings.setdefault(text.casefold(), text)
    if len(set(map(text_of, names))) > len(spellings):
        table.log.note("Unit names that differ only in letter case were taken as the same.")
    units = [names[cell] for cell in column.cells]
    if "" not in spellings:
        return units
    # Merged cells leave each name on its unit's first row alone.
    if not units[0] or max(Counter(filter(None, units)).values()) > 1:
        raise column.fault(units.index(""), "the unit's name is empty. Fill it in")
    table.log.note("Rows with no unit name were taken as those of the unit above.")
    for index, unit in enumerate(units):
        units[index] = unit or units[index - 1]
    return units


def _since_first_reading(table: Table, times: Array, units: list[str], time_unit: str) -> Array:
    table.log.warn(
        "ages_from_first_reading",
        f"Ages are in {time_unit} since each unit's first reading, as if it was new then. If it "
        "was not, give ages, or dates with a column of installation dates as start=COLUMN.",
    )
    numbers: dict[str, int] = {}
    which = np.fromiter((numbers.setdefault(unit, len(numbers)) for unit in units), np.intp)
    first = np.full(len(numbers), np.inf)
    np.minimum.at(first, which, times)
    return times - first[which]


def _ages(table: Table, columns: dict[str, Column], units: list[str]) -> Array:
    if "time" in columns:
        times = read_numbers(table, columns["time"])
        if "time" in table.chosen and holds_calendar_years(table, table.chosen["time"]):
            return _since_first_reading(table, times, units, "years")
        return times
    dated = [columns[role] for role in ("end", "start") if role in columns]
    days = read_dates(table, dated)
    for column, values in zip(dated, days, strict=True):
        require_filled(column, values)
    time_unit = table.options.time_unit
    if "start" not in columns:
        return in_time_unit(table, _since_first_reading(table, days[0], units, time_unit))
    table.log.note(f"Ages are in {time_unit}, from {quoted(columns['start'].name)}.")
    if (early := days[0] < days[1]).any():
        detail = f"is before the date in {quoted(dated[1].name)}. Correct it, or check date_order"
        raise dated[0].fault(int(early.argmax()), detail)
    return in_time_unit(table, days[0] - days[1])


def _from_rows(table: Table, columns: dict[str, Column]) -> _Readings:
    levels, clock = columns["level"], columns.get("time") or columns["end"]
    units = _unit_names(table, columns["unit"]) if "unit" in columns else ["1"] * len(levels.cells)
    return _Readings(
        units,
        _ages(table, columns, units),
        read_numbers(table, levels),
        lambda reading, field: (columns.get(field, clock), reading),
    )


def _from_grid(table: Table, columns: dict[str, Column], grid: Grid) -> _Readings:
    series = [column for role, column in columns.items() if role.startswith("level")]
    level = np.concatenate([read_numbers(table, column, empty=np.nan) for column in series])
    cells = np.flatnonzero(~np.isnan(level))
    if cells.size > MAX_ROWS:
        raise invalid(f"The table has more than {MAX_ROWS:,} readings. Fit fewer units.")
    across, down = np.divmod(cells, len(series[0].cells))
    clocks: dict[str, Column]
    if grid.across == "unit":
        names, unit_at, time_at = [column.name for column in series], across, down
        clocks = {role: columns[role] for role in ("time", "end", "start") if role in columns}
    else:
        names, unit_at, time_at = _unit_names(table, columns["unit"]), down, across
        headers = table.header_cells(grid.columns)
        clocks = {"end" if is_date(headers.cells[0]) else "time": headers}
    units = [names[index] for index in unit_at.tolist()]
    clocks = {role: column.taken(time_at.tolist()) for role, column in clocks.items()}

    def place(reading: int, field: str) -> tuple[Column, int]:
        if field == "time":
            return next(iter(clocks.values())), reading
        return series[across[reading]], int(down[reading])

    return _Readings(units, _ages(table, clocks, units), level[cells], place)


def read_degradation(data: bytes, options: DegradationOptions) -> DegradationFitScenario:
    """The scenario that a CSV, TSV or xlsx file stands for, or `InvalidInput`."""
    table = Table(data, options, DEGRADATION_ROLES)
    grid = choose_columns(table, options)
    columns = table.read()
    found = _from_grid(table, columns, grid) if grid else _from_rows(table, columns)
    fields = found.units, found.time.tolist(), found.level.tolist()
    return table.scenario(
        DegradationFitScenario,
        {
            "readings": [
                {"unit": u, "time": t, "level": y} for u, t, y in zip(*fields, strict=True)
            ],
            "families": options.families and list(dict.fromkeys(options.families)),
            "initial": options.initial,
        },
        found.place,
    )
