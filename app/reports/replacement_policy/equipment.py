"""The parts of a report about the system itself: its failures, its period and its forecast."""

import math
from itertools import takewhile
from typing import Any

from app.reports.shared.canvas import INK, LINES, QUIET, drawing
from app.reports.shared.diagram import block_diagram
from app.reports.shared.forecast import spending_plot, spending_table
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot, Section, Table
from app.reports.shared.wording import as_given, figure, listed, ordinal, percent, quoted, roughly
from engine.jobs.replacement.decisions import DecisionRequest
from engine.jobs.replacement.result import PeriodCost, ReplacementResult
from engine.jobs.replacement.scenario import ReplacementScenario

_NEARLY_AS_CHEAP = 0.01
_HEADROOM = 1.8
# Below this, a share of time is lost in the rounding of the long-run figures.
_LEAST_KNOWN = 1e-10


def period_of(scenario: ReplacementScenario, result: ReplacementResult) -> float:
    """A result of stored format 1 has none of its own."""
    return result.period or scenario.period_range[0]


def period_figure(scenario: ReplacementScenario, period: float) -> str:
    """In full where it was given, or is a multiple of a given step."""
    search = scenario.period_search
    return figure(period, 3) if search and not search.step else as_given(period)


def share_down(availability: float) -> str:
    """With the digits that tell one safety level from the next."""
    down = 1 - availability
    return figure(100 * down, 2) + "%" if 1e-7 <= down < 1e-5 else percent(down)


def spares(scenario: ReplacementScenario) -> int:
    """How many units may fail, whichever they are, with the system still up."""
    return scenario.blocks().fewest_to_fail([c.count for c in scenario.components]) - 1


def assumption(scenario: ReplacementScenario) -> str:
    if scenario.failures == "noticed":
        return (
            "A system failure is taken to be noticed at once: it calls an inspection, and the "
            "system is restored there and then."
        )
    return "A system failure is taken to stay hidden until the next inspection."


def system_section(scenario: ReplacementScenario, result: ReplacementResult) -> Section:
    counts = {component.name: component.count for component in scenario.components}
    diagram = scenario.structure and block_diagram(scenario.structure, counts)
    text = [_duty(scenario), _time_down(scenario, result)]
    if any(scenario.blocks().spare):
        text.append(
            "The units are taken to fail independently. A common cause, such as a shared supply or "
            "the same mistake made on each, is left out, and can leave a redundant system down "
            "several times as long."
        )
    table = _reliability(scenario, result)
    if diagram:
        return Section("The system", text, [diagram], beside=table)
    return Section("The system", text, tables=[table])


def _duty(scenario: ReplacementScenario) -> str:
    if not scenario.duty or scenario.duty == scenario.units:
        return ""
    return (
        f"The units run {scenario.duty} at a time, of {scenario.units}. "
        "They take turns, and a unit does not wear while it stands by."
    )


def _time_down(scenario: ReplacementScenario, result: ReplacementResult) -> str:
    if scenario.failures == "noticed" or result.time_availability is None:
        return ""
    down = 1 - result.time_availability
    odds = f"less than 1 in {figure(1 / _LEAST_KNOWN)}"
    if down >= _LEAST_KNOWN:
        odds = f"1 in {roughly(1 / down)}"
        odds = f"{figure(down, 3)}, or {odds}" if down >= 1e-5 else odds
    return (
        f"The system is down for {share_down(result.time_availability)} of the time. If it is a "
        "protective system, that share is its mean probability of failure on demand (PFD): "
        f"{odds}."
    )


def _reliability(scenario: ReplacementScenario, result: ReplacementResult) -> Table:
    rate, measures = result.system_failure_rate, Measures.of(scenario)
    rows = [("Inspections that find the system down", share_down(result.availability))]
    if result.time_availability is not None and scenario.failures == "hidden":
        rows.append(("Share of time down", share_down(result.time_availability)))
    if rate and rate * period_of(scenario, result) >= _LEAST_KNOWN:
        between = measures.age(roughly(1 / rate))
        rows.append(("Mean time between system failures", between))
    return Table((), rows, "How reliable it is")


def period_section(scenario: ReplacementScenario, result: ReplacementResult) -> Section | None:
    if len(result.curve) < 2:
        return None
    measures, period = Measures.of(scenario), period_of(scenario, result)
    shown = {
        point.period: point
        for share in (0.25, 0.5, 1, 2, 4)
        for point in [min(result.curve, key=lambda p: abs(math.log(p.period / period / share)))]
    }
    columns = [measures.time_label("Period"), "Extra cost", "Time down"]
    rows = [
        (
            period_figure(scenario, point.period),
            percent(point.cost_rate / (result.cost_rate or 1) - 1)
            if point.period != period
            else "",
            share_down(point.time_availability),
        )
        for point in shown.values()
    ]
    width = 2 if scenario.failures == "noticed" else 3
    others = [row[:width] for row in rows]
    table = Table(columns[:width], others, "At other periods", chosen=list(shown).index(period))
    text, plot = _leeway(scenario, result), _period_curve(scenario, result)
    return Section("How often to inspect", [text], [plot], beside=table)


def _leeway(scenario: ReplacementScenario, result: ReplacementResult) -> str:
    def is_near(point: PeriodCost) -> bool:
        return point.cost_rate <= (1 + _NEARLY_AS_CHEAP) * result.cost_rate

    best = period_of(scenario, result)
    shorter = takewhile(is_near, (p for p in result.curve[::-1] if p.period < best))
    longer = takewhile(is_near, (p for p in result.curve if p.period > best))
    near = [best, *(point.period for point in (*shorter, *longer))]
    if max(near) < 1.02 * min(near):
        return ""
    low, high = (period_figure(scenario, end) for end in (min(near), max(near)))
    return (
        f"There is leeway: periods from {low} to {Measures.of(scenario).age(high)}, each with its "
        f"own best policy, cost at most {percent(_NEARLY_AS_CHEAP)} more."
    )


def _period_curve(scenario: ReplacementScenario, result: ReplacementResult) -> Plot:
    measures, best = Measures.of(scenario), period_of(scenario, result)
    top = _HEADROOM * result.cost_rate
    inside = [at for at, point in enumerate(result.curve) if point.cost_rate <= top]
    points = result.curve[max(inside[0] - 1, 0) : inside[-1] + 2]
    with drawing(3.2) as canvas:
        axes, periods = canvas.axes, [point.period for point in points]
        axes.plot(
            periods, [point.cost_rate for point in points], lw=2, label="Least cost", **LINES[0]
        )
        label = f"Best, {period_figure(scenario, best)}"
        axes.plot(best, result.cost_rate, "o", color=INK, ms=7, label=label)
        axes.axvline(best, color=QUIET, lw=0.6)
        if (decades := math.log10(periods[-1] / periods[0])) > 1.3:
            canvas.use_log_scale(decades)
        canvas.label_axes(measures.time_label("Time between inspections"), measures.cost_label)
        axes.set_ylim(0, top or 1)
        axes.grid(axis="y")
        canvas.legend()
        return canvas.finish("Cost against the period", "Each has the best policy for that period.")


def forecast_section(
    scenario: ReplacementScenario, result: ReplacementResult, table: Any
) -> Section | None:
    asked, simulation = scenario.simulate, result.simulation
    if not (asked and simulation and (asked.start or simulation.steps)):
        return None
    measures, today = Measures.of(scenario), ""
    if asked.start:
        (decision,) = table.decide(DecisionRequest(readings=[asked.start])).decisions
        due = [
            f"the {ordinal(place)} unit of " * (len(flags) > 1) + quoted(name)
            for name, flags in decision.replace.items()
            for place, flag in enumerate(flags, start=1)
            if flag
        ]
        today = "On today's readings, nothing is to be replaced yet."
        if due:
            cost = measures.money(decision.cost_now)
            today = f"On today's readings, replace {listed(due)} now, for {cost}."
    if not (steps := simulation.steps):
        return Section("The forecast", [today])
    end = asked.warm_up + asked.horizon
    plot = spending_plot(steps, end, measures)
    return Section("The forecast", [today], [plot], [spending_table(steps, end, measures)])
