"""How each asset wears out: by a Weibull life from the register, or by a fit of its class."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple, get_args

import numpy as np
from scipy import special

from app.registers.costs import read_amounts
from app.registers.fitted import ClassFits, FitOfRecords, FittedModel
from app.registers.rows import Register
from app.registers.time_units import in_plan_unit, unit_of
from app.tables.numbers import holds_numbers
from app.tables.questions import COLUMN, NUMBER, Blank, Choice, ask, choice
from app.uploads.options import CalendarUnit
from engine.core.arrays import Array, Flags, Integers
from engine.core.errors import invalid
from engine.core.validation import listed

_WEIBULL = ("shape", "scale", "mean_life")
_LIFE = re.compile("life|mtbf|lebensdauer|nutzungsdauer|levensduur|vidautil|dureedevie")
_HIGH_SHAPE, _LONG_LIFE = 15, 500
_FIT = choice("a fit of your records gives the models", fit=Blank("JOB_ID"))


class AssetModels(NamedTuple):
    models: list[dict[str, Any]]
    """Each has a class's `degradation`, and perhaps its `failure_level`."""
    of_row: Integers
    oldest_age: Array
    """For each row, the longest life in the records behind its model."""

    def rows(self, *types: str) -> Flags:
        found = [model["degradation"]["type"] in types for model in self.models]
        return np.array([*found, False])[self.of_row]


def choose_columns(register: Register) -> None:
    for role in ("shape", "scale", "failure_level"):
        if role != "scale" or not register.has("mean_life"):
            register.find(role, holds_numbers)
    if not register.has("scale"):
        register.find("mean_life", holds_numbers)
    elif register.has("mean_life"):
        raise invalid("Both scale= and mean_life= give the length of life. Leave one out.")


def require_columns(register: Register, fits: Sequence[FitOfRecords]) -> None:
    has_length = register.has("scale") or register.has("mean_life")
    if register.has("shape") and has_length:
        return
    if fits:
        for role in _WEIBULL:
            register.unused(role, "a Weibull life needs both a shape and a scale")
        return
    lives = register.free(lambda column: _LIFE.search(column.key) and holds_numbers(column))
    lives = [column for column in lives if not re.search("remain|resid|left|^rest", column.key)]
    if has_length:
        same = choice("it is the same for all assets", shape=NUMBER)
        column = choice("a column holds it", shape=COLUMN)
        raise register.missing("shape", "the Weibull shape", column, same, _FIT)
    shape = {} if register.has("shape") else {"shape": NUMBER}
    means = (Choice(f"{c} is the mean life", {"mean_life": c, **shape}) for c in lives[:3])
    scales = register.free(lambda c: c.words & {"alpha", "lambda", "weibull"} and holds_numbers(c))
    named = (Choice(f"{c} is the Weibull scale", {"scale": c, **shape}) for c in scales + lives[:1])
    columns = Choice("a Weibull life is known", {"scale": COLUMN, **dict.fromkeys(shape, COLUMN)})
    raise register.missing("scale", "the assets' lives", _FIT, *means, *named, columns)


def read_models(register: Register, fits: Sequence[FitOfRecords]) -> AssetModels:
    """A fit comes before columns that were only found, and after those that parameters give."""
    size, matched = register.kept.size, ClassFits(register, fits)
    given = any(getattr(register.options, role) for role in _WEIBULL if register.has(role))
    shape = scale = np.full(size, np.nan)
    if given:
        shape, scale = _read_weibulls(register, register.kept)
    fitted: dict[str, FittedModel] = {}
    if fits:
        needing = register.classes_of(np.isnan(shape * scale))
        fitted = {name: model for name in needing if (model := matched.model(name))}
    numbers = {name: number for number, name in enumerate(fitted)}
    of_row = np.array([numbers.get(name, -1) for name in register.classes])
    of_row[~np.isnan(shape * scale)] = -1
    if register.has("shape") and not given:
        if (of_row >= 0).any():
            detail = (
                f"The fit gives {register.about(of_row >= 0)} its model, not the Weibull columns"
            )
            register.assume(detail, "shape")
        if (rest := register.kept & (of_row < 0)).any():
            shape, scale = _read_weibulls(register, rest)
        else:
            for role in _WEIBULL:
                register.unused(role, "")
    own = ~np.isnan(shape * scale) & register.kept
    lacking = (of_row < 0) & ~own & register.kept
    if fits:
        names = register.classes_of(lacking)
        what = f"no model for {listed(names)} in the fit"
        register.require("class", lacking, what, *matched.choices(names))
    else:
        register.require("shape", np.isnan(shape), "no Weibull shape")
        register.require("scale" if register.has("scale") else "mean_life", lacking, "no life")
    if register.options.life_unit and not register.chosen.keys() & {"scale", "mean_life"}:
        raise invalid("life_unit= has no use, as no column of lives is read. Leave it out.")
    matched.account()
    oldest = np.array([*(model.oldest_age for model in fitted.values()), np.inf])[of_row]
    models: list[dict[str, Any]] = [{"degradation": m.degradation} for m in fitted.values()]
    pairs, which = np.unique(np.column_stack([shape[own], scale[own]]), axis=0, return_inverse=True)
    of_row[own] = len(models) + which
    for pair in pairs.tolist():
        life = {"type": "weibull", "shape": pair[0], "scale": pair[1]}
        models.append({"degradation": {"type": "lifetime", "distribution": life}})
    return _with_failure_levels(register, AssetModels(models, of_row, oldest))


def _read_weibulls(register: Register, wanted: Flags) -> tuple[Array, Array]:
    role = "scale" if register.has("scale") else "mean_life"
    if not (unit := register.options.life_unit):
        _require_clear_unit(register, role)
    shape = read_amounts(register, "shape", register.numbers("shape", wanted))
    length = read_amounts(register, role, in_plan_unit(register, role, wanted, unit))
    register.refuse(
        "shape", (shape < 0.01) | (shape > 1e6), "the shape is out of range. Correct it"
    )
    register.refuse(role, length <= 0, f"the {role.replace('_', ' ')} must be above 0. Correct it")
    _require_likely(register, role, shape, length)
    return shape, length if role == "scale" else length / special.gamma(1 + 1 / shape)


def _require_likely(register: Register, role: str, shape: Array, length: Array) -> None:
    """Ask about shapes that look like scales, and about lives that look like hours."""
    options, column = register.options, register.chosen.get(role)
    known = register.kept & ~np.isnan(shape * length)
    if column is None or not known.any():
        return
    shapes = register.chosen.get("shape") if "shape" not in register.named else None
    if shapes and np.median(shape[known]) > max(_HIGH_SHAPE, np.median(length[known])):
        raise ask(
            f"The values in {shapes} are very high for a Weibull shape.",
            Choice("the two are named the other way round", {"shape": column, role: shapes}),
            choice("they are shapes all the same", shape=shapes),
        )
    is_stated = options.life_unit or unit_of(column)
    if not is_stated and options.time_unit == "years" and np.median(length[known]) > _LONG_LIFE:
        raise ask(
            f"Column {column} names no unit, and its lives are very long for years.",
            *(choice(f"it is in {unit}", life_unit=unit) for unit in get_args(CalendarUnit)),
        )


def _require_clear_unit(register: Register, role: str) -> None:
    """Where only one of the ages and the lives names its unit, the other may share it or not."""
    columns = [register.chosen.get("age"), register.chosen.get(role)]
    units = {unit_of(column) if column else None for column in columns}
    if "time_unit" in register.options.model_fields_set or not columns[0] or None not in units:
        return
    for unit in units - {None, "years"}:
        raise ask(
            f"Of the ages and the lives, one is in {unit} and the other does not say.",
            choice("that one is in years, like the horizon and the period", time_unit="years"),
            choice(f"all of these are in {unit}", time_unit=str(unit)),
        )


def _with_failure_levels(register: Register, found: AssetModels) -> AssetModels:
    measured = ~found.rows("lifetime", "grades") & register.kept
    if not measured.any():
        register.unused("failure_level", "no class has measured wear")
        return found
    choices = (
        choice("it is the same for all", failure_level=NUMBER),
        choice("it differs by class", failure_level=Blank("CLASS=NUMBER")),
        choice("a column holds it", failure_level=COLUMN),
    )
    if not register.has("failure_level"):
        raise ask(f"At which level has an asset of {register.about(measured)} failed?", *choices)
    levels = read_amounts(register, "failure_level", register.numbers("failure_level", measured))
    register.require("failure_level", measured & np.isnan(levels), "no failure level", *choices)
    numbers: dict[tuple[int, float], int] = {}
    for index in np.flatnonzero(measured & register.kept).tolist():
        model, level = found.of_row[index], float(levels[index])
        if (model, level) not in numbers:
            numbers[model, level] = len(found.models)
            found.models.append(found.models[model] | {"failure_level": level})
        found.of_row[index] = numbers[model, level]
    return found
