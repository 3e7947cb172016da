"""The report on a maintenance program."""

from typing import Any

from app.reports.canvas import bars
from app.reports.inputs import MOST_ROWS, budget, cost_parts, input_tables
from app.reports.page import Report, Section, Table, Tables
from app.reports.program_plots import calendar, interval_curve
from app.reports.wording import counted, figure, ordinal, percent, quoted, saving
from engine.program.result import ComponentPlan, ProgramResult
from engine.program.scenario import ProgramScenario

_MOST_BARS = 12
_NEARLY_AS_CHEAP = 0.01
_RULES = {
    "failure_based": ("Run to failure", "running the monitored components to failure"),
    "age_based": ("By age alone", "replacing the monitored components by age alone"),
}


def describe(scenario: ProgramScenario, result: ProgramResult, tables: Tables) -> Report:
    dearest = sorted(result.components, key=lambda plan: -plan.count * plan.cost_rate)
    shown = result.components if len(dearest) <= MOST_ROWS else dearest[:MOST_ROWS]
    components = {component.name: component for component in scenario.components}
    costs = [
        bars("By cause", cost_parts(result.cost_breakdown), "Cost per time unit"),
        bars("By component", _by_component(result, dearest), "Cost per time unit, all units"),
    ]
    return Report(
        subject="Maintenance program",
        headline=_headline(scenario, result),
        summary=_summary(scenario, result, components),
        key_figures=[
            ("Time between downs", figure(result.interval, 5)),
            ("Cost per time unit", figure(result.cost_rate)),
            ("Availability", percent(result.availability)),
            ("Downs with no work", percent(result.empty_down_probability)),
        ],
        sections=[
            Section(
                "The program",
                plots=[interval_curve(scenario, result), calendar(scenario, result)],
                tables=[_plan_table(shown, components)],
            ),
            Section("Where the money goes", plots=costs),
            *([_comparisons(result)] if result.comparisons else []),
            Section("Inputs", tables=input_tables(scenario)),
        ],
    )


def _headline(scenario: ProgramScenario, result: ProgramResult) -> str:
    interval = figure(result.interval, 5)
    every = "every time unit" if interval == "1" else f"every {interval} time units"
    if scenario.clock_stops_during_down and scenario.down_duration:
        every += " of operation"
    if scenario.interval is not None:
        return f"Stopping for maintenance {every} costs {figure(result.cost_rate)} per time unit"
    return f"Stop for maintenance {every}"


def _summary(
    scenario: ProgramScenario, result: ProgramResult, components: dict[str, Any]
) -> list[str]:
    cost = [f"The program costs {figure(result.cost_rate)} per time unit in the long run."]
    if scenario.interval is not None:
        cost = ["This interval was given, not optimised."]
    compared = {each.rule: each.cost_rate for each in result.comparisons}
    cost += [saving(result.cost_rate, other, _RULES[rule][1]) for rule, other in compared.items()]
    if not compared:
        cost.append(_against_other_intervals(scenario, result))
    if result.optimality_gap > 0:
        cost.append(
            f"The availability of at least {percent(scenario.min_availability)} binds; the "
            f"cheapest program that meets it is within {percent(result.optimality_gap)} of this."
        )
    text = [" ".join(cost)]
    if len(result.components) <= 3:
        actions = (
            f"{quoted(plan.name)}: {_action(plan, components[plan.name])}"
            for plan in result.components
        )
        text.append("At these stops (downs), " + "; ".join(actions) + ".")
    else:
        count = counted(len(result.components), "component")
        text.append(f"The table below says what to do at these stops (downs) for the {count}.")
    if scenario.simulate and result.simulation:
        text.append(budget(scenario.simulate, result.simulation))
    return text


def _against_other_intervals(scenario: ProgramScenario, result: ProgramResult) -> str:
    """With no simpler program asked for, the curve is all that there is to compare with."""
    allowed = [p for p in result.curve if p.availability >= (scenario.min_availability or 0)]
    halved = min(allowed, key=lambda p: abs(p.interval - result.interval / 2), default=None)
    if halved is None or halved.cost_rate < (1 + _NEARLY_AS_CHEAP) * result.cost_rate:
        return "No other program was compared, so no saving is stated."
    other = f"stopping every {figure(halved.interval, 3)} time units, for example"
    return saving(result.cost_rate, halved.cost_rate, other)


def _action(plan: ComponentPlan, component: Any) -> str:
    if plan.control_limit is not None and plan.control_limit < component.failure_level:
        return f"replace once its level has passed {figure(plan.control_limit, 5)}"
    if plan.every is None:
        return "replace only after it fails"
    when = "every down" if plan.every == 1 else f"every {ordinal(plan.every)} down"
    if plan.policy == "periodic_inspection":
        return f"inspect at {when}, and replace if defective"
    return f"replace at {when}"


def _plan_table(shown: list[ComponentPlan], components: dict[str, Any]) -> Table:
    rows = [
        (
            plan.name,
            _action(plan, components[plan.name]),
            f"{plan.count:,}",
            figure(plan.count * plan.cost_rate),
            figure(plan.cycle_length),
            percent(plan.failure_probability),
        )
        for plan in shown
    ]
    note = (
        "A unit that fails is replaced at the next down, and its count of downs starts again. "
        "A cycle runs from one replacement or inspection to the next."
    )
    if len(shown) < len(components):
        note = (
            f"These are the {len(shown)} dearest of {len(components):,} components; "
            f"the job's policy table has them all. {note}"
        )
    columns = (
        "Component",
        "Action",
        "Units",
        "Cost per time unit",
        "Mean cycle",
        "Fails in a cycle",
    )
    return Table(columns, rows, "What to do with each component", note, prose=[1])


def _by_component(result: ProgramResult, dearest: list[ComponentPlan]) -> list[tuple[str, float]]:
    rows = [(plan.name, plan.count * plan.cost_rate) for plan in dearest]
    if len(rows) > _MOST_BARS:
        rest = rows[_MOST_BARS - 1 :]
        rows[_MOST_BARS - 1 :] = [(f"({len(rest):,} others)", sum(cost for _, cost in rest))]
    return [*rows, ("(Set-up, shared)", result.cost_breakdown.setup)]


def _comparisons(result: ProgramResult) -> Section:
    programs: list[tuple[str, Any, str]] = [("This program", result, "")]
    programs += [(_RULES[c.rule][0], c, percent(c.extra_cost)) for c in result.comparisons]
    rows = [
        (name, figure(each.interval), figure(each.cost_rate), extra, percent(each.availability))
        for name, each, extra in programs
    ]
    columns = ("Program", "Time between downs", "Cost per time unit", "Extra cost", "Availability")
    costs = [(name, each.cost_rate) for name, each, _ in programs]
    return Section(
        "Beside simpler programs",
        ["In each, the components that have a control limit follow the simpler policy instead."],
        [bars("Cost of each program", costs, "Cost per time unit", first_stands_out=True)],
        [Table(columns, rows)],
    )
