"""The report on the replacement policy of a k-out-of-N system."""

from typing import Any

from app.reports.canvas import bars
from app.reports.inputs import MOST_ROWS, budget, cost_parts, input_tables, rule_name
from app.reports.page import Plot, Report, Section, Table, Tables
from app.reports.policy_grid import grids
from app.reports.policy_reader import LEFT_FAILED, PolicyReader
from app.reports.wording import (
    as_given,
    capitalised,
    counted,
    figure,
    listed,
    percent,
    quoted,
    saving,
)
from engine.replacement.result import ReplacementResult
from engine.replacement.rules.models import RuleComparison
from engine.replacement.scenario import ReplacementScenario

_SEARCHES = {"given": " (as given)", "exhaustive": "", "local": " (best found nearby)"}
_PARAMETERS = {
    "threshold": "at level",
    "opportunistic_threshold": "during a visit, at level",
    "age": "at age",
}
_MOST_UNITS_COUNTED = 200


def describe(scenario: ReplacementScenario, result: ReplacementResult, tables: Tables) -> Report:
    if tables.policy is None:
        raise TypeError("the report on a replacement policy needs its `policy` table")
    policy = PolicyReader(scenario, tables.policy)
    spending = {
        c.name: c.preventive_cost * r.preventive_rate + c.corrective_cost * r.corrective_rate
        for c, r in zip(scenario.components, result.components, strict=True)
    }
    dearest = sorted(spending, key=lambda name: -round(spending[name] / (result.cost_rate or 1), 4))
    shown = list(spending) if len(spending) <= MOST_ROWS else dearest[:MOST_ROWS]
    alone = {name: policy.when_replaced_alone(name) for name in shown}
    key, plots = grids(policy, dearest, scenario.units - scenario.min_working)
    costs = [bars("By cause", cost_parts(result.cost_breakdown), "Cost per time unit")]
    if len(spending) > 1:
        title = "Replacements, by component" + " (the 12 dearest)" * (len(spending) > 12)
        rows = [(name, spending[name]) for name in dearest[:12]]
        costs.append(bars(title, rows, "Cost per time unit, set-up aside"))
    if result.comparisons:
        # Beside a lone grid there is room for the saving on the first screen.
        (plots if len(plots) == 1 else costs).append(_rule_costs(result))
    return Report(
        subject="Replacement policy",
        headline=_headline(scenario, result, alone),
        summary=_summary(scenario, result, alone),
        key_figures=[
            ("Cost per time unit", figure(result.cost_rate)),
            ("Availability", percent(result.availability)),
            (
                "Time between visits",
                figure(1 / result.visit_rate, 3) if result.visit_rate else "never",
            ),
            ("Units that must work", f"{scenario.min_working:,} of {scenario.units:,}"),
        ],
        sections=[
            Section(
                "The policy",
                [key] if key else [],
                plots,
                [_components(scenario, result, alone), *_crowding(scenario, policy)],
            ),
            Section("The costs", [_accuracy(result)], costs, _comparisons(result)),
            Section("Inputs", tables=input_tables(scenario)),
        ],
    )


def _headline(
    scenario: ReplacementScenario, result: ReplacementResult, alone: dict[str, str]
) -> str:
    if result.visit_rate == 0:
        return "At these costs, it is cheapest to let the system fail and leave it"
    if scenario.units == 1:
        name = scenario.components[0].name
        return f"Replace {quoted(name)} {alone[name]}"
    advice = "Replace by the condition of all units together"
    if result.comparisons:
        best = _ranked(result)[0]
        gap = best.cost_rate - result.cost_rate
        if gap > max(_noise(result, best), 0.001 * best.cost_rate):
            against = "the best rule compared" if len(result.comparisons) > 1 else _in_prose(best)
            share = percent(gap / best.cost_rate)
            return f"{advice}: it saves {share} against {against}"
    return f"{advice}, for {figure(result.cost_rate)} per time unit"


def _summary(
    scenario: ReplacementScenario, result: ReplacementResult, alone: dict[str, str]
) -> list[str]:
    every = "time unit" if scenario.period == 1 else f"{as_given(scenario.period)} time units"
    cost = [
        f"With an inspection every {every}, the policy below costs {figure(result.cost_rate)} "
        "per time unit in the long run, the least possible."
    ]
    ranked = _ranked(result)
    on_failure = [rule for rule in ranked[1:] if rule.rule == "failure_based"]
    for rule in ranked[:1] + on_failure[:1]:
        cost.append(saving(result.cost_rate, rule.cost_rate, _in_prose(rule), _noise(result, rule)))
    if not ranked:
        cost.append("No rule was compared, so no saving is stated: add today's rule to “compare”.")
    text = [" ".join(cost)]
    if scenario.units > 1 and len(alone) <= 3 and any(alone.values()):
        actions = [
            f"replace {'a unit of ' if c.count > 1 else ''}{quoted(c.name)} {alone[c.name]}"
            for c in scenario.components
            if alone[c.name]
        ]
        waits = any(action.endswith(LEFT_FAILED) for action in actions)
        text.append(
            f"While the other units are new, {'; '.join(actions)}. "
            + "Once a unit has failed, it is cheaper to leave it for now. " * waits
            + "When the others are worn too, follow the grid below."
        )
    if result.visit_rate:
        text.append(_workload(result))
    if scenario.simulate and result.simulation:
        text.append(budget(scenario.simulate, result.simulation))
    return text


def _workload(result: ReplacementResult) -> str:
    preventive = sum(rates.preventive_rate for rates in result.components)
    total = preventive + sum(rates.corrective_rate for rates in result.components)
    return (
        f"Replacements average {figure(total / result.visit_rate, 2)} a visit, and "
        f"{percent(preventive / total)} of them come before the unit fails."
    )


def _noise(result: ReplacementResult, rule: RuleComparison) -> float:
    low, high = result.cost_rate_bounds
    return 2 * rule.standard_error + result.discretisation_error + high - low


def _in_prose(rule: RuleComparison) -> str:
    if rule.rule == "failure_based":
        return "replacing only on failure"
    if rule.rule == "assumed_load_sharing":
        return f"planning for a load sharing of {as_given(rule.parameters['load_sharing'])}"
    which = {"given": "given", "exhaustive": "best"}.get(rule.search, "tuned")
    return f"the {which} {rule_name(rule.rule)} rule"


def _components(
    scenario: ReplacementScenario, result: ReplacementResult, alone: dict[str, str]
) -> Table:
    rows = [
        (
            rates.name,
            alone[rates.name] or ("never" if scenario.units == 1 else "not until others wear too"),
            _unless_negligible(rates.preventive_rate, result.visit_rate),
            _unless_negligible(rates.corrective_rate, result.visit_rate),
        )
        for rates in result.components
        if rates.name in alone
    ]
    when = "Replace" if scenario.units == 1 else "If the other units are new, replace"
    columns = ("Component", when, "Preventive replacements", "Corrective replacements")
    note = "Replacements are per time unit, for all of a component's units together."
    if len(rows) < len(result.components):
        note += f" These are the {len(rows)} dearest of {len(result.components)} components."
    if scenario.units > 2:
        note += " For any other readings, ask the job for a decision."
    return Table(columns, rows, "By component", note, prose=[1])


def _unless_negligible(rate: float, visit_rate: float) -> str:
    return "about 0" if 0 < rate < 1e-6 * visit_rate else figure(rate, 3)


def _crowding(scenario: ReplacementScenario, policy: PolicyReader) -> list[Table]:
    """Among many identical units it is their number at a level, not any one, that calls a visit."""
    component = max(scenario.components, key=lambda component: component.count)
    if not 4 <= component.count <= _MOST_UNITS_COUNTED:
        return []
    rows = []
    for level in policy.sample(component.name, 9)[1:]:
        fewest = policy.fewest_for_a_visit(component, level)
        state = capitalised(policy.in_words(component.name, level))
        rows.append((state, f"{fewest} of {component.count}" if fewest else "no visit"))
    title = f"How many units of {quoted(component.name)} it takes to call for a visit"
    return [Table(("Condition", "Fewest units"), rows, title, "With all the other units new.")]


def _ranked(result: ReplacementResult) -> list[RuleComparison]:
    return sorted(result.comparisons, key=lambda rule: rule.cost_rate)


def _rule_costs(result: ReplacementResult) -> Plot:
    costs = [("This policy", result.cost_rate)]
    costs += [(capitalised(rule_name(rule.rule)), rule.cost_rate) for rule in _ranked(result)[:15]]
    return bars("Beside simpler rules", costs, "Cost per time unit", first_stands_out=True)


def _comparisons(result: ReplacementResult) -> list[Table]:
    if not (ranked := _ranked(result)):
        return []
    rows = [("This policy", "", figure(result.cost_rate), "", percent(result.availability))]
    for rule in ranked:
        name, cost = capitalised(rule_name(rule.rule)), figure(rule.cost_rate)
        if rule.standard_error:
            cost += f" ± {figure(rule.standard_error, 2)}"
        settings = "; ".join(_parameter(*parameter) for parameter in rule.parameters.items())
        settings += _SEARCHES[rule.search] if settings else ""
        rows.append((name, settings, cost, percent(rule.extra_cost), percent(rule.availability)))
    note = "Extra cost is over this policy's."
    if any(rule.standard_error for rule in ranked):
        note += " A cost with ± was simulated, and has that standard error."
    columns = ("Rule", "Settings", "Cost per time unit", "Extra cost", "Availability")
    return [Table(columns, rows, "The rules compared", note, prose=[1])]


def _parameter(name: str, value: Any) -> str:
    def setting(number: float | None) -> str:
        return "never" if number is None else figure(number, 5)

    if name == "every":
        return "never" if value is None else f"every {counted(value, 'period')}"
    if not isinstance(value, dict):
        return f"{name.replace('_', ' ')} {setting(value)}"
    if set(value.values()) == {None}:
        return "never before failure"
    each = [f"{setting(number)} for {quoted(component)}" for component, number in value.items()]
    if len(set(value.values())) == 1:
        each = [setting(next(iter(value.values())))]
    return f"{_PARAMETERS[name]} {listed(each, 12)}" + ", in periods" * (name == "age")


def _accuracy(result: ReplacementResult) -> str:
    low, high = result.cost_rate_bounds
    margin = f", to within {percent(max(1 - low / high, 1e-5))}" if low > 0 else ""
    text = f"This cost is proven to be the least over all {result.solver.states:,} states{margin}."
    if result.discretisation_error:
        text += (
            " Continuous wear was solved in small steps, which may move the cost by about "
            f"{figure(result.discretisation_error, 2)}."
        )
    return text
