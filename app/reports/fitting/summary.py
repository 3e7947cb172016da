"""What the summaries of the two fits share."""

import json
from functools import reduce
from operator import getitem

from app.reports.shared.terminal import Blocks, Json, facts, figure, listing, prose, table


def describe_fits(result: Json, field: str, *key_figures: tuple[str, str]) -> Blocks:
    """`field` holds the model in each fit."""
    if source := result["source"]:
        sheet = [("sheet", source["sheet"])] if source["sheet"] else []
        read = table(["Read as", "Column"], [*sheet, *source["columns"].items()], "<<")
        yield read + [line for note in source["notes"] for line in prose(note)]
    yield facts(*key_figures)
    rows = []
    for fit in result["fits"]:
        lead = [fit[field]["type"], f"{fit['aic']:,.2f}"]
        for name, ends in fit["intervals"].items():
            value = reduce(getitem, name.split("."), fit[field])
            rows.append([*lead, name, figure(value), " to ".join(figure(e, "open") for e in ends)])
            lead = ["", ""]
    yield listing(["Model", "AIC", "Parameter", "Estimate", "95% interval"], rows, "<><><")
    yield ["The best fit, to paste into a scenario:", json.dumps(result["fits"][0][field])]
