"""A replacement policy beside the classical rules."""

from typing import Any

from app.reports.shared.canvas import bars
from app.reports.shared.inputs import label, rule_name
from app.reports.shared.page import Plot, Table
from app.reports.shared.wording import as_given, counted, figure, listed, percent, quoted, saving
from engine.jobs.replacement.result import ReplacementResult
from engine.rules.compare import RuleComparison

_SEARCHES = {"given": " (as given)", "exhaustive": "", "local": " (best found nearby)"}
_PARAMETERS = {
    "threshold": "at level",
    "opportunistic_threshold": "during a visit, at level",
    "age": "after",
}
_MOST_BARS = 15


def ranked(result: ReplacementResult) -> list[RuleComparison]:
    return sorted(result.comparisons, key=lambda rule: rule.cost_rate)


def noise(result: ReplacementResult, rule: RuleComparison) -> float:
    """How far the gap between the two cost rates may be from the truth."""
    low, high = result.cost_rate_bounds
    return 2 * rule.standard_error + result.discretisation_error + high - low


def in_prose(rule: RuleComparison) -> str:
    if rule.rule == "failure_based":
        return "replacing only on failure"
    if rule.rule == "assumed_load_sharing":
        return f"planning for a load sharing of {as_given(rule.parameters['load_sharing'])}"
    which = {"given": "given", "exhaustive": "best"}.get(rule.search, "tuned")
    return f"the {which} {rule_name(rule.rule)} rule"


def savings(result: ReplacementResult) -> str:
    """Against the cheapest rule, and against doing nothing until a failure."""
    if not result.comparisons:
        return "No rule was compared, so no saving is stated: add today's rule to “compare”."
    best, *others = ranked(result)
    on_failure = [rule for rule in others if rule.rule == "failure_based"]
    return " ".join(
        saving(result.cost_rate, rule.cost_rate, in_prose(rule), noise(result, rule))
        for rule in [best, *on_failure[:1]]
    )


def lost_availability(result: ReplacementResult, best: RuleComparison) -> str:
    """The optimum may buy its saving with downtime, which whoever approves it should know."""
    if 1 - result.availability <= max(2 * (1 - best.availability), 1e-6):
        return ""
    return (
        f"The system is down more often than with {in_prose(best)}: its availability is "
        f"{percent(result.availability)} against {percent(best.availability)}. The cost counts "
        "that, at the price given for a system failure."
    )


def plot(result: ReplacementResult) -> Plot:
    costs = [("This policy", result.cost_rate)]
    costs += [(rule_name(r.rule).capitalize(), r.cost_rate) for r in ranked(result)[:_MOST_BARS]]
    return bars("Beside simpler rules", costs, first_stands_out=True)


def table(result: ReplacementResult) -> Table:
    rows = [("This policy", "", figure(result.cost_rate), "", percent(result.availability))]
    for rule in ranked(result):
        name, cost = rule_name(rule.rule).capitalize(), figure(rule.cost_rate)
        if rule.standard_error:
            cost += f" ± {figure(rule.standard_error, 2)}"
        settings = "; ".join(_parameter(*parameter) for parameter in rule.parameters.items())
        settings += _SEARCHES[rule.search] if settings else ""
        rows.append((name, settings, cost, percent(rule.extra_cost), percent(rule.availability)))
    note = "Extra cost is a share of this policy's cost; a saving is a share of the rule's."
    if any(rule.standard_error for rule in result.comparisons):
        note += " A cost with ± was simulated, and has that standard error."
    columns = ("Rule", "Settings", "Cost per time unit", "Extra cost", "Availability")
    return Table(columns, rows, "The rules compared", note, prose=[1], chosen=0)


def _parameter(name: str, value: Any) -> str:
    def setting(number: Any) -> str:
        if number is None:
            return "never"
        if isinstance(number, str):
            return quoted(number)
        return counted(number, "period") if name in ("age", "every") else figure(number, 5)

    if name == "every":
        return "never" if value is None else f"every {setting(value)}"
    if not isinstance(value, dict):
        return f"{label(name)} {setting(value)}"
    if set(value.values()) == {None}:
        return "never before failure"
    each = [f"{setting(number)} for {quoted(component)}" for component, number in value.items()]
    if len(set(value.values())) == 1:
        each = [setting(next(iter(value.values())))]
    return f"{_PARAMETERS.get(name, label(name))} {listed(each, 12)}"
