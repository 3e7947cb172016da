"""Reads a file of inspection readings. Each row holds one, unless the file is a grid."""

import re

from app.tables.cells import terms, words
from app.uploads import grid, inspections
from app.uploads.headers import DEGRADATION_ROLES, OUTCOME_WORDS
from app.uploads.inspections import Inspections, is_numeric
from app.uploads.options import DegradationOptions
from app.uploads.roles import Upload
from engine.core.errors import invalid
from engine.jobs.fitting.scenario import DegradationFitScenario

_SINCE_LAST = re.compile(r"\bsince (the )?(last|previous|prior)( (inspection|reading|check)\b|$)")


def _guess_level(upload: Upload) -> None:
    spare = upload.free(is_numeric)
    more = ". If each column holds one unit, head them alike, as 'Unit 1' and 'Unit 2'"
    levels = upload.take_only("level", spare, "levels", more if len(spare) > 1 else "")
    upload.table.note(f"{levels} is the only column of numbers left for levels.")


def _guess_unit(upload: Upload) -> None:
    spare = upload.free(lambda column: column.repeats and len(set(column.sample)) > 1)
    if len(spare) > 1 or (not spare and upload.clock.repeats):
        raise upload.missing("unit", "unit names", ", or set unit=none if there is one unit")
    if upload.offer("unit", spare):
        upload.assume(f"{spare[0]} was read as the names of the units", "unit")
    else:
        upload.assume("No column names the units, so all readings were taken as one unit's", "unit")


def _require_running_totals(upload: Upload) -> None:
    for role in ("time", "level"):
        column = None if getattr(upload.options, role) else upload.chosen.get(role)
        if column and _SINCE_LAST.search(" ".join(words(column.name))):
            raise invalid(
                f"Column {column} seems to count from the reading before. Give the total since "
                f"new or, if it is that, set {role}={column}."
            )


def _read_rows(upload: Upload) -> Inspections:
    upload.require_one_measure("levels", terms("mm um μm cm in inch mil mils"))
    inspections.choose_unit(upload)
    if not upload.find("level", is_numeric, warn_of_rivals=True):
        _guess_level(upload)
    _require_running_totals(upload)
    if upload.is_open("unit"):
        _guess_unit(upload)
    chosen = upload.read()
    unit, level = chosen.get("unit"), chosen["level"]
    units = inspections.read_units(upload.table, unit) if unit else ["1"] * len(level.cells)
    time, levels = inspections.read_ages(upload, chosen, units), upload.numbers(level)
    return units, time, levels, lambda reading, field: (chosen.get(field, upload.clock), reading)


def read_degradation(data: bytes, options: DegradationOptions) -> DegradationFitScenario:
    """The scenario that a CSV, TSV or xlsx file stands for, or `InvalidInput`."""
    upload = Upload(data, options, DEGRADATION_ROLES, OUTCOME_WORDS)
    series = [] if options.time or options.end or options.level else grid.ages_across(upload)
    if not series:
        inspections.choose_time(upload, options)
        series = [] if options.unit or options.level else grid.units_across(upload)
    units, time, level, find_cell = grid.read_grid(upload, series) if series else _read_rows(upload)
    fields = units, time.tolist(), level.tolist()
    readings = [{"unit": u, "time": t, "level": y} for u, t, y in zip(*fields, strict=True)]
    return upload.scenario(DegradationFitScenario, {"readings": readings}, find_cell)
