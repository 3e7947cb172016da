"""The report on the replacement policy of a system."""

from dataclasses import replace
from functools import partial

from app.reports.replacement_policy import equipment
from app.reports.replacement_policy import rule_comparison as rules
from app.reports.replacement_policy.leading_cost import is_true_cost_known, leading_cost
from app.reports.replacement_policy.policy_grid import grids
from app.reports.replacement_policy.policy_reader import PolicyReader, retired_components
from app.reports.replacement_policy.rates import replacement_rate
from app.reports.shared.canvas import bars
from app.reports.shared.inputs import by_cause, inputs, simulated, worth_listing
from app.reports.shared.measures import Measures
from app.reports.shared.page import Report, Section, Table, warns
from app.reports.shared.wording import (
    capitalised,
    denoised,
    figure,
    listed,
    percent,
    quoted,
    roughly,
)
from engine.jobs.replacement.result import ReplacementResult
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.jobs.solution import SolvedJob

_MOST_BARS = 12
_MOST_UNITS_COUNTED = 200
_NEGLIGIBLE_SAVING = 0.001


def describe(job: SolvedJob[ReplacementScenario, ReplacementResult]) -> Report:
    scenario, result = job.scenario, job.result
    if warns(result, "system_abandoned"):
        # What is left of the visit rate is the solver's tolerance.
        result = result.model_copy(update={"visit_rate": 0.0})
    measures, table = Measures.of(scenario), job.policy()
    policy = PolicyReader(scenario, table, retired_components(scenario, result))
    spending = {
        c.name: c.preventive_cost * r.preventive_rate + c.corrective_cost * r.corrective_rate
        for c, r in zip(scenario.components, result.components, strict=True)
    }
    dearest = sorted(
        spending,
        key=lambda n: (n in policy.retired, -round(spending[n] / (result.cost_rate or 1), 4)),
    )
    shown = worth_listing(list(spending), dearest)
    alone = {name: policy.when_replaced_alone(name) for name in shown if name not in policy.retired}
    key, plots = grids(policy, dearest, equipment.spares(scenario))
    costs = [by_cause(result.cost_breakdown, measures)]
    if len(spending) > 1:
        rows = [(name, spending[name]) for name in dearest[:_MOST_BARS]]
        note = f"The {_MOST_BARS} dearest." if len(spending) > _MOST_BARS else ""
        costs.append(
            bars(
                "By component",
                rows,
                measures.money_label(f"Replacement cost {measures.per}"),
                note=note,
            )
        )
    if result.comparisons:
        # Beside a lone grid there is room for the saving on the first screen.
        (plots if len(plots) == 1 else costs).append(rules.plot(result))
    tables = [_components(result, policy, shown, alone), _units_for_a_visit(scenario, policy)]
    workload = _workload(scenario, result)
    compared = rules.table(scenario, result) if result.comparisons else None
    return Report(
        subject="Replacement policy",
        headline=_headline(scenario, result, alone),
        summary=_summary(scenario, result, alone),
        key_figures=_key_figures(scenario, result),
        sections=[
            equipment.period_section(scenario, result),
            Section("The policy", [key], plots, tables),
            Section("The costs", [_accuracy(result)], costs, [compared], beside=workload),
            equipment.forecast_section(scenario, result, table),
            equipment.system_section(scenario, result),
            inputs(scenario, shown),
        ],
    )


def _saving(result: ReplacementResult) -> float | None:
    """The share of the cheapest rule's cost that is saved, if there is one worth stating."""
    if not result.comparisons:
        return None
    best = rules.ranked(result)[0]
    gap = best.cost_rate - rules.own_cost(result, best)
    if gap <= max(rules.noise(result, best), _NEGLIGIBLE_SAVING * best.cost_rate):
        return None
    return gap / best.cost_rate


def _headline(
    scenario: ReplacementScenario, result: ReplacementResult, alone: dict[str, str]
) -> str:
    if result.visit_rate == 0:
        return "At these costs, it is cheapest to let the system fail and leave it"
    measures, name = Measures.of(scenario), scenario.components[0].name
    cost = measures.rate(leading_cost(vars(result)))
    if scenario.period_search:
        inspect = f"Inspect {_every(scenario, result)}"
        if warns(result, "period_on_bound"):
            return f"{inspect}, the end of the range searched"
        if scenario.units == 1:
            return f"{inspect}, and replace {quoted(name)} {alone[name]}"
        return f"{inspect}, for {cost}"
    if scenario.units == 1:
        return f"Replace {quoted(name)} {alone[name]}"
    advice = "Replace on the condition of all units together"
    if result.comparisons:
        best = rules.ranked(result)[0]
        if share := _saving(result):
            several = len(result.comparisons) > 1
            against = "the best rule compared" if several else rules.in_prose(best)
            return f"{advice}: it saves {percent(share)} against {against}"
        is_simple = best.rule != "assumed_load_sharing"
        if is_simple and rules.noise(result, best) <= 0.01 * best.cost_rate:
            return f"Keep it simple: {rules.in_prose(best)} costs about the same as the optimum"
    return f"{advice}, for {cost}"


def _every(scenario: ReplacementScenario, result: ReplacementResult) -> str:
    period = equipment.period_of(scenario, result)
    return Measures.of(scenario).every(equipment.period_figure(scenario, period))


def _key_figures(scenario: ReplacementScenario, result: ReplacementResult) -> dict[str, str]:
    share, visits = _saving(result), result.visit_rate
    saving = "Saving over the best rule" if len(result.comparisons) > 1 else "Saving"
    measures, needed = Measures.of(scenario), scenario.min_working
    period = equipment.period_figure(scenario, equipment.period_of(scenario, result))
    is_searched, is_timed = bool(scenario.period_search), bool(scenario.downtime_cost_rate)
    return {
        "Time between inspections": measures.age(period) if is_searched else "",
        f"Cost {measures.per}": measures.money(leading_cost(vars(result))),
        saving: percent(share) if share else "",
        "Units that must work": f"{needed:,} of {scenario.units:,}"
        if needed and not (share or is_searched)
        else "",
        "Availability at inspections": ""
        if is_timed or scenario.failures == "noticed"
        else percent(result.availability),
        "Share of time down": equipment.share_down(result.time_availability or 0)
        if is_timed
        else "",
        "Time between visits": measures.age(roughly(1 / visits)) if visits else "never",
    }


def _summary(
    scenario: ReplacementScenario, result: ReplacementResult, alone: dict[str, str]
) -> list[str]:
    measures = Measures.of(scenario)
    beaten = any(
        rules.own_cost(result, rule) - rule.cost_rate > rules.noise(result, rule)
        for rule in result.comparisons
    )
    is_least = result.discretisation_error <= 0.01 * result.cost_rate and not beaten
    least = ", the least possible" * is_least
    text = [
        f"With an inspection {_every(scenario, result)}, the policy below costs "
        f"{measures.rate(leading_cost(vars(result)))} in the long run{least}. "
        + rules.savings(result),
        equipment.assumption(scenario),
    ]
    if scenario.units > 1 and len(alone) == len(scenario.components) <= 3 and any(alone.values()):
        actions = [
            f"replace {'a unit of ' if c.count > 1 else ''}{quoted(c.name)} {alone[c.name]}"
            for c in scenario.components
            if alone[c.name]
        ]
        waits = any(action.endswith(PolicyReader.LEFT_FAILED) for action in actions)
        text.append(
            f"While the other units are new, {'; '.join(actions)}. "
            + "A failed unit can wait for a later visit. " * waits
            + "When the others are worn too, follow the grid below."
        )
    if result.comparisons:
        text.append(rules.lost_availability(result, rules.ranked(result)[0]))
    return [*text, simulated(scenario.simulate, result.simulation, measures)]


def _workload(scenario: ReplacementScenario, result: ReplacementResult) -> Table | None:
    preventive = sum(rates.preventive_rate for rates in result.components)
    total = preventive + sum(rates.corrective_rate for rates in result.components)
    if not (result.visit_rate and total):
        return None
    inspections = 1 / equipment.period_of(scenario, result)
    if (
        scenario.failures == "noticed"
        and result.system_failure_rate
        and result.availability < 1 - 1e-9
    ):
        inspections = result.system_failure_rate / (1 - result.availability)
    rows = [
        ("Inspections that lead to a visit", percent(result.visit_rate / inspections)),
        ("Units replaced in a visit", figure(total / result.visit_rate, 2)),
        ("Replacements made before failure", percent(denoised(preventive, total) / total)),
    ]
    return Table((), rows, "What to expect, on average")


def _components(
    result: ReplacementResult, policy: PolicyReader, shown: list[str], alone: dict[str, str]
) -> Table:
    single = len(policy.units) == 1
    otherwise = "never" if single or not result.visit_rate else "not until others wear too"
    rates = {each.name: each for each in result.components}
    measures = replace(Measures.of(result), number=partial(figure, digits=3))
    rows = [
        (
            name,
            "never, in the long run" if name in policy.retired else alone[name] or otherwise,
            replacement_rate(rates[name].preventive_rate, result.visit_rate, measures),
            replacement_rate(rates[name].corrective_rate, result.visit_rate, measures),
        )
        for name in shown
    ]
    when = "Replace" if single else "If the other units are new, replace"
    columns = ("Component", when, "Preventive replacements", "Corrective replacements")
    note = f"Replacements are {measures.per}, for all of a component's units together."
    if policy.retired:
        note += f" The levels hold with {listed(list(map(quoted, policy.retired)))} left failed."
    if len(rows) < len(rates):
        note += f" These are the {len(rows)} dearest of {len(rates)} components."
    if len(policy.units) > 2:
        note += " For any other readings, ask the job for a decision."
    return Table(columns, rows, "When each component is replaced", note, prose=[1])


def _units_for_a_visit(scenario: ReplacementScenario, policy: PolicyReader) -> Table | None:
    """Among many identical units it is their number at a level, not any one, that calls a visit."""
    component = max(scenario.components, key=lambda component: component.count)
    if not 4 <= component.count <= _MOST_UNITS_COUNTED or component.name in policy.retired:
        return None
    rows = []
    for level in policy.sample(component.name, 9)[1:]:
        fewest = policy.fewest_for_a_visit(component, level)
        state = capitalised(policy.in_words(component.name, level))
        rows.append((state, f"{fewest} of {component.count}" if fewest else "no visit"))
    title = f"How many units of {quoted(component.name)} it takes to call for a visit"
    return Table(("Condition", "Fewest units"), rows, title, "With all the other units new.")


def _accuracy(result: ReplacementResult) -> str:
    low, high = result.cost_rate_bounds
    margin = f", to within {percent(max(1 - low / high, 1e-5))}" if low > 0 else ""
    proof = f"proven to be the least over all {result.solver.states:,} states{margin}"
    if not result.discretisation_error:
        return f"This cost is {proof}."
    money = Measures.of(result).money
    text = (
        f"To find the policy, wear or age was rounded to steps. So rounded, the cost is "
        f"{money(result.cost_rate)}, {proof}, and the rounding may have moved it by about "
        f"{money(figure(result.discretisation_error, 2))}."
    )
    if is_true_cost_known(vars(result)):
        text = (
            f"Simulated with no rounding, this policy costs {money(leading_cost(vars(result)))}"
            f", with a standard error of {figure(result.policy_standard_error, 2)}. {text} The "
            "parts below add up to the cost with rounding."
        )
    return text
