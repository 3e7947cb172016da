"""A replacement policy in a screenful of text."""

from collections.abc import Iterator
from typing import Any

from app.reports.replacement_policy.leading_cost import extra_cost, is_true_cost_known
from app.reports.replacement_policy.rates import in_periods, replacement_rate
from app.reports.shared import terminal
from app.reports.shared.measures import Measures
from app.reports.shared.terminal import Block, Blocks, Json, PolicyRows, extra, share, short
from app.reports.shared.wording import denoised, figure

_MOST_POLICY_ROWS = 40


def describe(result: Json, policy_rows: PolicyRows) -> Blocks:
    if any(warning["code"] == "system_abandoned" for warning in result["warnings"]):
        # What is left of the visit rate is the solver's tolerance.
        result = result | {"visit_rate": 0.0}
    measures, states = terminal.measures_of(result), result["solver"]["states"]
    yield terminal.facts(*_facts(result, measures))
    rates = [
        [
            short(entry["name"]),
            replacement_rate(entry["preventive_rate"], result["visit_rate"], measures),
            replacement_rate(entry["corrective_rate"], result["visit_rate"], measures),
        ]
        for entry in result["components"]
    ]
    header = [f"Replacements {measures.per}", "Preventive", "Corrective"]
    yield terminal.listing(header, rates, "<>>")
    rules = [
        [
            rule["rule"],
            measures.number(rule["cost_rate"]),
            _accuracy(rule),
            extra(extra_cost(result, rule)),
            rule["search"],
            _parameters(rule, result.get("period"), measures),
        ]
        for rule in result["comparisons"]
    ]
    header = ["Rule", terminal.cost_header(measures), "Std. error", "Extra cost", "Search"]
    yield terminal.listing([*header, "Parameters"], rules, "<>>><<") + _thresholds(result, measures)
    yield terminal.simulation(result)
    yield terminal.steps(result)
    if states <= _MOST_POLICY_ROWS:
        yield _policy(policy_rows(_MOST_POLICY_ROWS))
    else:
        yield ["For the policy, use --csv FILE or --report FILE."]


def _facts(result: Json, measures: Measures) -> Iterator[tuple[str, str]]:
    """A result of stored format 1 lacks the period, and what came with it."""
    if result.get("curve"):
        yield "Best period", f"{measures.time(figure(result['period'], 3))} between inspections"
    (name, cost), *parts, availability = terminal.costs(result)
    if error := result["discretisation_error"]:
        cost += f", with a discretisation error of about {figure(error, 2)}"
    if is_true_cost_known(result):
        noise = f"standard error {figure(result['policy_standard_error'], 2)}"
        yield name, f"{measures.rate(result['policy_cost_rate'])} ({noise})"
        name = "Rounded to steps"
    yield from [(name, cost), *parts]
    if result.get("failures") == "noticed":
        rate = measures.frequency(denoised(result["system_failure_rate"], result["visit_rate"]))
        yield "System failures", f"{rate}, each noticed at once"
    else:
        up = result.get("time_availability")
        of_time = "" if up is None else f", {share(up)} of the time"
        yield availability[0], f"{availability[1]} of inspections{of_time}"
        if up is not None:
            yield "Time down", share(1 - up)
        yield "System failures", "hidden until the next inspection"
    yield "Visits", measures.frequency(result["visit_rate"])
    yield "States", f"{result['solver']['states']:,}"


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
    return short(level) if isinstance(level, str) else figure(level, 5)


def _parameters(rule: Json, period: float | None, measures: Measures) -> str:
    def written(name: str, value: Any) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{short(key)} {written(name, item)}" for key, item in value.items())
        if type(value) in (int, float):
            is_counted = name in ("age", "every")
            return in_periods(value, period, measures) if is_counted else figure(value)
        return "never" if value is None else terminal.as_text(value)

    return "; ".join(f"{name}: {written(name, v)}" for name, v in rule["parameters"].items())


def _thresholds(result: Json, measures: Measures) -> Block:
    """A result does not tell a lifetime from continuous wear, so the note covers both."""
    has_cells = any(entry.get("cells") for entry in result["components"])
    if not (has_cells and any("threshold" in r["parameters"] for r in result["comparisons"])):
        return []
    return terminal.prose(
        f"A threshold is a level or a grade or, for a lifetime, an age in {measures.units}."
    )


def _accuracy(rule: Json) -> str:
    if rule["standard_error"]:
        return figure(rule["standard_error"], 2)
    return "lattice" if rule.get("on_lattice") else "exact"
