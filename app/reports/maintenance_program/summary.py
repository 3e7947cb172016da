"""A maintenance program in a screenful of text."""

from collections.abc import Iterator

from app.reports.shared.terminal import (
    Block,
    Json,
    PolicyRows,
    costs,
    extra,
    facts,
    figure,
    listing,
    share,
    short,
    simulation,
)

TITLE = "Maintenance program"


def describe(result: Json, policy_rows: PolicyRows) -> Iterator[Block]:
    gap, components = result["optimality_gap"], result["components"]
    worst = max(components, key=lambda plan: plan.get("failed_share") or 0)
    failed = worst.get("failed_share")
    whose = f"for a unit of {short(worst['name'])}; availability leaves it out"
    empty = "Downs that only inspect" if failed else "Downs with no work"
    yield facts(
        ("Interval", f"{figure(result['interval'])} time units between downs"),
        *costs(result),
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
    yield listing([*header, "Cost rate of one"], plans, "<><<>>>")
    rules = [
        [r["rule"], figure(r["interval"]), figure(r["cost_rate"]), extra(r["extra_cost"])]
        for r in result["comparisons"]
    ]
    yield listing(["Rule", "Interval", "Cost rate", "Extra cost"], rules, "<>>>")
    yield simulation(result)


def _decision(plan: Json) -> str:
    if plan["control_limit"] is not None:
        return f"limit {figure(plan['control_limit'])}"
    if plan["every"] is None:
        return "at failure only"
    return "every down" if plan["every"] == 1 else f"every {plan['every']:,} downs"
