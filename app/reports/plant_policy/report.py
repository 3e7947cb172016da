"""The report on a plant's policy."""

from app.reports.plant_policy import levels
from app.reports.shared.canvas import bars
from app.reports.shared.forecast import spending_plot, spending_table
from app.reports.shared.inputs import (
    by_cause,
    in_words,
    inputs,
    rule_name,
    simulated,
    worth_listing,
)
from app.reports.shared.measures import Measures
from app.reports.shared.page import Report, Section, Table
from app.reports.shared.wording import as_given, figure, percent, saving
from engine.jobs.plant.result import PlantComparison, PlantResult
from engine.jobs.plant.scenario import PlantScenario
from engine.jobs.plant.systems import PlantSystem
from engine.jobs.solution import SolvedJob

_WHEN = {
    "whole": "Visit when what a visit saves is more than it costs. The plant is small enough to be "
    "solved as one, so that is worked out for every combination of readings.",
    "gains": "After each inspection, every system works out what a visit would gain it. Visit when "
    "those gains add up to enough: for one badly worn system, or for many that are a little worn.",
    "thresholds": "Visit as soon as any unit reaches the level at which it calls a visit. No finer "
    "rule was found to be cheaper for this plant.",
}
_ALONE = (
    "The table shows each component with all other units new. Wear elsewhere moves both levels: "
    "units that are worn alike may run on well past them, to be replaced together. For today's "
    "answer, give the job today's readings."
)
_BY_LEVELS = "During a visit, replace every unit that has reached the lower level."
_MOST_COMPONENTS = 60


def describe(job: SolvedJob[PlantScenario, PlantResult]) -> Report:
    scenario, result = job.scenario, job.result
    measures = Measures.of(scenario)
    dearest = sorted(result.systems, key=lambda system: -system.cost_rate)
    names = set(worth_listing([s.name for s in result.systems], [s.name for s in dearest]))
    shown = [system for system in scenario.systems if system.name in names]
    table = job.policy()
    rows = [row for row in table.rows(0, table.size) if row["system"] in names][:_MOST_COMPONENTS]
    best = min(result.comparisons, key=lambda rule: rule.cost_rate, default=None)
    saves = best and best.cost_rate - result.cost_rate > _noise(result, best)
    between = measures.time(figure(1 / result.visit_rate, 3)) if result.visit_rate else ""
    return Report(
        subject="Plant policy",
        headline=_headline(result, measures),
        summary=[_savings(result, measures), _bound(result, measures)],
        key_figures={
            f"Cost {measures.per}": measures.money(result.cost_rate),
            "Saving over the best rule": percent(1 - result.cost_rate / best.cost_rate)
            if best and saves
            else "",
            "Mean time between visits": between,
            "Units replaced in a visit": figure(_replaced(result) / result.visit_rate, 3)
            if between
            else "",
        },
        sections=[
            Section(
                "When to visit, and what to replace",
                [_WHEN[result.method], _BY_LEVELS if result.method == "thresholds" else _ALONE],
                tables=[levels.policy_table(scenario, result, rows, table.size)],
            ),
            Section(
                "Where the money goes",
                plots=[by_cause(result.cost_breakdown, measures)],
                tables=[_systems(scenario, result, names)],
            ),
            _rules(scenario, result),
            _budget(scenario, result),
            _inputs(scenario, shown),
        ],
    )


def _replaced(result: PlantResult) -> float:
    return sum(c.preventive_rate + c.corrective_rate for s in result.systems for c in s.components)


def _headline(result: PlantResult, measures: Measures) -> str:
    if not result.visit_rate:
        return "Replace nothing: keeping the plant up costs more than the loss given for it"
    if result.visit_rate * result.period > 0.95:
        return "Visit at nearly every inspection, and replace what is due"
    every = measures.every(figure(1 / result.visit_rate, 2))
    return f"Visit when the readings call for it, about {every}, and replace what is due then"


def _noise(result: PlantResult, rule: PlantComparison) -> float:
    return 2 * (result.standard_error + rule.standard_error)


def _savings(result: PlantResult, measures: Measures) -> str:
    error = f"with a standard error of {figure(result.standard_error, 2)}"
    text = [f"This costs {measures.rate(result.cost_rate)} in the long run, {error}."]
    ranked = sorted(result.comparisons, key=lambda rule: rule.cost_rate)
    for rule in ranked[:1] + [rule for rule in ranked[1:] if rule.rule == "failure_based"][:1]:
        other = f"the {rule_name(rule.rule)} rule"
        if rule.rule == "failure_based":
            other = "replacing only on failure"
        noise = _noise(result, rule)
        text.append(saving(result.cost_rate, rule.cost_rate, other, noise, measures=measures))
    if not ranked:
        text.append("No rule was compared, so no saving is stated: add today's rule to “compare”.")
    return " ".join(text)


def _bound(result: PlantResult, measures: Measures) -> str:
    least = f"No policy can cost less than {measures.rate(result.lower_bound)}"
    gap = result.cost_rate - result.lower_bound
    if gap <= 4 * result.standard_error + 1e-4 * result.cost_rate:
        return f"{least}, which this one meets as far as the figures can tell."
    return (
        f"{least}, which is {percent(gap / result.cost_rate)} below this one. That is a proven "
        "limit, not a saving to expect: the cheapest policy usually lies much nearer to this one."
    )


def _systems(scenario: PlantScenario, result: PlantResult, names: set[str]) -> Table:
    measures = Measures.of(scenario)
    rows = [
        (
            own.name,
            f"{entry.count:,}",
            figure(own.cost_rate),
            percent(own.time_availability),
            figure(1 / own.visit_rate, 3) if own.visit_rate else "never",
        )
        for entry, own in zip(scenario.systems, result.systems, strict=True)
        if own.name in names
    ]
    between = measures.time_label("Time between visits to one")
    note = "A cost is for all systems of its name, without the plant's set-up and inspections."
    if len(rows) < len(result.systems):
        note += f" These are the dearest {len(rows)} of {len(result.systems):,}."
    return Table(
        ("System", "Count", measures.cost_label, "Time up", between), rows, "Systems", note
    )


def _rules(scenario: PlantScenario, result: PlantResult) -> Section | None:
    if not result.comparisons:
        return None
    measures = Measures.of(scenario)
    ranked = sorted(result.comparisons, key=lambda rule: rule.cost_rate)
    costs = [(rule_name(rule.rule).capitalize(), rule.cost_rate) for rule in ranked]
    own = "This policy", result.cost_rate
    rows = [(own[0], "", f"{figure(own[1])} ± {figure(result.standard_error, 2)}", "")]
    rows += [
        (
            name,
            levels.rule_settings(scenario, rule),
            f"{figure(cost)} ± {figure(rule.standard_error, 2)}",
            percent(rule.extra_cost),
        )
        for (name, cost), rule in zip(costs, ranked, strict=True)
    ]
    note = "Extra cost is a share of this policy's cost. Each ± is a standard error."
    columns = "Rule", "Settings", measures.cost_label, "Extra cost"
    return Section(
        "Beside simpler rules",
        plots=[bars("Cost of each", [own, *costs], measures.cost_label, first_stands_out=True)],
        tables=[Table(columns, rows, "The rules compared", note, prose=[1], chosen=0)],
    )


def _budget(scenario: PlantScenario, result: PlantResult) -> Section | None:
    if not (scenario.simulate and result.simulation):
        return None
    measures, steps = Measures.of(scenario), result.simulation.steps
    text = [simulated(scenario.simulate, result.simulation, measures)]
    if not steps:
        return Section("Budget", text)
    end = steps[0].start + scenario.simulate.horizon
    plot, table = spending_plot(steps, end, measures), spending_table(steps, end, measures)
    return Section("Budget", text, [plot], [table])


def _inputs(scenario: PlantScenario, shown: list[PlantSystem]) -> Section:
    simulate = scenario.simulate and scenario.simulate.model_copy(update={"start": None})
    compare = [rule_name(rule.rule) for rule in scenario.compare] or None
    own = inputs(
        scenario.model_copy(update={"systems": None, "simulate": simulate, "compare": compare})
    )
    apart = {"name", "count", "components"}
    systems = [
        (s.name, f"{s.count:,}", in_words(s.model_copy(update=dict.fromkeys(apart | _unset(s)))))
        for s in shown
    ]
    components = [
        (
            levels.named(scenario, system.name, c.name),
            f"{c.count:,}",
            as_given(c.preventive_cost),
            as_given(c.corrective_cost),
            in_words(c.degradation)
            + ("" if c.failure_level is None else f"; fails at {as_given(c.failure_level)}"),
        )
        for system in shown
        for c in system.components
    ][:_MOST_COMPONENTS]
    entries = sum(len(system.components) for system in scenario.systems)
    note = f"These are {len(components)} of {entries:,}. The job's scenario has them all."
    columns = "Component", "Units", "Preventive cost", "Corrective cost", "Wear"
    tables = [
        Table(("System", "Count", "Model"), systems, "Systems", prose=[2]),
        Table(columns, components, "Components", note * (entries > len(components)), [4]),
    ]
    return Section(own.title, tables=[*own.tables, *tables])


def _unset(system: PlantSystem) -> set[str]:
    return {
        name
        for name, field in PlantSystem.model_fields.items()
        if getattr(system, name) == field.default
    }
