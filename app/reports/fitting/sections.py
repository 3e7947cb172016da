"""What the reports on lifetime and wear fits share."""

import json
from collections.abc import Sequence
from typing import Any

from app.reports.shared.inputs import label
from app.reports.shared.page import Section, Table
from app.reports.shared.wording import capitalised, figure, listed
from engine.core.schema import Model
from engine.jobs.fitting.scenario import FileSource
from engine.models.distributions import Distribution

# Differences in AIC: below the first there is no evidence for either family.
_CLOSE, _CLEAR = 2, 10


def verdict(models: Sequence[Any], fits: Sequence[Any]) -> str:
    """How sure the ranking is."""
    names = [label(model.type) for model in models]
    if len(fits) == 1:
        return "Only one family was fitted, so check it against the data in the plots."
    close = [name for name, fit in zip(names, fits, strict=True) if fit.aic - fits[0].aic < _CLOSE]
    if len(close) > 1:
        return (
            f"The data cannot tell the {listed(close)} apart, so check that your decision holds "
            "under each."
        )
    how = "clearly" if fits[1].aic - fits[0].aic > _CLEAR else "somewhat"
    return f"The {names[0]} fits the data {how} better than the next best, the {names[1]}."


def ranking(models: Sequence[Any], fits: Sequence[Any]) -> Table:
    rows = [
        (
            capitalised(label(model.type)),
            _parameters(model, fit),
            f"{fit.log_likelihood:,.1f}",
            f"{fit.aic:,.1f}",
        )
        for model, fit in zip(models, fits, strict=True)
    ]
    columns = ("Family", "Parameters (95% interval)", "Log-likelihood", "AIC")
    note = f"A lower AIC is a better fit, and a difference below {_CLOSE} means little."
    return Table(
        columns, rows, "The families, best first", note, prose=[1], chosen=0 if rows[1:] else None
    )


def _parameters(model: Any, fit: Any) -> str:
    parts = [_estimate(model, name, ends) for name, ends in fit.intervals.items()]
    parts[:0] = [f"{part.title} {name}" for name, part in model if isinstance(part, Distribution)]
    if error := getattr(fit, "measurement_error", None):
        parts.append(f"scatter of a reading {figure(error, 3)}")
    return "; ".join(parts)


def _estimate(model: Any, name: str, ends: Sequence[float | None]) -> str:
    value = model
    for step in name.split("."):
        value = getattr(value, step)
    low, high = ("open" if end is None else figure(end) for end in ends)
    return f"{label(name.replace('.', ' '))} {figure(value)} ({low} to {high})"


def to_paste(field: str, model: Model) -> Section:
    text = f"Paste this into a scenario as “{field}”."
    return Section("Using the fit", [text], code=json.dumps(model.model_dump(exclude_none=True)))


def source_rows(source: FileSource | None) -> list[tuple[str, str]]:
    """How an uploaded file was read."""
    if source is None:
        return []
    return [
        *([("Worksheet", source.sheet)] if source.sheet else []),
        *((f"Column read as {field}", header) for field, header in source.columns.items()),
        *(("Note", note) for note in source.notes),
    ]
