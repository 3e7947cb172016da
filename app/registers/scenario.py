"""Reads a register step by step, and puts its classes and assets into a scenario."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from app.registers import ages, condition, costs, dating, identity, models, outline
from app.registers.fitted import FitOfRecords, groups_of
from app.registers.headers import COSTS, REGISTER_ROLES
from app.registers.options import RegisterOptions
from app.registers.rows import Register
from app.tables.dates import DAYS_IN, written
from app.tables.questions import NUMBER, ask, choice
from app.uploads.readers import Reader
from engine.core.arrays import Array
from engine.core.errors import InvalidInput, invalid
from engine.core.schema import Scenario
from engine.core.validation import quoted
from engine.jobs import catalog
from engine.jobs.renewal_plan.scenario import MAX_CLASSES, MAX_ENTRIES

_PASSED_ON = {"name", "reference", "time_unit", "horizon", "period", "discount_rate"}
_HIGH_YEARLY_DISCOUNT = 0.3


def plan_reader(fits: Sequence[FitOfRecords] = ()) -> Reader:
    """`fits` are the results that the option `fit` names."""
    return Reader(
        "a renewal plan",
        "a row for each asset",
        RegisterOptions,
        REGISTER_ROLES,
        lambda roles: "shape" in roles or roles.issuperset(COSTS[:2]),
        partial(_build, fits=fits),
        Register,
    )


def _build(register: Register, options: RegisterOptions, fits: Sequence[FitOfRecords]) -> Scenario:
    _choose_columns(register, fits)
    today = dating.start_of_plan(register)
    levels = condition.level_candidates(register)
    register.read_rows(register.table.columns[0], *levels)
    states = [c for role, c in register.chosen.items() if role in ("age", "installed", "level")]
    outline.leave_out_totals(register, states + levels)
    identity.read_classes(register)
    failed = identity.read_status(register)
    dating.leave_out_retired(register, today)
    if (size := int(register.kept.sum())) > MAX_ENTRIES:
        raise invalid(
            f"The register has {size:,} rows of assets, and the limit is {MAX_ENTRIES:,}. Give "
            "equal assets one row with a count, or plan one part at a time with where=COLUMN=VALUE."
        )
    counts = costs.read_counts(register)
    identity.read_ids(register)
    identity.require_classes(register)
    lives = models.read_models(register, fits)
    priced = costs.read_costs(register)
    present = condition.read_states(register, lives, failed, today)
    register.chosen = {r: register.chosen[r] for r in REGISTER_ROLES if r in register.chosen}

    rows = np.flatnonzero(register.kept)
    classes, assets = _classes_and_assets(register, lives, priced.amounts)
    for asset, index, count in zip(assets, rows.tolist(), counts[rows].tolist(), strict=True):
        asset |= present[index] | ({"count": count} if count > 1 else {})
    given = _terms(register) | {"currency": priced.currency, "as_of": written(today)}
    given |= {"kind": "renewal_plan", "classes": classes, "assets": assets}
    try:
        return catalog.parse(given | {"source": register.source()})
    except InvalidInput as refusal:
        raise _in_the_file(register, refusal, classes) from None


def _choose_columns(register: Register, fits: Sequence[FitOfRecords]) -> None:
    options = register.options
    if not fits and (options.fit_group or options.fit_time_unit):
        raise invalid("fit_group= and fit_time_unit= describe a fit. Name one with fit=JOB_ID.")
    costs.choose_columns(register)
    models.choose_columns(register)
    ages.choose_columns(register)
    identity.choose_status(register)
    identity.choose_class(register, groups_of(fits))
    identity.choose_id(register)
    classless = "class" not in register.chosen and not options.fill_down
    if classless and groups_of(fits) and not options.fit_group:
        pooled = choice("the fit of all records will do for every asset", fit_group="all")
        raise register.missing("class", "classes", pooled)
    costs.require_columns(register)
    models.require_columns(register, fits)


def _terms(register: Register) -> dict[str, Any]:
    options = register.options
    if options.horizon is None:
        raise ask(
            "How far ahead should the plan look?",
            choice(f"it is so many {options.time_unit}", horizon=NUMBER),
        )
    yearly = options.discount_rate * DAYS_IN["years"] / DAYS_IN[options.time_unit]
    if options.discount_rate >= 1:
        raise invalid("discount_rate= is a share, and not a percentage: write 4% as 0.04.")
    if yearly > _HIGH_YEARLY_DISCOUNT:
        register.table.warn(
            "high_discount_rate",
            f"discount_rate is per time unit, so it comes to {yearly:.0%} a year. Check it.",
        )
    budget = options.budget[0] if options.budget and len(options.budget) == 1 else options.budget
    return options.model_dump(include=_PASSED_ON) | {"budget": budget}


def _classes_and_assets(
    register: Register, lives: models.AssetModels, amounts: dict[str, Array]
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """A class has one model, so one whose assets have several is split. Its costs are the
    commonest among its assets, and only the others state their own."""
    rows = np.flatnonzero(register.kept)
    prices = list(zip(*(amounts[role][rows].tolist() for role in COSTS), strict=True))
    members: dict[tuple[str, int], list[int]] = {}
    for place, (index, model) in enumerate(zip(rows, lives.of_row[rows].tolist(), strict=True)):
        members.setdefault((register.classes[index], model), []).append(place)
    if len(members) > MAX_CLASSES:
        raise invalid(
            f"The assets have {len(members):,} different classes and lives, and the limit is "
            f"{MAX_CLASSES:,}. Round the Weibull parameters so that more assets share them, or "
            "name a column with fewer classes in class=COLUMN."
        )
    variants = Counter(name for name, _ in members)
    classes = []
    assets: list[dict[str, Any]] = [{"id": register.ids[index]} for index in rows]
    for (name, number), places in members.items():
        model = lives.models[number]
        if variants[name] > 1:
            name = f"{name} ({_in_words(model)})"
        ((usual, _),) = Counter(prices[place] for place in places).most_common(1)
        classes.append({"name": name, **dict(zip(COSTS, usual, strict=True)), **model})
        for place in places:
            own = zip(COSTS, prices[place], usual, strict=True)
            assets[place] |= {"class": name} | {role: x for role, x, y in own if x != y}
    if split := [name for name, count in variants.items() if count > 1]:
        register.table.note(f"A class with several models, such as {quoted(split[0])}, is split.")
    return classes, assets


def _in_words(model: dict[str, Any]) -> str:
    if "failure_level" in model:
        return f"fails at {model['failure_level']!r}".removesuffix(".0")
    life = model["degradation"].get("distribution", {})
    if life.get("type") != "weibull":
        return "fitted"
    return "Weibull " + ", ".join(repr(life[key]).removesuffix(".0") for key in ("shape", "scale"))


def _in_the_file(
    register: Register, refusal: InvalidInput, classes: list[dict[str, Any]]
) -> InvalidInput:
    """The scenario's first fault, told by the file's rows and columns, or by a parameter."""
    at, detail = refusal.errors[0]
    _, top, *path = f"{at}/".split("/") if at else ("", "assets")
    field = next((step for step in reversed(path) if step and not step.isdigit()), "")
    if top == "assets" and field:
        alike = (each.pointer for each in refusal.errors if each.detail == detail)
        places = [int(found[1]) for each in alike if (found := re.match(r"/assets/(\d+)", each))]
        rows = np.zeros_like(register.kept)
        rows[np.flatnonzero(register.kept)[places]] = True
        role = "installed" if field == "age" and "age" not in register.chosen else field
        return invalid(register.pointing_at(rows, f"the {field} {detail}", role))
    if top == "classes" and path[0]:
        return invalid(f"For class {quoted(classes[int(path[0])]['name'])}, {field} {detail}.")
    if top in ("assets", "classes"):
        return invalid(f"The register's list of {top} {detail}.")
    commas = " Commas separate periods, and not thousands." * (top == "budget")
    return invalid(f"{top}= {detail}.{commas}")
