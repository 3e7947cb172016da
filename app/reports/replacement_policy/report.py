"""The report on the replacement policy of a k-out-of-N system."""

import math

from app.reports.replacement_policy import rule_comparison as rules
from app.reports.replacement_policy.policy_grid import grids
from app.reports.replacement_policy.policy_reader import PolicyReader, retired_components
from app.reports.shared.canvas import bars
from app.reports.shared.inputs import by_cause, inputs, simulated, worth_listing
from app.reports.shared.page import Report, Section, Table, warns
from app.reports.shared.wording import as_given, capitalised, figure, listed, percent, quoted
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
    policy = PolicyReader(scenario, job.policy(), retired_components(scenario, result))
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
    key, plots = grids(policy, dearest, scenario.units - scenario.min_working)
    costs = [by_cause(result.cost_breakdown)]
    if len(spending) > 1:
        rows = [(name, spending[name]) for name in dearest[:_MOST_BARS]]
        note = f"The {_MOST_BARS} dearest." if len(spending) > _MOST_BARS else ""
        costs.append(bars("By component", rows, "Replacement cost per time unit", note=note))
    if result.comparisons:
        # Beside a lone grid there is room for the saving on the first screen.
        (plots if len(plots) == 1 else costs).append(rules.plot(result))
    tables = [_components(result, policy, shown, alone), _units_for_a_visit(scenario, policy)]
    workload = _workload(scenario, result)
    compared = rules.table(result) if result.comparisons else None
    return Report(
        subject="Replacement policy",
        headline=_headline(scenario, result, alone),
        summary=_summary(scenario, result, alone),
        key_figures=_key_figures(scenario, result),
        sections=[
            Section("The policy", [key], plots, tables),
            Section("The costs", [_accuracy(result)], costs, [compared], beside=workload),
            inputs(scenario, shown),
        ],
    )


def _saving(result: ReplacementResult) -> float | None:
    """The share of the cheapest rule's cost that is saved, if there is one worth stating."""
    if not result.comparisons:
        return None
    best = rules.ranked(result)[0]
    gap = best.cost_rate - result.cost_rate
    if gap <= max(rules.noise(result, best), _NEGLIGIBLE_SAVING * best.cost_rate):
        return None
    return gap / best.cost_rate


def _headline(
    scenario: ReplacementScenario, result: ReplacementResult, alone: dict[str, str]
) -> str:
    if result.visit_rate == 0:
        return "At these costs, it is cheapest to let the system fail and leave it"
    if scenario.units == 1:
        name = scenario.components[0].name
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
    return f"{advice}, for {figure(result.cost_rate)} per time unit"


def _key_figures(scenario: ReplacementScenario, result: ReplacementResult) -> dict[str, str]:
    share, visits = _saving(result), result.visit_rate
    saving = "Saving over the best rule" if len(result.comparisons) > 1 else "Saving"
    return {
        "Cost per time unit": figure(result.cost_rate),
        saving: percent(share) if share else "",
        "Units that must work": "" if share else f"{scenario.min_working:,} of {scenario.units:,}",
        "Availability": percent(result.availability),
        "Time between visits": figure(1 / visits, 3) if visits else "never",
    }


def _summary(
    scenario: ReplacementScenario, result: ReplacementResult, alone: dict[str, str]
) -> list[str]:
    every = "time unit" if scenario.period == 1 else f"{as_given(scenario.period)} time units"
    text = [
        f"With an inspection every {every}, the policy below costs {figure(result.cost_rate)} "
        f"per time unit in the long run, the least possible. {rules.savings(result)}"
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
    return [*text, simulated(scenario.simulate, result.simulation)]


def _workload(scenario: ReplacementScenario, result: ReplacementResult) -> Table | None:
    preventive = sum(rates.preventive_rate for rates in result.components)
    total = preventive + sum(rates.corrective_rate for rates in result.components)
    if not (result.visit_rate and total):
        return None
    rows = [
        ("Inspections that lead to a visit", percent(result.visit_rate * scenario.period)),
        ("Units replaced in a visit", figure(total / result.visit_rate, 2)),
        ("Replacements made before failure", percent(preventive / total)),
        ("Inspections that find the system down", percent(1 - result.availability)),
    ]
    return Table((), rows, "What to expect, on average")


def _components(
    result: ReplacementResult, policy: PolicyReader, shown: list[str], alone: dict[str, str]
) -> Table:
    single = len(policy.units) == 1
    otherwise = "never" if single or not result.visit_rate else "not until others wear too"
    rates = {each.name: each for each in result.components}
    rows = [
        (
            name,
            "never, in the long run" if name in policy.retired else alone[name] or otherwise,
            _unless_negligible(rates[name].preventive_rate, result.visit_rate),
            _unless_negligible(rates[name].corrective_rate, result.visit_rate),
        )
        for name in shown
    ]
    when = "Replace" if single else "If the other units are new, replace"
    columns = ("Component", when, "Preventive replacements", "Corrective replacements")
    note = "Replacements are per time unit, for all of a component's units together."
    if policy.retired:
        note += f" The levels hold with {listed(list(map(quoted, policy.retired)))} left failed."
    if len(rows) < len(rates):
        note += f" These are the {len(rows)} dearest of {len(rates)} components."
    if len(policy.units) > 2:
        note += " For any other readings, ask the job for a decision."
    return Table(columns, rows, "When each component is replaced", note, prose=[1])


def _unless_negligible(rate: float, visit_rate: float) -> str:
    return "about 0" if 0 < rate < 1e-6 * (visit_rate or math.inf) else figure(rate, 3)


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
    text = f"This cost is proven to be the least over all {result.solver.states:,} states{margin}."
    if result.discretisation_error:
        text += (
            " Continuous wear was solved in small steps, which may move the cost by about "
            f"{figure(result.discretisation_error, 2)}."
        )
    return text
