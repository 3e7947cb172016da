"""A sweep in a screenful of text."""

from app.reports.shared import terminal
from app.reports.shared.measures import Measures
from app.reports.shared.terminal import Blocks, Json, PolicyRows, as_text, share, short
from app.reports.sweep.quantities import OutputQuantity, quantity, with_unit, without_noise


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    pairs = [("Cases", f"{result['case_count']:,}"), ("Failed", f"{result['failed_count']:,}")]
    best = result["cheapest"]
    sample = best["result"] if best else {}
    measures = terminal.measures_of(result, sample)
    if best:
        rate = sample.get("cost_rate")
        cost = "" if rate is None else f", at {measures.rate(rate)}"
        if "present_cost" in sample:
            cost = f", at a present cost of {measures.money(sample['present_cost'])}"
        pairs.append(("Cheapest", f"case {best['index']}{cost}"))
        pairs += [("  " + short(name), as_text(level)) for name, level in best["levels"].items()]
    yield terminal.facts(*pairs)
    header = ["Factor", "Level", "Mean", "Min", "Max"]
    for output in dict.fromkeys(effect["output"] for effect in result["effects"]):
        rows = [
            [short(effect["factor"]), short(as_text(effect["level"]))]
            + [_written(effect[each], output, measures, sample) for each in ("mean", "min", "max")]
            for effect in result["effects"]
            if effect["output"] == output
        ]
        title = with_unit(output, output, measures, sample)
        yield [terminal.plain(title), *terminal.listing(header, rows, "<<>>>")]
    yield ["For each case, use --csv FILE or --report FILE."]


def _written(value: float | None, output: str, measures: Measures, sample: Json) -> str:
    if value is None:
        return "-"
    value, measured = without_noise(value, output, sample), quantity(output)
    if measured is OutputQuantity.SHARE and (measures.time_unit or measures.currency):
        return share(value)
    if measured is OutputQuantity.FREQUENCY:
        return measures.frequency(value, bare=True)
    return measures.number(value)
