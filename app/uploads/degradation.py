"""Reads a file of inspection readings. Each row holds one, unless the file is a grid."""

import re

import numpy as np

from app.tables.cells import terms, words
from app.tables.questions import COLUMN, ask, choice
from app.uploads import grid, inspections, levels, names
from app.uploads.inspections import Inspections, is_numeric
from app.uploads.options import DegradationOptions
from app.uploads.roles import Upload
from engine.core.errors import invalid
from engine.jobs.fitting.scenario import DegradationFitScenario

_SINCE_LAST = re.compile(r"\bsince (the )?(last|previous|prior)( (inspection|reading|check)\b|$)")


def _choose_level(upload: Upload, options: DegradationOptions) -> None:
    graded = upload.free(lambda column: levels.holds_grades(column, options))
    if options.grades:
        upload.offer("level", upload.matching("level", graded.__contains__) or graded)
    # 'Size' and 'Length' may be those of a crack, but not beside a thickness.
    measured = upload.free(
        lambda column: is_numeric(column) and column.words & {"thickness", "tread"}
    )
    vague = (
        upload.free(lambda column: column.key in ("size", "length", "grade")) if measured else []
    )
    if upload.find("level", lambda c: is_numeric(c) and c not in vague, warn_of_rivals=True):
        return
    spare = upload.free(lambda column: is_numeric(column) and "rate" not in column.words)
    if len(spare) == 1 and not upload.matching("level", lambda column: not column.sample):
        upload.offer("level", spare)
        upload.table.note(f"{spare[0]} is the only column of numbers left for levels.")
        if graded:
            upload.assume(f"{spare[0]} was read as the wear, and not {graded[0]}", "level")
    elif spare or not upload.offer("level", graded):
        choices = (choice(f"{each} holds the wear", level=each) for each in (graded + spare)[:6])
        hint = " If each column holds one unit, head them alike, as 'Unit 1' and 'Unit 2'."
        raise upload.missing("level", "levels", *choices, hint=hint * (len(spare) > 1))


def _guess_unit(upload: Upload) -> None:
    spare = upload.free(lambda column: column.repeats and len(set(column.sample)) > 1)
    if len(spare) > 1 or (not spare and upload.clock.repeats):
        choices = [choice(f"{each} names them", unit=each) for each in spare[:6]]
        choices = choices or [choice("a column names them", unit=COLUMN)]
        raise upload.missing("unit", "unit names", *choices, choice("there is one", unit="none"))
    if upload.offer("unit", spare):
        upload.assume(f"{spare[0]} was read as the names of the units", "unit")
    else:
        upload.assume("No column names the units, so all readings were taken as one unit's", "unit")


def _require_running_totals(upload: Upload) -> None:
    for role in ("time", "level"):
        column = None if getattr(upload.options, role) else upload.chosen.get(role)
        if column and _SINCE_LAST.search(" ".join(words(column.name))):
            raise ask(
                f"Column {column} seems to count from the reading before: give totals since new.",
                choice("it is that total", **{role: column}),
            )


def _read_rows(upload: Upload, options: DegradationOptions) -> Inspections:
    upload.require_one_measure("levels", terms("mm um μm cm in inch mil mils"))
    inspections.choose_unit(upload)
    _choose_level(upload, options)
    _require_running_totals(upload)
    if upload.is_open("unit"):
        _guess_unit(upload)
    chosen = upload.read()
    units = names.read_units(upload)
    return Inspections(
        units,
        inspections.read_ages(upload, chosen, units),
        levels.read_levels(upload, options, chosen["level"]),
        np.arange(len(units)),
        lambda reading, field: (chosen.get(field) or upload.clock, reading),
    )


def build(upload: Upload, options: DegradationOptions) -> DegradationFitScenario:
    series = [] if options.time or options.end or options.level else grid.ages_across(upload)
    if not series:
        inspections.choose_time(upload, options)
        if not (options.unit or options.level):
            series = grid.units_across(upload, bool(options.grades))
        if series and "group" in upload.chosen:
            raise invalid("Each column holds a unit, so none can hold its group. Leave group out.")
    found = grid.read_grid(upload, options, series) if series else _read_rows(upload, options)
    fields = zip(found.units, found.time.tolist(), found.levels, strict=True)
    readings = [{"unit": unit, "time": time, "level": level} for unit, time, level in fields]
    names.add_labels(upload, readings, found.rows)
    direction = levels.direction(upload, options, found.units, found.time, found.levels)
    return upload.scenario(
        DegradationFitScenario, {"readings": readings, **direction}, found.find_cell
    )
