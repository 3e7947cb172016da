"""The layout with several columns of levels, which has the units or the ages in its headers."""

import re
from dataclasses import replace

import numpy as np

from app.tables.cells import RawCell, is_figure, is_missing, terms, text_of, words
from app.tables.column import Column, listing
from app.tables.dates import holds_years, is_date
from app.uploads.headers import AGE_WORDS
from app.uploads.inspections import Inspections, choose_unit, is_numeric, read_ages
from app.uploads.levels import read_levels
from app.uploads.names import read_units
from app.uploads.options import DegradationOptions
from app.uploads.roles import Upload
from engine.core.errors import invalid
from engine.jobs.fitting.records import MAX_ROWS

_BESIDE_UNITS = terms("""
    mean average avg median min max comment comments remark remarks note notes inspector date limit
""")


def _age_in(header: RawCell) -> RawCell:
    """The number in a header such as 'Week 3' or 'Wear at 250 hours'. Any other header as it is."""
    numbers = re.findall(r"\d+(?:[.,]\d+)*", text_of(header))
    worded = not is_figure(header) and len(numbers) == 1 and AGE_WORDS.intersection(words(header))
    return numbers[0] if worded else header


def _stem(header: str) -> str:
    return re.sub(r"\d+([.,]\d+)*|\b[A-Z]\b", "#", header)


def ages_across(upload: Upload) -> list[Column]:
    """The columns of levels if each row is a unit, under headers like 'Unit', '0', '250'."""
    ages = upload.free(lambda column: is_figure(column.header))
    worded = upload.free(lambda column: _age_in(column.header) != column.header)
    if len(ages) < 2 and len({_stem(column.header) for column in worded}) == 1:
        ages = worded

    def could_be_ages(column: Column) -> bool:
        return column not in ages and not upload.roles["start"].match(column.header)

    if len(ages) < 2 or any(upload.matching(role, could_be_ages) for role in ("time", "end")):
        return []
    first = upload.free(lambda column: column not in ages and not column.repeats)[:1]
    return ages if choose_unit(upload) or upload.offer("unit", first) else []


def units_across(upload: Upload, graded: bool) -> list[Column]:
    """The columns of levels if each row is an age, under headers like 'Hours', 'Pump 1'."""
    spare = upload.free(lambda column: column.key not in _BESIDE_UNITS)
    headers = [column.header for column in spare]
    stems = set(map(_stem, headers))
    alike = len(stems) == 1 and len(set(headers)) == len(headers) > 1
    levels = graded or all(map(is_numeric, spare))
    return spare if alike and levels and not upload.clock.repeats else []


def read_grid(upload: Upload, options: DegradationOptions, series: list[Column]) -> Inspections:
    each = "age" if "unit" in upload.chosen else "unit"
    for number, column in enumerate(series, 1):
        upload.offer(f"level {number}", [column])
    upload.table.note(f"Each of {listing(series)} holds one {each}; empty cells are skipped.")
    for odd in upload.free(
        lambda c: is_numeric(c) and (is_missing(c.header) or "#" in _stem(c.header))
    ):
        upload.table.warn("column_assumed", f"{odd} was not read: head it like the other columns.")
    table, chosen = upload.table, upload.read()
    cells = np.array([read_levels(upload, options, column, gaps=True) for column in series], object)
    across, down = np.nonzero(np.not_equal(cells, np.array(None)))
    if across.size > MAX_ROWS:
        raise invalid(f"The table has more than {MAX_ROWS:,} readings. Fit fewer units.")
    clocks: dict[str, Column]
    if each == "unit":
        names, unit_at, time_at = [column.name for column in series], across, down
        clocks = {role: chosen[role] for role in ("time", "end", "start") if role in chosen}
    else:
        names, unit_at, time_at = read_units(upload), down, across
        headers = table.header_cells(series)
        headers = headers.with_cells({cell: _age_in(cell) for cell in headers.cells})
        headers = replace(headers, sample=headers.cells)
        # Numbers such as 2019 and 2020 are years of the calendar, unless a header says hours.
        if years := holds_years(headers) and not series[0].words & AGE_WORDS - {"year"}:
            headers = replace(headers, header="years in the header")
        dated = is_date(headers.cells[0]) or (years and "start" in chosen)
        clocks = {"end" if dated else "time": headers}
    units = [names[index] for index in unit_at.tolist()]
    clocks = {role: column.taken(time_at.tolist()) for role, column in clocks.items()}
    if each == "age" and "start" in chosen:
        clocks["start"] = chosen["start"].taken(down.tolist())

    def find_cell(reading: int, field: str) -> tuple[Column, int]:
        if field == "time":
            return next(iter(clocks.values())), reading
        return chosen.get(field) or series[across[reading]], down[reading]

    time = read_ages(upload, clocks, units)
    return Inspections(units, time, cells[across, down].tolist(), down, find_cell)
