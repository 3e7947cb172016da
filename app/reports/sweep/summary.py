"""A sweep in a screenful of text."""

from collections.abc import Iterator

from app.reports.shared.terminal import (
    Block,
    Json,
    PolicyRows,
    as_text,
    facts,
    figure,
    listing,
    plain,
    short,
)

TITLE = "Sweep"


def describe(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    pairs = [("Cases", f"{result['case_count']:,}"), ("Failed", f"{result['failed_count']:,}")]
    if best := result["cheapest"]:
        rate = best["result"].get("cost_rate")
        cost = "" if rate is None else f", at {figure(rate)} per time unit"
        pairs.append(("Cheapest", f"case {best['index']}{cost}"))
        pairs += [("  " + short(name), as_text(level)) for name, level in best["levels"].items()]
    yield facts(*pairs)
    for output in dict.fromkeys(effect["output"] for effect in result["effects"]):
        rows = [
            [short(effect["factor"]), short(as_text(effect["level"]))]
            + [figure(effect[statistic]) for statistic in ("mean", "min", "max")]
            for effect in result["effects"]
            if effect["output"] == output
        ]
        yield [plain(output), *listing(["Factor", "Level", "Mean", "Min", "Max"], rows, "<<>>>")]
    yield ["For each case, use --csv FILE or --report FILE."]
