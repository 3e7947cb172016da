"""Reads a file of inspection readings: one to a row, or one column for each unit."""

import re
from collections import Counter

import numpy as np

from app.uploads.cells import Cell, Column, is_figure, text_of
from app.uploads.dates import in_time_unit, is_date, is_date_or_serial, read_dates, require_filled
from app.uploads.errors import quoted
from app.uploads.headers import DEGRADATION_ROLES, key
from app.uploads.numbers import is_number, read_numbers
from app.uploads.options import DegradationOptions
from app.uploads.table import Table
from engine.distributions import Array
from engine.errors import invalid
from engine.fitting.records import MAX_ROWS
from engine.fitting.scenario import DegradationFitScenario


def _numeric(table: Table, index: int) -> bool:
    return table.mostly(index, is_number) and not table.mostly(index, is_date)


def _choose_time(table: Table, options: DegradationOptions) -> None:
    def dated(index: int) -> bool:
        return table.mostly(index, is_date_or_serial)

    if options.time and options.end:
        raise invalid("Give either time, for ages, or end, for inspection dates; not both.")
    if not (options.start or options.end):
        table.offer("time", table.matching("time", lambda index: _numeric(table, index)))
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


def _columns_of_units(table: Table) -> list[int]:
    """The columns that each hold one unit's levels, known by headers like 'Pump 1', 'Pump 2'."""
    spare = [index for index in table.free() if _numeric(table, index)]
    headers = [table.headers[index] for index in spare]
    stems = {re.sub(r"\d+|\b[A-Z]\b", "#", header) for header in headers}
    alike = len(stems) == 1 and len(set(headers)) == len(headers) > 1
    return spare if alike and spare == table.free() else []


def _choose_unit_and_level(table: Table) -> None:
    def names_units(index: int) -> bool:
        # Beside a column of values, "unit" may be their unit of measure.
        values = set(map(key, table.samples[index]))
        return not (len(values) == 1 and values <= {"mm", "um", "μm", "in", "m", "h", ""})

    table.offer("unit", table.matching("unit", names_units))
    table.offer("level", table.matching("level", lambda index: _numeric(table, index)))
    spare = [index for index in table.free() if _numeric(table, index)]
    if "level" not in table.chosen:
        if len(spare) != 1:
            raise table.missing("level", "levels")
        table.offer("level", spare)
    if table.is_open("unit"):
        clock = table.samples[table.chosen.get("time", table.chosen.get("end", 0))]
        repeats = [i for i in table.free() if len(set(table.samples[i])) < len(table.samples[i])]
        spare = [index for index in repeats if len(set(table.samples[index])) > 1]
        if len(spare) > 1 or (not spare and len(set(clock)) < len(clock)):
            raise table.missing("unit", "unit names", ", or set unit=none if there is one unit")
        if table.offer("unit", spare):
            assumed = f"{quoted(table.name(spare[0]))} was read as the names of the units"
        else:
            assumed = "No column names the units, so all readings were taken as one unit's"
        table.log.warn("column_assumed", f"{assumed}. If that is wrong, set unit=COLUMN.")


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


def _ages(table: Table, columns: dict[str, Column], units: list[str]) -> Array:
    if "time" in columns:
        return read_numbers(table, columns["time"])
    dated = [columns[role] for role in ("end", "start") if role in columns]
    days = read_dates(table, dated)
    for column, values in zip(dated, days, strict=True):
        require_filled(column, values)
    unit = table.options.time_unit
    if "start" in columns:
        table.log.note(f"Ages are in {unit}, from {quoted(columns['start'].name)}.")
        return in_time_unit(table, days[0] - days[1])
    table.log.warn(
        "ages_from_first_reading",
        f"Ages are in {unit} since each unit's first reading, as if it was new then. If it was "
        "not, add a column of installation dates and name it with start=COLUMN.",
    )
    which = np.unique(np.array(units, object), return_inverse=True)[1]
    first = np.full(which.max() + 1, np.inf)
    np.minimum.at(first, which, days[0])
    return in_time_unit(table, days[0] - first[which])


def read_degradation(data: bytes, options: DegradationOptions) -> DegradationFitScenario:
    """The scenario that a CSV, TSV or xlsx file stands for, or `InvalidInput`."""
    table = Table(data, options, DEGRADATION_ROLES)
    _choose_time(table, options)
    wide = [] if options.unit or options.level else _columns_of_units(table)
    for number, index in enumerate(wide, 1):
        table.offer(f"level {number}", [index])
    if not wide:
        _choose_unit_and_level(table)
    columns = table.read()
    clock = columns.get("time") or columns["end"]
    size = len(clock.cells)
    units = _unit_names(table, columns["unit"]) if "unit" in columns else ["1"] * size
    time = _ages(table, columns, units)

    if wide:
        table.log.note(f"Each of {table.listing(wide)} holds one unit; empty cells are skipped.")
        series = [column for role, column in columns.items() if role.startswith("level")]
        level = np.concatenate([read_numbers(table, column, empty=np.nan) for column in series])
        cells = np.flatnonzero(~np.isnan(level))
        if cells.size > MAX_ROWS:
            raise invalid(f"The table has more than {MAX_ROWS:,} readings. Fit fewer units.")
        units = [series[cell // size].name for cell in cells.tolist()]
        time, level = time[cells % size], level[cells]
    else:
        series, cells = [columns["level"]], np.arange(size)
        level = read_numbers(table, series[0])

    def place(reading: int, field: str) -> tuple[Column, int]:
        which, index = divmod(int(cells[reading]), size)
        return series[which] if field == "level" else columns.get(field, clock), index

    fields = units, time.tolist(), level.tolist()
    return table.scenario(
        DegradationFitScenario,
        {
            "readings": [
                {"unit": u, "time": t, "level": y} for u, t, y in zip(*fields, strict=True)
            ],
            "families": options.families and list(dict.fromkeys(options.families)),
            "initial": options.initial,
        },
        place,
    )
