"""A plant's policy in a screenful of text."""

from typing import Any

from app.reports.shared import terminal
from app.reports.shared.terminal import Blocks, Json, PolicyRows, extra, share, short
from app.reports.shared.wording import denoised, figure

_MOST_POLICY_ROWS = 40


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    measures, cost = terminal.measures_of(result), result["cost_rate"]
    parts = [part for part in result["cost_breakdown"].items() if denoised(part[1], cost)]
    yield terminal.facts(
        (
            "Cost rate",
            f"{measures.rate(cost)} (standard error {figure(result['standard_error'], 2)})",
        ),
        *(("  " + cause.replace("_", " "), measures.money(rate)) for cause, rate in parts),
        ("No policy costs less than", measures.money(result["lower_bound"])),
        ("Visits", measures.frequency(result["visit_rate"])),
    )
    systems = [
        [short(s["name"]), measures.number(s["cost_rate"]), share(s["time_availability"])]
        for s in result["systems"]
    ]
    yield terminal.listing(["System", terminal.cost_header(measures), "Time up"], systems, "<>>")
    rules = [
        [
            rule["rule"] + (f", every {n:,}" if (n := rule["parameters"].get("every")) else ""),
            measures.number(rule["cost_rate"]),
            figure(rule["standard_error"], 2),
            extra(rule["extra_cost"]),
        ]
        for rule in result["comparisons"]
    ]
    header = ["Rule", terminal.cost_header(measures), "Std. error", "Extra cost"]
    yield terminal.listing(header, rules, "<>>>")
    yield terminal.simulation(result)
    yield terminal.steps(result)
    if sum(len(system["components"]) for system in result["systems"]) > _MOST_POLICY_ROWS:
        yield ["For the policy, use --csv FILE or --report FILE."]
        return
    levels = [
        [
            short(row["system"]),
            short(row["component"]),
            *map(_level, (row["replace_from"], row["visit_from"])),
        ]
        for row in policy_rows(_MOST_POLICY_ROWS)
    ]
    header = ["System", "Component", "Replace in a visit from", "Alone calls a visit at"]
    yield ["Policy, with all other units new:", *terminal.table(header, levels, "<<>>")]
    if result["method"] != "thresholds":
        yield [
            "Wear elsewhere moves these levels either way, so act on a decision for the readings."
        ]


def _level(level: Any) -> str:
    if level is None:
        return "never"
    return short(level) if isinstance(level, str) else figure(level, 5)
