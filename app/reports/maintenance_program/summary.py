"""A maintenance program in a screenful of text."""

from app.reports.shared import terminal
from app.reports.shared.terminal import Blocks, Json, PolicyRows, extra, share, short
from app.reports.shared.wording import figure as limit_figure


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    gap, components = result["optimality_gap"], result["components"]
    worst = max(components, key=lambda plan: plan.get("failed_share") or 0)
    failed = worst.get("failed_share")
    whose = f"for a unit of {short(worst['name'])}; availability leaves it out"
    empty = "Downs that only inspect" if failed else "Downs with no work"
    measures = terminal.measures_of(result)
    figure = measures.number
    yield terminal.facts(
        ("Interval", f"{measures.time(result['interval'])} between downs"),
        *terminal.costs(result),
        *([("Time failed", f"{share(failed)} {whose}")] if failed else []),
        (empty, share(result["empty_down_probability"])),
        *([("Optimality gap", share(gap))] if gap else []),
    )
    plans = [
        [
            short(plan["name"]),
            f"{plan['count']:,}",
            plan["policy"],
            _decision(plan),
            f"{plan['failure_probability']:.1%}",
            share(plan["failed_share"]) if plan.get("failed_share") is not None else "-",
            figure(plan["cost_rate"]),
        ]
        for plan in components
    ]
    header = ["Component", "Units", "Policy", "Decision", "Fail first", "Time failed"]
    cost = terminal.cost_header(measures)
    yield terminal.listing([*header, f"{cost} of one"], plans, "<><<>>>")
    rules = [
        [r["rule"], figure(r["interval"]), figure(r["cost_rate"]), extra(r["extra_cost"])]
        for r in result["comparisons"]
    ]
    header = ["Rule", measures.time_label("Interval"), cost, "Extra cost"]
    yield terminal.listing(header, rules, "<>>>")
    yield terminal.simulation(result)


def _decision(plan: Json) -> str:
    if plan["control_limit"] is not None:
        return f"limit {limit_figure(plan['control_limit'])}"
    if plan["every"] is None:
        return "at failure only"
    return "every down" if plan["every"] == 1 else f"every {plan['every']:,} downs"
