"""A fit's models, each with the forms that it can fill."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from app.registers.time_units import calendar_unit
from app.reports.shared.inputs import in_words
from app.reports.shared.wording import capitalised, quoted
from app.web.forms.form import Form
from app.web.forms.shapes import Misfit
from app.web.questions import QUESTIONS
from app.web.scenarios import shape_for
from engine.core.schema import Model

# With more groups, each shows only its best model.
_FEW_GROUPS = 12


class UsableModel(NamedTuple):
    group: str
    """Empty for all records together."""
    words: str
    is_best: bool
    scenarios: dict[str, dict[str, Any]]
    """By the label of each use, the scenario as far as the fit knows it."""


def usable_models(scenario: Any, result: Any) -> list[UsableModel]:
    """Of each group and then of all records, the best first. None for a job that is no fit."""
    if not hasattr(result, "fits"):
        return []
    found, column = [], _column_of_ages(result)
    # A header such as "1000 hours" names another unit than its word.
    unit = result.time_unit or (None if any(map(str.isdigit, column)) else calendar_unit(column))
    for findings in (*result.groups, result):
        group = getattr(findings, "name", "")
        known = {
            "$part": group[:200] or "part",
            "$oldest_age": getattr(findings, "oldest_age", None),
        }
        name = ": ".join(filter(None, [scenario.name, group]))[:1000]
        labels = {"name": name or None, "time_unit": unit, "currency": result.currency}
        for rank, (takes, model) in enumerate(_models(findings)):
            if rank and group and len(result.groups) > _FEW_GROUPS:
                break
            known["$model"] = model.model_dump(mode="json", exclude_none=True)
            uses = (use for use in QUESTIONS["uses"] if use["takes"] == takes)
            filled = {use["label"]: _filled(use["scenario"], known) | labels for use in uses}
            words = ("repairs without renewal: " if takes == "repairs" else "") + in_words(model, 4)
            scenarios = {label: each for label, each in filled.items() if _has_a_form(each)}
            found.append(UsableModel(group, capitalised(words), rank == 0, scenarios))
    return found


def what_is_left(model: UsableModel, form: Form, result: Any) -> str:
    """Said above the form. A time in another unit than the model's would pass every check."""
    period = " and the time between inspections" if "period" in form.shape.fields else ""
    said = f"Your model is filled in: {model.words}. Now add your costs{period}."
    if result.time_unit:
        return said
    column = _column_of_ages(result)
    records = f"your column {quoted(column)}" if column else "the ages in your records"
    return f"{said} Its unit of time is that of {records}: give every time in that unit."


def _column_of_ages(result: Any) -> str:
    return result.source.columns.get("time", "") if result.source else ""


def _models(findings: Any) -> Iterator[tuple[str, Model]]:
    repairs = getattr(findings, "repairs", None)
    if repairs and findings.use == "repairs":
        yield "repairs", repairs.distribution
    for fit in findings.fits:
        yield (
            ("wear", fit.degradation) if hasattr(fit, "degradation") else ("life", fit.distribution)
        )
    if repairs and findings.use != "repairs":
        yield "repairs", repairs.distribution


def _filled(template: Any, known: dict[str, Any]) -> Any:
    if isinstance(template, dict):
        return {key: _filled(item, known) for key, item in template.items()}
    if isinstance(template, list):
        return [_filled(item, known) for item in template]
    return known.get(template, template)


def _has_a_form(document: dict[str, Any]) -> bool:
    try:
        Form.filled(shape_for(document["kind"]), document)
    except Misfit:
        return False
    return True
