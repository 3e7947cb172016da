"""Each asset's state today: its age, grade or measured wear, as its model needs."""

from typing import Any

import numpy as np

from app.registers import ages
from app.registers.models import AssetModels
from app.registers.rows import Register
from app.tables.cells import RawCell, folded, is_missing, text_of
from app.tables.column import Column
from app.tables.numbers import holds_numbers
from app.tables.questions import choice
from app.uploads.levels import as_grade
from engine.core.arrays import Flags
from engine.models.wear.inspected import FAILED

_FAR_BEYOND = 1.25


def level_candidates(register: Register) -> list[Column]:
    """Which of them holds the levels shows only once the models are known."""
    if not register.is_open("level"):
        return []
    return register.free(lambda column: register.roles["level"].match(column.header))


def read_states(
    register: Register, models: AssetModels, failed: Flags, today: float
) -> list[dict[str, Any]]:
    """For each row, an asset's `age` or `level`."""
    by_age = models.rows("lifetime")
    by_level = ~by_age & register.kept & ~failed
    _choose_level(register, models, by_level)
    for column in map(register.column, register.chosen.keys() & {"level", "age"}):
        saying = [cell for cell in set(column.cells) if str(cell).strip().lower() == FAILED]
        failed = failed | column.among(saying)
    states: list[dict[str, Any]] = [{"level": FAILED}] * failed.size
    if (aged := by_age & register.kept & ~failed).any():
        found = ages.read_ages(register, aged, today)
        for index, age in zip(np.flatnonzero(aged).tolist(), found[aged].tolist(), strict=True):
            states[index] = {"age": age}
        detail = "far older than any asset in the fit's records, so their risk is extrapolated"
        register.warn(
            "older_than_records", aged & (found > _FAR_BEYOND * models.oldest_age), detail
        )
    elif not (by_age & register.kept).any():
        for role in ("age", "installed", "renewed"):
            register.unused(role, "no class's model goes by age")
    if by_level.any():
        for index, level in _read_levels(register, models, by_level & ~failed).items():
            states[index] = {"level": level}
    return states


def _choose_level(register: Register, models: AssetModels, wanted: Flags) -> None:
    candidates = level_candidates(register)
    if wanted.any():
        listings = (model["degradation"].get("names") or () for model in models.models)
        grades = {folded(str(as_grade(name))) for names in listings for name in names}

        def suits(column: Column) -> bool:
            graded = column.mostly(lambda cell: folded(str(as_grade(cell))) in grades)
            return column in candidates and (graded or holds_numbers(column))

        if not (register.find("level", suits, True) or register.offer("level", candidates)):
            offered = (choice(f"it is {column}", level=column) for column in register.free()[:6])
            hint = f" The model of {register.about(wanted)} needs one."
            raise register.missing("level", "grades or levels", *offered, hint=hint)
        register.table.note(f"The levels in {register.chosen['level']} were taken as today's.")
        return
    named = [register.chosen["level"]] if "level" in register.chosen else []
    failing = [c for c in named + candidates if FAILED in map(folded, set(c.cells))]
    register.offer("level", failing[:1])
    if not (failing or (~models.rows("lifetime") & register.kept).any()):
        register.unused("level", "every class's model goes by age. For levels, fit their wear")
    for column in (failing or candidates)[:1]:
        register.table.warn(
            "condition_not_used",
            f"The models go by age, so column {column} counts only where it says 'failed'. To plan "
            "by condition, use a fit of inspection readings.",
        )


def _read_levels(register: Register, models: AssetModels, wanted: Flags) -> dict[int, Any]:
    graded = models.rows("grades") & wanted
    numbers, column = register.numbers("level", wanted & ~graded), register.column("level", graded)
    levels: dict[int, Any] = {
        index: numbers[index].item() for index in np.flatnonzero(~np.isnan(numbers)).tolist()
    }
    grades: dict[tuple[int, RawCell], Any] = {}
    for index in np.flatnonzero(graded & register.kept).tolist():
        model, cell = pair = models.of_row[index], column.cells[index]
        if pair not in grades:
            names = models.models[model]["degradation"].get("names") or ()
            spelt = {folded(str(as_grade(name))): name for name in names}
            usual = None if is_missing(text_of(cell)) else as_grade(cell)
            grades[pair] = spelt.get(folded(str(as_grade(cell))), usual)
        if grades[pair] is not None:
            levels[index] = grades[pair]
    lacking = wanted.copy()
    lacking[list(levels)] = False
    register.require("level", lacking, "no grade or level")
    return levels
