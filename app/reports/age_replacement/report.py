"""The report on age replacement."""

from app.reports.shared.canvas import INK, LINES, drawing
from app.reports.shared.inputs import inputs
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot, Report, Section, Table
from app.reports.shared.wording import figure, percent, saving
from engine.jobs.age_replacement.scenario import AgeReplacementResult, AgeReplacementScenario
from engine.jobs.solution import SolvedJob


def describe(job: SolvedJob[AgeReplacementScenario, AgeReplacementResult]) -> Report:
    scenario, result = job.scenario, job.result
    cost, to_failure = result.cost_rate, result.failure_based_cost_rate
    saves, measures = cost < to_failure, Measures.of(scenario)
    return Report(
        subject="Age replacement",
        headline=_headline(scenario, result),
        summary=_summary(scenario, result),
        key_figures={
            "Replacement age": "never" if result.age is None else measures.age(result.age),
            f"Cost {measures.per}": measures.money(cost),
            "Saving over running to failure": percent(1 - cost / to_failure) if saves else "",
            "Cost if run to failure": "" if saves else measures.money(to_failure),
            "Mean life": measures.age(result.mean_life),
        },
        sections=[
            Section(
                "Cost against age",
                plots=[_curve(scenario, result)],
                beside=_table(result, measures),
            ),
            inputs(scenario),
        ],
    )


def _headline(scenario: AgeReplacementScenario, result: AgeReplacementResult) -> str:
    measures = Measures.of(scenario)
    cost = f"costs {measures.rate(result.cost_rate)}"
    if result.age is None:
        best = "Run it to failure: replacing it earlier saves nothing"
        return best if scenario.age is None else f"Running to failure {cost}"
    if scenario.age is None:
        return f"Replace it at age {measures.age(result.age)}, or when it fails if that is sooner"
    return f"Replacing at age {measures.age(result.age)} {cost}"


def _summary(scenario: AgeReplacementScenario, result: AgeReplacementResult) -> list[str]:
    text, measures = [], Measures.of(scenario)
    if scenario.age is None:
        text.append(f"This costs {measures.rate(result.cost_rate)} in the long run.")
    if result.age is not None:
        costs = result.cost_rate, result.failure_based_cost_rate
        text.append(saving(*costs, "running to failure", measures=measures))
        text.append(f"Of all units, {percent(result.failure_probability)} fail before that age.")
    best = min(result.curve, key=lambda point: point.cost_rate)
    if scenario.age is not None:
        text.append("This age was given, not optimised.")
        if best.cost_rate < 0.999 * min(result.cost_rate, result.failure_based_cost_rate):
            age = measures.age(figure(best.age, 3))
            text.append(f"An age of {age} would cost {measures.money(best.cost_rate)}.")
    if scenario.discount_rate:
        text.append("Costs are discounted: each is the steady rate of the same present value.")
    return [" ".join(text)]


def _curve(scenario: AgeReplacementScenario, result: AgeReplacementResult) -> Plot:
    points = [(point.age, point.cost_rate) for point in result.curve]
    if result.age is not None:
        points = sorted([*points, (result.age, result.cost_rate)])
    with drawing(3.4) as canvas:
        axes = canvas.axes
        axes.plot(*zip(*points, strict=True), label="Replace at this age", lw=2, **LINES[0])
        axes.axhline(result.failure_based_cost_rate, label="Run to failure", **LINES[1])
        if result.age is not None:
            label = f"{'Best' if scenario.age is None else 'Given'} age, {figure(result.age)}"
            axes.plot(result.age, result.cost_rate, "o", color=INK, ms=7, label=label)
        top = 1.6 * max(result.cost_rate, result.failure_based_cost_rate) or 1
        measures = Measures.of(scenario)
        canvas.label_axes(measures.time_label("Replacement age"), measures.cost_label)
        axes.set_ylim(0, top)
        axes.set_xlim(left=0)
        axes.grid(axis="y")
        canvas.legend()
        return canvas.finish("Beside running to failure")


def _table(result: AgeReplacementResult, measures: Measures) -> Table:
    """How much it matters to miss the age."""
    centre = result.age or result.mean_life
    nearest = (
        min(result.curve, key=lambda point: abs(point.age - share * centre))
        for share in (0.5, 0.75, 1.25, 1.5, 2)
    )
    costs = {point.age: point.cost_rate for point in nearest}
    if result.age is not None:
        costs[result.age] = result.cost_rate
    options = [(figure(age), cost) for age, cost in sorted(costs.items())]
    options.append(("Never", result.failure_based_cost_rate))
    rows = [
        (age, figure(cost), percent(cost / result.cost_rate - 1 if result.cost_rate else None))
        for age, cost in options
    ]
    chosen = len(costs) if result.age is None else sorted(costs).index(result.age)
    columns = measures.time_label("Age"), measures.cost_label, "Extra cost"
    return Table(columns, rows, "At other ages", chosen=chosen)
