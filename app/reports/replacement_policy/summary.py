"""A replacement policy in a screenful of text."""

from typing import Any

from app.reports.shared import terminal
from app.reports.shared.terminal import Block, Blocks, Json, PolicyRows, extra, figure, short

_MOST_POLICY_ROWS = 40


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    states = result["solver"]["states"]
    error = result["discretisation_error"]
    yield terminal.facts(
        *terminal.costs(result),
        *([("Discretisation error", f"about {error:.2g} per time unit")] if error else []),
        ("Visits", f"{figure(result['visit_rate'])} per time unit"),
        ("States", f"{states:,}"),
    )
    rates = [
        [short(entry["name"]), figure(entry["preventive_rate"]), figure(entry["corrective_rate"])]
        for entry in result["components"]
    ]
    yield terminal.listing(["Replacements per time unit", "Preventive", "Corrective"], rates, "<>>")
    rules = [
        [
            rule["rule"],
            figure(rule["cost_rate"]),
            f"{rule['standard_error']:.2g}" if rule["standard_error"] else "exact",
            extra(rule["extra_cost"]),
            rule["search"],
            "; ".join(f"{name}: {_value(value)}" for name, value in rule["parameters"].items()),
        ]
        for rule in result["comparisons"]
    ]
    header = ["Rule", "Cost rate", "Std. error", "Extra cost", "Search", "Parameters"]
    yield terminal.listing(header, rules, "<>>><<")
    yield terminal.simulation(result)
    if states <= _MOST_POLICY_ROWS:
        yield _policy(policy_rows(_MOST_POLICY_ROWS))
    else:
        yield ["For the policy, use --csv FILE or --report FILE."]


def _policy(rows: list[Json]) -> Block:
    def units(row: Json, name: str) -> str:
        pairs = zip(row["levels"][name], row["replace"][name], strict=True)
        return " ".join(f"[{_level(at)}]" if due else f" {_level(at)} " for at, due in pairs)

    acting = [row for row in rows if any(map(any, row["replace"].values()))]
    if not acting:
        return ["Policy: never replace anything."]
    # Rows come with each component's levels in their order from new to failed.
    ranks = {
        name: [*dict.fromkeys(row["levels"][name][-1] for row in rows)]
        for name in rows[0]["levels"]
    }
    acting.sort(key=lambda row: [[*map(ranks[n].index, at)] for n, at in row["levels"].items()])
    names = list(acting[0]["levels"])
    cells = [[units(row, name) for name in names] for row in acting]
    return [
        "Policy: at these levels replace the units in [brackets]; at any others, do nothing.",
        *terminal.table([short(name) for name in names], cells, "<" * len(names)),
    ]


def _level(level: float | str) -> str:
    return short(level) if isinstance(level, str) else figure(level)


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{short(key)} {_value(item)}" for key, item in value.items())
    if isinstance(value, int | float) and not isinstance(value, bool):
        return figure(value)
    return "never" if value is None else terminal.as_text(value)
