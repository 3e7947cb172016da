"""What the reports on lifetime and wear fits share."""

import json
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from app.reports.fitting.parameters import estimates
from app.reports.shared.inputs import label, source_rows
from app.reports.shared.page import Section, Table, warns
from app.reports.shared.wording import capitalised, figure, listed, quoted, shorten
from engine.core.schema import Model
from engine.jobs.file_source import FileSource
from engine.jobs.fitting.result import (
    DegradationFitResult,
    DegradationGroup,
    LifetimeFitResult,
    LifetimeGroup,
)
from engine.models.distributions import Distribution

G = TypeVar("G", LifetimeGroup, DegradationGroup)

# Differences in AIC: below the first there is no evidence for either family.
_CLOSE, _CLEAR = 2, 10
_MOST_GROUPS_DRAWN = 6
_MOST_GROUP_WARNINGS = 40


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


def to_paste(
    advice: Sequence[str], pooled: Model | None, by_group: Mapping[str, Model | None]
) -> Section | None:
    """The model of all the data, and each group's."""

    def line(model: Model) -> str:
        return json.dumps(model.model_dump(exclude_none=True))

    section = partial(Section, "Using the fit", advice, is_to_copy=True)
    if not by_group:
        return section(code=line(pooled)) if pooled else None
    named = [*by_group.items(), ("All together", pooled)]
    rows = [(shorten(name), line(model)) for name, model in named if model]
    table = Table(("Group", "Model"), rows, prose=[1])
    return section(tables=[table]) if rows else None


def inputs_section(inputs: dict[str, str], source: FileSource | None) -> Section:
    """With how a file was read. An empty value is left out."""
    rows = [row for row in inputs.items() if row[1]] + source_rows(source)
    return Section("Inputs", tables=[Table((), rows)])


def group_warnings(groups: Sequence[Any]) -> Table | None:
    """Each once, with the groups that have it."""
    names: dict[str, list[str]] = {}
    for group in groups:
        for warning in group.warnings:
            names.setdefault(warning.message, []).append(quoted(group.name))
    rows = [(listed(each), message) for message, each in names.items()]
    more = len(rows) - _MOST_GROUP_WARNINGS
    note = f"The job's result has {more:,} more." if more > 0 else ""
    table = Table(("Group", "Warning"), rows[:_MOST_GROUP_WARNINGS], "To know", note, prose=[1])
    return table if rows else None


def apart(result: LifetimeFitResult | DegradationFitResult) -> bool:
    """Whether the groups' fits are the answer, and that of all together is none."""
    return warns(result, "groups_differ") or not result.has_a_model()


def drawn_groups(groups: Sequence[G]) -> tuple[list[G], str]:
    """The first few that have a fit, and a sentence if there are more."""
    fitted = [group for group in groups if group.has_a_model()]
    note = f"The plots show the first {_MOST_GROUPS_DRAWN} of the groups that could be fitted."
    return fitted[:_MOST_GROUPS_DRAWN], note * (len(fitted) > _MOST_GROUPS_DRAWN)


def ranking(models: Sequence[Any], fits: Sequence[Any]) -> Table:
    rows = [
        (
            capitalised(label(model.type)),
            parameters(model, fit),
            f"{fit.log_likelihood:,.1f}",
            f"{fit.aic:,.1f}",
        )
        for model, fit in zip(models, fits, strict=True)
    ]
    columns = ("Family", "Parameters (95% interval)", "Log-likelihood", "AIC")
    note = f"A lower AIC is a better fit, and a difference below {_CLOSE} means little."
    chosen = 0 if len(rows) > 1 else None
    return Table(columns, rows, "The families, best first", note, prose=[1], chosen=chosen)


def span(ends: Sequence[float | None]) -> str:
    return " to ".join("open" if end is None else figure(end) for end in ends)


def parameters(model: Any, fit: Any) -> str:
    parts = [f"{part.title} {name}" for name, part in model if isinstance(part, Distribution)]
    for name, value, ends in estimates(model.model_dump(), fit.intervals):
        words = name if model.type == "grades" else label(name.replace(".", " "))
        parts.append(f"{words} {figure(value)} ({span(ends)})")
    if error := getattr(fit, "measurement_error", None):
        parts.append(f"scatter of a reading {figure(error, 3)}")
    return "; ".join(parts)
