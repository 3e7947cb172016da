"""The layout with several columns of levels, which has the units or the ages in its headers."""

import re

from app.tables.cells import is_figure, terms
from app.tables.column import Column, listing
from app.tables.dates import is_date
from app.uploads.inspections import Inspections, choose_unit, is_numeric, read_ages, read_units
from app.uploads.roles import Upload
from engine.core.errors import invalid
from engine.jobs.fitting.records import MAX_ROWS

_BESIDE_UNITS = terms("""
    mean average avg median min max comment comments remark remarks note notes inspector date limit
""")


def ages_across(upload: Upload) -> list[Column]:
    """The columns of levels if each row is a unit, under headers like 'Unit', '0', '250'."""
    ages = upload.free(lambda column: is_figure(column.header))
    clocks = [upload.matching(role, lambda column: column not in ages) for role in ("time", "end")]
    return ages if len(ages) > 1 and not any(clocks) and choose_unit(upload) else []


def units_across(upload: Upload) -> list[Column]:
    """The columns of levels if each row is an age, under headers like 'Hours', 'Pump 1'."""
    spare = upload.free(lambda column: column.key not in _BESIDE_UNITS)
    headers = [column.header for column in spare]
    stems = {re.sub(r"\d+|\b[A-Z]\b", "#", header) for header in headers}
    alike = len(stems) == 1 and len(set(headers)) == len(headers) > 1
    return spare if alike and not upload.clock.repeats and all(map(is_numeric, spare)) else []


def read_grid(upload: Upload, series: list[Column]) -> Inspections:
    each = "age" if "unit" in upload.chosen else "unit"
    for number, column in enumerate(series, 1):
        upload.offer(f"level {number}", [column])
    upload.table.note(f"Each of {listing(series)} holds one {each}; empty cells are skipped.")
    table, chosen = upload.table, upload.read()
    level, across, down = upload.stacked(series)
    if level.size > MAX_ROWS:
        raise invalid(f"The table has more than {MAX_ROWS:,} readings. Fit fewer units.")
    clocks: dict[str, Column]
    if each == "unit":
        names, unit_at, time_at = [column.name for column in series], across, down
        clocks = {role: chosen[role] for role in ("time", "end", "start") if role in chosen}
    else:
        names, unit_at, time_at = read_units(table, chosen["unit"]), down, across
        headers = table.header_cells(series)
        clocks = {"end" if is_date(headers.cells[0]) else "time": headers}
    units = [names[index] for index in unit_at.tolist()]
    clocks = {role: column.taken(time_at.tolist()) for role, column in clocks.items()}

    def find_cell(reading: int, field: str) -> tuple[Column, int]:
        if field == "time":
            return next(iter(clocks.values())), reading
        return series[across[reading]], down[reading]

    return units, read_ages(upload, clocks, units), level, find_cell
