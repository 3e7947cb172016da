"""A replacement policy in a screenful of text."""

from collections.abc import Iterator
from typing import Any

from app.reports.shared.terminal import (
    Block,
    Json,
    PolicyRows,
    as_text,
    costs,
    extra,
    facts,
    figure,
    listing,
    short,
    simulation,
    table,
)

TITLE = "Replacement policy"
_MOST_POLICY_ROWS = 40


def describe(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    states = result["solver"]["states"]
    error = result["discretisation_error"]
    yield facts(
        *costs(result),
        *([("Discretisation error", f"about {error:.2g} per time unit")] if error else []),
        ("Visits", f"{figure(result['visit_rate'])} per time unit"),
        ("States", f"{states:,}"),
    )
    rates = [
        [short(entry["name"]), figure(entry["preventive_rate"]), figure(entry["corrective_rate"])]
        for entry in result["components"]
    ]
    yield listing(["Replacements per time unit", "Preventive", "Corrective"], rates, "<>>")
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
    yield listing(header, rules, "<>>><<")
    yield simulation(result)
    if states <= _MOST_POLICY_ROWS:
        yield _policy(policy_rows(_MOST_POLICY_ROWS))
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
        *table([short(name) for name in names], cells, "<" * len(names)),
    ]


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{short(key)} {_value(item)}" for key, item in value.items())
    if isinstance(value, int | float) and not isinstance(value, bool):
        return figure(value)
    return "never" if value is None else as_text(value)
