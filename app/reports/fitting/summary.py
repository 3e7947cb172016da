"""What the summaries of the two fits share. A stored result may lack the later fields."""

import json
from collections.abc import Callable

from app.reports.fitting.parameters import estimates
from app.reports.shared.measures import Measures
from app.reports.shared.terminal import (
    Block,
    Blocks,
    Json,
    facts,
    listing,
    measures_of,
    plain,
    prose,
    short,
    source,
)

_MOST_GROUPS = 12
_RATES = ("shape_rate", "drift", "rate")


def parameter_rows(
    lead: list[str], model: Json, intervals: Json, measures: Measures
) -> list[list[str]]:
    """The cells `lead` stand in the first row alone."""
    rows: list[list[str]] = []
    for name, value, ends in estimates(model, intervals):
        first = [""] * len(lead) if rows else lead
        span = " to ".join("open" if end is None else measures.number(end) for end in ends)
        rows.append([*first, _with_unit(name, model, measures), measures.number(value), span])
    return rows


def _with_unit(name: str, model: Json, measures: Measures) -> str:
    # The scale of a gamma process is a level; that of a distribution of lives is a time.
    if model["type"] == "grades" or (name in ("scale", "mean") and "shape_rate" not in model):
        return measures.time_label(name)
    return f"{name} ({measures.per})" if measures.time_unit and name in _RATES else name


def ranking(fits: list[Json], field: str, measures: Measures) -> Block:
    """`field` holds the model in each fit."""
    rows = [
        row
        for fit in fits
        for row in parameter_rows(
            [fit[field]["type"], f"{fit['aic']:,.2f}"], fit[field], fit["intervals"], measures
        )
    ]
    return listing(["Model", "AIC", "Parameter", "Estimate", "95% interval"], rows, "<><><")


def to_paste(
    found: Json, model: Json, title: str = "The best fit, to paste into a scenario:"
) -> Block:
    """Nothing for the fit of groups that differ."""
    mixed = any(warning["code"] == "groups_differ" for warning in found["warnings"])
    return [] if mixed else [title, json.dumps(model)]


def with_groups(result: Json, describe: Callable[[Json, Measures], Blocks]) -> Blocks:
    """The source, the fit of all together, and that of each group with its own warnings."""
    yield source(result)
    yield facts(("Time unit", result["time_unit"])) if result.get("time_unit") else []
    groups, measures = result.get("groups", []), measures_of(result)
    for group in groups[:_MOST_GROUPS]:
        yield [plain(f"== {short(group['name'])} ==")]
        yield from describe(group, measures)
        yield from (prose(f"Warning: {warning['message']}") for warning in group["warnings"])
    if len(groups) > _MOST_GROUPS:
        yield [f"... and {len(groups) - _MOST_GROUPS:,} more groups; --json has them all."]
    if groups:
        yield ["== All together =="]
    yield from describe(result, measures)
