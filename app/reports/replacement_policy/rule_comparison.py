"""A replacement policy beside the classical rules."""

from typing import Any

from app.reports.replacement_policy.leading_cost import cost_beside, extra_cost, is_true_cost_known
from app.reports.replacement_policy.rates import in_periods
from app.reports.shared.canvas import bars
from app.reports.shared.inputs import label, rule_name
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot, Table
from app.reports.shared.wording import as_given, figure, listed, percent, quoted, saving
from engine.jobs.replacement.result import ReplacementResult
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.models.wear.inspected import FAILED
from engine.rules.compare import RuleComparison

_SEARCHES = {"given": " (as given)", "exhaustive": "", "local": " (best found nearby)"}
_PARAMETERS = {
    "threshold": "at",
    "opportunistic_threshold": "during a visit, at",
    "age": "after",
}
_MOST_BARS = 15


def ranked(result: ReplacementResult) -> list[RuleComparison]:
    return sorted(
        result.comparisons, key=lambda rule: rule.cost_rate / (own_cost(result, rule) or 1)
    )


def own_cost(result: ReplacementResult, rule: RuleComparison) -> float:
    return cost_beside(vars(result), vars(rule))


def noise(result: ReplacementResult, rule: RuleComparison) -> float:
    """How far the gap between the two cost rates may be from the truth."""
    low, high = result.cost_rate_bounds
    error = result.discretisation_error
    if result.policy_cost_rate is not None:
        twice = 2 * (result.policy_standard_error or 0)
        # The estimate errs on the high side, and the simulation shows by how much.
        seen = abs(result.policy_cost_rate - result.cost_rate) + twice
        error = min(error, seen if own_cost(result, rule) == result.cost_rate else twice)
    return 2 * rule.standard_error + error + high - low


def _lattice_matters(result: ReplacementResult, rule: RuleComparison) -> bool:
    """Whether the policy's cost on the lattice, if the rule is priced there, reads differently."""
    gap = abs((result.policy_cost_rate or 0) - own_cost(result, rule))
    return is_true_cost_known(vars(result)) and gap > 3 * (result.policy_standard_error or 0)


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
    measures, lead = Measures.of(result), "It"
    if _lattice_matters(result, best):
        cost = measures.money(result.cost_rate)
        lead = f"With wear or age rounded to the solver's steps, where it costs {cost}, it"
    return " ".join(
        saving(
            own_cost(result, rule),
            rule.cost_rate,
            in_prose(rule),
            noise(result, rule),
            opening,
            measures,
        )
        for rule, opening in zip([best, *on_failure], [lead, "It"], strict=False)
    )


def availability(result: ReplacementResult, of: ReplacementResult | RuleComparison) -> float | None:
    """The share of time up where that has a price, and otherwise the share of inspections."""
    return of.time_availability if result.cost_breakdown.downtime else of.availability


def _counted_over(result: ReplacementResult) -> str:
    """What `availability` is a share of."""
    return "time" if result.cost_breakdown.downtime else "inspections"


def lost_availability(result: ReplacementResult, best: RuleComparison) -> str:
    """The optimum may buy its saving with downtime, which whoever approves it should know."""
    own, other = availability(result, result), availability(result, best)
    if own is None or other is None or 1 - own <= max(2 * (1 - other), 1e-6):
        return ""
    if result.failures == "noticed":
        return (
            f"The system fails more often than with {in_prose(best)}: in {percent(1 - own)} of the "
            f"periods against {percent(1 - other)}. The cost counts that, at the price given."
        )
    return (
        f"The system is down more often than with {in_prose(best)}: its availability is "
        f"{percent(own)} of the {_counted_over(result)} against {percent(other)}. The cost counts "
        "that, at the price given for a system failure."
    )


def plot(result: ReplacementResult) -> Plot:
    costs = [("This policy", own_cost(result, ranked(result)[0]))]
    costs += [(rule_name(r.rule).capitalize(), r.cost_rate) for r in ranked(result)[:_MOST_BARS]]
    return bars(
        "Beside simpler rules", costs, Measures.of(result).cost_label, first_stands_out=True
    )


def table(scenario: ReplacementScenario, result: ReplacementResult) -> Table:
    own = own_cost(result, ranked(result)[0])
    rows = [("This policy", "", figure(own), "", percent(availability(result, result)))]
    for rule in ranked(result):
        name, cost = rule_name(rule.rule).capitalize(), figure(rule.cost_rate)
        if rule.standard_error:
            cost += f" ± {figure(rule.standard_error, 2)}"
        settings = "; ".join(
            _parameter(scenario, result, *parameter) for parameter in rule.parameters.items()
        )
        settings += _SEARCHES[rule.search] if settings else ""
        rows.append(
            (
                name,
                settings,
                cost,
                percent(extra_cost(vars(result), vars(rule))),
                percent(availability(result, rule)),
            )
        )
    note = "Extra cost is a share of this policy's cost; a saving is a share of the rule's."
    if any(rule.standard_error for rule in result.comparisons):
        note += " A cost with ± was simulated, and has that standard error."
    if any(_lattice_matters(result, rule) for rule in result.comparisons):
        note += " Where wear or age was rounded to price a rule, so it is for this policy's cost."
    up = f"Availability (share of {_counted_over(result)})"
    if result.failures == "noticed":
        up = "Periods without a stop"
    columns = ("Rule", "Settings", Measures.of(result).cost_label, "Extra cost", up)
    return Table(columns, rows, "The rules compared", note, prose=[1], chosen=0)


def _parameter(
    scenario: ReplacementScenario, result: ReplacementResult, name: str, value: Any
) -> str:
    measures = Measures.of(scenario)
    nouns = {c.name: c.degradation.noun for c in scenario.components}

    def setting(number: Any, component: str = "") -> str:
        if number is None:
            return "never"
        if name in ("age", "every"):
            return in_periods(number, result.period, measures)
        if "threshold" not in name:
            return figure(number)
        if number == FAILED:
            return "failure"
        if isinstance(number, str):
            return f"{nouns[component]} {quoted(number)}"
        is_age = nouns[component] == "age"
        return f"{nouns[component]} {measures.time(number) if is_age else figure(number)}"

    if name == "every":
        return "never" if value is None else f"every {setting(value)}"
    if not isinstance(value, dict):
        return f"{label(name)} {setting(value)}"
    if set(value.values()) <= {None, FAILED}:
        return "never before failure"
    settings = {component: setting(number, component) for component, number in value.items()}
    each = [f"{text} for {quoted(component)}" for component, text in settings.items()]
    if len(set(settings.values())) == 1:
        each = [*settings.values()][:1]
    return f"{_PARAMETERS.get(name, label(name))} {listed(each, 12)}"
