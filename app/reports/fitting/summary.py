"""What the summaries of the two fits share."""

import json
from collections.abc import Iterator
from itertools import chain

from app.reports.shared.terminal import Block, Json, figure, listing, prose, table


def source_columns(result: Json) -> Block:
    if not (source := result["source"]):
        return []
    sheet = [("sheet", source["sheet"])] if source["sheet"] else []
    read = table(["Read as", "Column"], [*sheet, *source["columns"].items()], "<<")
    return [*read, *chain.from_iterable(map(prose, source["notes"]))]


def ranking(result: Json, field: str) -> Iterator[Block]:
    rows = []
    for fit in result["fits"]:
        lead = [fit[field]["type"], f"{fit['aic']:,.2f}"]
        for name, ends in fit["intervals"].items():
            value = fit[field]
            for step in name.split("."):
                value = value[step]
            rows.append([*lead, name, figure(value), " to ".join(figure(e, "open") for e in ends)])
            lead = ["", ""]
    yield listing(["Model", "AIC", "Parameter", "Estimate", "95% interval"], rows, "<><><")
    yield ["The best fit, to paste into a scenario:", json.dumps(result["fits"][0][field])]
