"""What the reports on lifetime and wear fits share."""

import json
from collections.abc import Sequence
from operator import attrgetter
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


def closing_sections(
    field: str, best: Model, inputs: dict[str, str], source: FileSource | None
) -> list[Section]:
    """The model to paste into a scenario as `field`, and the inputs with how a file was read."""
    rows = list(inputs.items())
    if source:
        rows += [("Worksheet", source.sheet)] if source.sheet else []
        rows += [(f"Column read as {role}", header) for role, header in source.columns.items()]
        rows += [("Note", note) for note in source.notes]
    code = json.dumps(best.model_dump(exclude_none=True))
    return [
        Section("Using the fit", [f"Paste this into a scenario as “{field}”."], code=code),
        Section("Inputs", tables=[Table((), rows)]),
    ]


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
    chosen = 0 if len(rows) > 1 else None
    return Table(columns, rows, "The families, best first", note, prose=[1], chosen=chosen)


def _parameters(model: Any, fit: Any) -> str:
    parts = [f"{part.title} {name}" for name, part in model if isinstance(part, Distribution)]
    for name, ends in fit.intervals.items():
        low, high = ("open" if end is None else figure(end) for end in ends)
        estimate = figure(attrgetter(name)(model))
        parts.append(f"{label(name.replace('.', ' '))} {estimate} ({low} to {high})")
    if error := getattr(fit, "measurement_error", None):
        parts.append(f"scatter of a reading {figure(error, 3)}")
    return "; ".join(parts)
