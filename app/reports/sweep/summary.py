"""A sweep in a screenful of text."""

from app.reports.shared import terminal
from app.reports.shared.terminal import Blocks, Json, PolicyRows, as_text, figure, short


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    pairs = [("Cases", f"{result['case_count']:,}"), ("Failed", f"{result['failed_count']:,}")]
    if best := result["cheapest"]:
        rate = best["result"].get("cost_rate")
        cost = "" if rate is None else f", at {terminal.measures_of(result).rate(rate)}"
        pairs.append(("Cheapest", f"case {best['index']}{cost}"))
        pairs += [("  " + short(name), as_text(level)) for name, level in best["levels"].items()]
    yield terminal.facts(*pairs)
    header = ["Factor", "Level", "Mean", "Min", "Max"]
    for output in dict.fromkeys(effect["output"] for effect in result["effects"]):
        rows = [
            [short(effect["factor"]), short(as_text(effect["level"]))]
            + [figure(effect[statistic]) for statistic in ("mean", "min", "max")]
            for effect in result["effects"]
            if effect["output"] == output
        ]
        yield [terminal.plain(output), *terminal.listing(header, rows, "<<>>>")]
    yield ["For each case, use --csv FILE or --report FILE."]
