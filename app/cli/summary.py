"""A result in a screenful of text. It works on the result's JSON, wherever that was solved."""

import json
import shutil
import textwrap
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any

from app.cli.terminal import plain, table

MOST_POLICY_ROWS = 40

Json = dict[str, Any]
Block = list[str]
PolicyRows = Callable[[], list[Json]]

_MOST_ROWS = 60
_LONGEST_NAME = 40


def summary(name: str | None, result: Json, policy_rows: PolicyRows) -> list[str]:
    """The lines to print. `policy_rows` gives the first `MOST_POLICY_ROWS` of the policy."""
    title, describe = _KINDS.get(result["kind"], (result["kind"], _unknown))
    blocks = [
        [plain(f"{title}: {name}" if name else title)],
        *describe(result, policy_rows),
        *(_prose(f"Warning: {warning['message']}") for warning in result["warnings"]),
    ]
    return list(chain.from_iterable(["", *block] for block in blocks if block))[1:]


def figure(value: float | None, missing: str = "-") -> str:
    if value is None:
        return missing
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def share(value: float) -> str:
    """A percentage with enough digits to tell it from 100%."""
    if 0 < value < 1e-6:
        return "under 0.0001%"
    texts = (f"{100 * value:.{digits}g}%" for digits in range(4, 13))
    return next((text for text in texts if text != "100%"), "100%")


def _extra(value: float | None) -> str:
    return "-" if value is None else f"{value:+.2%}"


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{_short(key)} {_value(item)}" for key, item in value.items())
    if isinstance(value, int | float) and not isinstance(value, bool):
        return figure(value)
    return "never" if value is None else _level(value)


def _level(level: Any) -> str:
    return level if isinstance(level, str) else json.dumps(level, ensure_ascii=False)


def _prose(text: str) -> Block:
    width = min(100, shutil.get_terminal_size((100, 0)).columns)
    return textwrap.wrap(plain(text), width, subsequent_indent="  ", break_on_hyphens=False)


def _facts(*pairs: tuple[str, str]) -> Block:
    return table(None, pairs, "<<")


def _rows(header: Sequence[str], rows: list[list[str]], align: str) -> Block:
    left_out = len(rows) - _MOST_ROWS
    more = [f"... and {left_out:,} more; --json has them all."] if left_out > 0 else []
    return [*table(header, rows[:_MOST_ROWS], align), *more] if rows else []


def _costs(result: Json) -> list[tuple[str, str]]:
    parts = [(cause, rate) for cause, rate in result["cost_breakdown"].items() if rate]
    return [
        ("Cost rate", f"{figure(result['cost_rate'])} per time unit"),
        *(("  " + cause.replace("_", " "), figure(rate)) for cause, rate in parts),
        ("Availability", share(result["availability"])),
    ]


def _simulation(result: Json) -> Block:
    if not (run := result["simulation"]):
        return []
    total = {name: figure(cost) for name, cost in run["total_cost"].items()}
    error = figure(float(f"{run['standard_error']:.2g}"))
    return _facts(
        ("Simulated cost rate", f"{figure(run['cost_rate'])}, standard error {error}"),
        ("Total over the horizon", "mean {mean}; 90% of runs from {p05} to {p95}".format(**total)),
    )


def _replacement(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    states = result["solver"]["states"]
    error = result["discretisation_error"]
    yield _facts(
        *_costs(result),
        *([("Discretisation error", f"about {error:.2g} per time unit")] if error else []),
        ("Visits", f"{figure(result['visit_rate'])} per time unit"),
        ("States", f"{states:,}"),
    )
    rates = [
        [_short(entry["name"]), figure(entry["preventive_rate"]), figure(entry["corrective_rate"])]
        for entry in result["components"]
    ]
    yield _rows(["Replacements per time unit", "Preventive", "Corrective"], rates, "<>>")
    rules = [
        [
            rule["rule"],
            figure(rule["cost_rate"]),
            f"{rule['standard_error']:.2g}" if rule["standard_error"] else "exact",
            _extra(rule["extra_cost"]),
            rule["search"],
            "; ".join(f"{name}: {_value(value)}" for name, value in rule["parameters"].items()),
        ]
        for rule in result["comparisons"]
    ]
    header = ["Rule", "Cost rate", "Std. error", "Extra cost", "Search", "Parameters"]
    yield _rows(header, rules, "<>>><<")
    yield _simulation(result)
    if states <= MOST_POLICY_ROWS:
        yield _policy(policy_rows())
    else:
        yield ["For the policy, use --csv FILE or --report FILE."]


def _policy(rows: list[Json]) -> Block:
    def units(row: Json, name: str) -> str:
        pairs = zip(row["levels"][name], row["replace"][name], strict=True)
        return " ".join(f"[{level:g}]" if due else f" {level:g} " for level, due in pairs)

    acting = [row for row in rows if any(map(any, row["replace"].values()))]
    if not acting:
        return ["Policy: never replace anything."]
    acting.sort(key=lambda row: list(row["levels"].values()))
    names = list(acting[0]["levels"])
    cells = [[units(row, name) for name in names] for row in acting]
    return [
        "Policy: at these levels replace the units in [brackets]; at any others, do nothing.",
        *table([_short(name) for name in names], cells, "<" * len(names)),
    ]


def _decision(plan: Json) -> str:
    if plan["control_limit"] is not None:
        return f"limit {figure(plan['control_limit'])}"
    if plan["every"] is None:
        return "at failure only"
    return "every down" if plan["every"] == 1 else f"every {plan['every']:,} downs"


def _program(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    gap = result["optimality_gap"]
    yield _facts(
        ("Interval", f"{figure(result['interval'])} time units between downs"),
        *_costs(result),
        ("Downs with no work", share(result["empty_down_probability"])),
        *([("Optimality gap", share(gap))] if gap else []),
    )
    plans = [
        [
            _short(plan["name"]),
            f"{plan['count']:,}",
            plan["policy"],
            _decision(plan),
            f"{plan['failure_probability']:.1%}",
            figure(plan["cost_rate"]),
        ]
        for plan in result["components"]
    ]
    header = ["Component", "Units", "Policy", "Decision", "Fail first", "Cost rate of one"]
    yield _rows(header, plans, "<><<>>")
    rules = [
        [r["rule"], figure(r["interval"]), figure(r["cost_rate"]), _extra(r["extra_cost"])]
        for r in result["comparisons"]
    ]
    yield _rows(["Rule", "Interval", "Cost rate", "Extra cost"], rules, "<>>>")
    yield _simulation(result)


def _age_replacement(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    yield _facts(
        ("Replace at age", figure(result["age"], "never: run to failure")),
        ("Cost rate", f"{figure(result['cost_rate'])} per time unit"),
        ("Run to failure", f"{figure(result['failure_based_cost_rate'])} per time unit"),
        ("Units that fail first", share(result["failure_probability"])),
        ("Mean life", figure(result["mean_life"])),
    )


def _source(result: Json) -> Block:
    if not (source := result["source"]):
        return []
    sheet = [("sheet", source["sheet"])] if source["sheet"] else []
    read = table(["Read as", "Column"], [*sheet, *source["columns"].items()], "<<")
    return [*read, *chain.from_iterable(map(_prose, source["notes"]))]


def _fits(result: Json, field: str) -> Iterator[Block]:
    rows = []
    for fit in result["fits"]:
        lead = [fit[field]["type"], f"{fit['aic']:,.2f}"]
        for name, ends in fit["intervals"].items():
            value = fit[field]
            for step in name.split("."):
                value = value[step]
            rows.append([*lead, name, figure(value), " to ".join(figure(e, "open") for e in ends)])
            lead = ["", ""]
    yield _rows(["Model", "AIC", "Parameter", "Estimate", "95% interval"], rows, "<><><")
    yield ["The best fit, to paste into a scenario:", json.dumps(result["fits"][0][field])]


def _lifetime_fit(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    best = result["fits"][0]
    yield _source(result)
    yield _facts(
        ("Failures", f"{result['failures']:,}"),
        ("Suspensions", f"{result['censored']:,}"),
        ("Mean life, best fit", figure(best["mean_life"])),
        ("B10 life, best fit", figure(best["b10_life"])),
    )
    yield from _fits(result, "distribution")


def _degradation_fit(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    yield _source(result)
    yield _facts(("Units", f"{result['units']:,}"))
    yield from _fits(result, "degradation")


def _sweep(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    facts = [("Cases", f"{result['case_count']:,}"), ("Failed", f"{result['failed_count']:,}")]
    if best := result["cheapest"]:
        rate = figure(best["result"]["cost_rate"])
        facts.append(("Cheapest", f"case {best['index']}, at {rate} per time unit"))
        facts += [("  " + _short(name), _level(level)) for name, level in best["levels"].items()]
    yield _facts(*facts)
    for output in dict.fromkeys(effect["output"] for effect in result["effects"]):
        rows = [
            [_short(effect["factor"]), _short(_level(effect["level"]))]
            + [figure(effect[statistic]) for statistic in ("mean", "min", "max")]
            for effect in result["effects"]
            if effect["output"] == output
        ]
        yield [plain(output), *_rows(["Factor", "Level", "Mean", "Min", "Max"], rows, "<<>>>")]
    yield ["For each case, use --csv FILE or --report FILE."]


def _unknown(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    """A kind with no layout of its own, such as one that only a newer service knows."""
    numbers = [(key, figure(value)) for key, value in result.items() if type(value) in (int, float)]
    yield _facts(*numbers)


_KINDS: dict[str, tuple[str, Callable[[Json, PolicyRows], Iterator[Block]]]] = {
    "replacement_policy": ("Replacement policy", _replacement),
    "maintenance_program": ("Maintenance program", _program),
    "age_replacement": ("Age replacement", _age_replacement),
    "lifetime_fit": ("Lifetime fit", _lifetime_fit),
    "degradation_fit": ("Degradation fit", _degradation_fit),
    "sweep": ("Sweep", _sweep),
}
