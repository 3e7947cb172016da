"""The report on a maintenance program."""

from collections import defaultdict
from itertools import takewhile

from app.reports.maintenance_program import plots
from app.reports.maintenance_program.plots import Work, interval_figure
from app.reports.shared.canvas import bars
from app.reports.shared.inputs import by_cause, inputs, simulated, worth_listing
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot, Report, Section, Table, warns
from app.reports.shared.wording import counted, figure, listed, percent, quoted, saving
from engine.jobs.program.policies.degrading import Degrading
from engine.jobs.program.result import ComponentPlan, IntervalCost, ProgramComparison, ProgramResult
from engine.jobs.program.scenario import ProgramScenario
from engine.jobs.solution import SolvedJob

_MOST_BARS = 12
_NEARLY_AS_CHEAP = 0.01
_MOST_FAILED = "Time failed, worst unit"
_RULES = {
    "failure_based": ("Run to failure", "running the monitored components to failure"),
    "age_based": ("By age alone", "replacing the monitored components by age alone"),
}


def describe(job: SolvedJob[ProgramScenario, ProgramResult]) -> Report:
    scenario, result = job.scenario, job.result
    measures = Measures.of(scenario)
    plans = {plan.name: plan for plan in result.components}
    work = {c.name: plots.planned_work(plans[c.name], c) for c in scenario.components}
    dearest = sorted(result.components, key=_cost, reverse=True)
    shown = worth_listing(list(plans), [plan.name for plan in dearest])
    curve = plots.interval_curve(scenario, result) if len(result.curve) > 1 else None
    in_brief = _by_kind_of_work(result, work) if len(shown) < len(plans) else None
    tables = [in_brief, _plan_table([plans[name] for name in shown], work, measures)]
    costs = [by_cause(result.cost_breakdown, measures), _by_component(result, dearest)]
    return Report(
        subject="Maintenance program",
        headline=_headline(scenario, result),
        summary=_summary(scenario, result, work),
        key_figures=_key_figures(scenario, result),
        sections=[
            Section("The program", plots=[curve, plots.calendar(result, work)], tables=tables),
            Section("Where the money goes", plots=costs),
            _comparisons(result) if result.comparisons else None,
            inputs(scenario, shown),
        ],
    )


def _cost(plan: ComponentPlan) -> float:
    return plan.count * plan.cost_rate


def _headline(scenario: ProgramScenario, result: ProgramResult) -> str:
    measures = Measures.of(scenario)
    every = measures.every(interval_figure(scenario, result.interval))
    if scenario.clock_stops_during_down and scenario.down_duration:
        every += " of operation"
    if scenario.interval is not None:
        return f"Stopping for maintenance {every} costs {measures.rate(result.cost_rate)}"
    if _downs_never_pay(scenario, result):
        if _inspected_by_downs(scenario):
            return "At these costs, the cheapest program leaves failed units in service"
        return "At these costs, stopping for maintenance never pays"
    if warns(result, "no_availability"):
        return "At these costs, the cheapest program hardly lets the system run"
    if warns(result, "interval_on_bound"):
        return f"Stop for maintenance {every}, the end of the range searched"
    return f"Stop for maintenance {every}"


def _downs_never_pay(scenario: ProgramScenario, result: ProgramResult) -> bool:
    """Whether the search ran to its own upper bound, whose value means nothing to the reader."""
    at_top = warns(result, "interval_on_bound") and result.interval > 2 * result.curve[0].interval
    return at_top and scenario.search().max is None


def _inspected_by_downs(scenario: ProgramScenario) -> list[str]:
    return [quoted(each.name) for each in scenario.components if isinstance(each, Degrading)]


def _most_failed(program: ProgramResult | ProgramComparison) -> float:
    return max(plan.failed_share or 0 for plan in program.components)


def _key_figures(scenario: ProgramScenario, result: ProgramResult) -> dict[str, str]:
    measures = Measures.of(scenario)
    figures = {
        "Time between downs": measures.age(interval_figure(scenario, result.interval)),
        f"Cost {measures.per}": measures.money(result.cost_rate),
    }
    rival = min(result.comparisons, key=lambda each: each.cost_rate, default=None)
    if rival and rival.cost_rate > 1.001 * result.cost_rate:
        how = "by age" if rival.rule == "age_based" else "on failure"
        figures[f"Saving over replacing {how}"] = percent(1 - result.cost_rate / rival.cost_rate)
    # With no durations given it is 100% by definition, which would read as a promise.
    if result.availability < 1:
        figures["Availability"] = percent(result.availability)
    if failed := _most_failed(result):
        figures[_MOST_FAILED] = percent(failed)
    if result.empty_down_probability >= 0.001:
        work = "that only inspect" if _inspected_by_downs(scenario) else "with no work"
        figures[f"Downs {work}"] = percent(result.empty_down_probability)
    if len(figures) < 4:
        figures["Units maintained"] = f"{sum(plan.count for plan in result.components):,}"
    return figures


def _summary(scenario: ProgramScenario, result: ProgramResult, work: dict[str, Work]) -> list[str]:
    measures = Measures.of(scenario)
    cost = [f"The program costs {measures.rate(result.cost_rate)} in the long run."]
    if scenario.interval is not None:
        cost = ["This interval was given: leave it out to find the best, and see the cost curve."]
    if gave_up := _downs_never_pay(scenario, result):
        cost = [
            "The rarer the downs, the lower the cost. The figures below are for the longest "
            "interval tried: give the longest that you accept, and solve again."
        ]
    compared = {each.rule: each.cost_rate for each in result.comparisons}
    for rule in sorted(compared, key=compared.__getitem__):
        cost.append(saving(result.cost_rate, compared[rule], _RULES[rule][1], measures=measures))
    if not compared and not gave_up:
        cost.append(_against_half_the_interval(scenario, result))
    if (gap := result.optimality_gap) or warns(result, "availability_binds"):
        margin = f" by more than {percent(max(gap, 1e-5))}" if gap else ""
        cost.append(
            f"It is held back by the required availability of {percent(scenario.min_availability)}"
            f", and no program that meets that is cheaper{margin}."
        )
    actions = "The calendar below shows what is due at each."
    if len(work) <= 3:
        actions = "For " + "; for ".join(f"{quoted(n)}, {work[n].action}" for n in work) + "."
    text = [" ".join(cost), f"Each such stop is a down. {actions}{_leeway(scenario, result)}"]
    if names := _inspected_by_downs(scenario):
        text.append(
            f"Every down is also an inspection of {listed(names)}. If such a unit fails it lies "
            "failed until the next one, and availability does not count that time."
        )
    return [*text, simulated(scenario.simulate, result.simulation, measures)]


def _against_half_the_interval(scenario: ProgramScenario, result: ProgramResult) -> str:
    """With no simpler program asked for, the curve is all that there is to compare with."""
    allowed = [point for point in result.curve if scenario.allows(point.availability)]
    halved = min(allowed, key=lambda p: abs(p.interval - result.interval / 2), default=None)
    if halved is None or halved.cost_rate <= (1 + _NEARLY_AS_CHEAP) * result.cost_rate:
        return "No other program was compared, so no saving is stated."
    measures = Measures.of(scenario)
    other = f"stopping {measures.every(interval_figure(scenario, halved.interval))}"
    return saving(
        result.cost_rate, halved.cost_rate, other, lead="As a yardstick, it", measures=measures
    )


def _leeway(scenario: ProgramScenario, result: ProgramResult) -> str:
    """How far the interval can move to suit the calendar."""

    def is_near(point: IntervalCost) -> bool:
        ceiling = (1 + _NEARLY_AS_CHEAP) * result.cost_rate
        return point.cost_rate <= ceiling and scenario.allows(point.availability)

    shorter = takewhile(is_near, (p for p in result.curve[::-1] if p.interval < result.interval))
    longer = takewhile(is_near, (p for p in result.curve if p.interval > result.interval))
    near = [result.interval, *(point.interval for point in (*shorter, *longer))]
    if max(near) < 1.02 * min(near):
        return ""
    low, high = (interval_figure(scenario, end) for end in (min(near), max(near)))
    high = Measures.of(scenario).age(high)
    return (
        f" There is leeway: intervals from {low} to {high}, each with its own best decisions, "
        f"cost at most {percent(_NEARLY_AS_CHEAP)} more."
    )


def _plan_table(shown: list[ComponentPlan], work: dict[str, Work], measures: Measures) -> Table:
    columns = {
        "Component": [plan.name for plan in shown],
        "Action": [work[plan.name].action for plan in shown],
        "Units": [f"{plan.count:,}" for plan in shown],
        measures.cost_label: [figure(_cost(plan)) for plan in shown],
        measures.time_label("Mean cycle"): [figure(plan.cycle_length) for plan in shown],
        "Fails in a cycle": [percent(plan.failure_probability) for plan in shown],
        "Time failed": [percent(plan.failed_share) for plan in shown],
    }
    title = "What to do with each component"
    note = (
        "Costs are for all of a component's units. A unit that fails is replaced at the next down, "
        "and its count of downs starts again. A cycle runs from one replacement or inspection to "
        "the next."
    )
    if len(shown) < len(work):
        title = f"The {len(shown)} dearest of {len(work):,} components"
        note = f"The job's policy table has them all. {note}"
    return Table([*columns], list(zip(*columns.values(), strict=True)), title, note, prose=[1])


def _by_kind_of_work(result: ProgramResult, work: dict[str, Work]) -> Table:
    groups: dict[str, list[float]] = defaultdict(list)
    for plan in result.components:
        groups[work[plan.name].kind].append(_cost(plan))
    rows = [
        (kind, f"{len(costs):,}", figure(sum(costs)))
        for kind, costs in sorted(groups.items(), key=lambda group: -sum(group[1]))
    ]
    columns = "Work", "Components", Measures.of(result).cost_label
    return Table(columns, rows, "The program in brief")


def _by_component(result: ProgramResult, dearest: list[ComponentPlan]) -> Plot:
    rows = [(plan.name, _cost(plan)) for plan in dearest[:_MOST_BARS]]
    measures = Measures.of(result)
    note = f"The downs' set-up, {measures.money(result.cost_breakdown.setup)}, is shared by all."
    if rest := dearest[_MOST_BARS:]:
        total = measures.money(sum(map(_cost, rest)))
        note += f" Not shown: {counted(len(rest), 'cheaper component')}, at {total} in all."
    return bars("By component", rows, f"{measures.cost_label}, all units", note=note)


def _comparisons(result: ProgramResult) -> Section:
    programs: list[ProgramResult | ProgramComparison] = [result, *result.comparisons]
    names = ["This program", *(_RULES[each.rule][0] for each in result.comparisons)]
    measures = Measures.of(result)
    columns = {
        "Program": names,
        measures.time_label("Time between downs"): [figure(each.interval) for each in programs],
        "Extra cost": ["", *(percent(each.extra_cost) for each in result.comparisons)],
    }
    if any(each.availability < 1 for each in programs):
        columns["Availability"] = [percent(each.availability) for each in programs]
    if any(map(_most_failed, programs)):
        columns[_MOST_FAILED] = [percent(_most_failed(each)) for each in programs]
    rows = list(zip(*columns.values(), strict=True))
    costs = [(name, each.cost_rate) for name, each in zip(names, programs, strict=True)]
    plot = bars("Cost of each program", costs, measures.cost_label, first_stands_out=True)
    text = "In each, the components that have a control limit follow the simpler policy instead."
    table = Table([*columns], rows, "The programs compared", chosen=0)
    return Section("Beside simpler programs", [text], [plot], [table])
