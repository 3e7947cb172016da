"""A program's cost against its interval, and its calendar."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from app.reports.shared.canvas import BLUE, INK, LINES, ORANGE, QUIET, RULE, drawing, thinned
from app.reports.shared.inputs import label
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot, warns
from app.reports.shared.wording import as_given, capitalised, counted, figure, level_figure, ordinal
from engine.jobs.program.result import ComponentPlan, IntervalCost, ProgramResult
from engine.jobs.program.scenario import ProgramScenario

_HEADROOM = 1.8
_MOST_CALENDAR_ROWS = 14
_MOST_MARKS = 60
_REPLACE, _INSPECT = "Replace at set downs", "Inspect at set downs"
_ON_WEAR = "Replace on condition"
_MARKS: dict[str, dict[str, Any]] = {
    _REPLACE: {"label": "Replace", "marker": "s", "color": BLUE},
    _INSPECT: {"label": "Inspect", "marker": "^", "color": ORANGE},
    _ON_WEAR: {"label": f"{_ON_WEAR}, on average", "marker": "o", "color": INK, "mfc": "white"},
}


def interval_figure(scenario: ProgramScenario, interval: float) -> str:
    """In full where it was given, or is a multiple of a given step."""
    return as_given(interval) if scenario.interval or scenario.search().step else figure(interval)


def interval_curve(scenario: ProgramScenario, result: ProgramResult) -> Plot:
    points = _worth_showing(result)
    intervals = [point.interval for point in points]
    with drawing(3.9) as canvas:
        axes = canvas.axes
        axes.plot(intervals, [point.cost_rate for point in points], color=INK, lw=2, label="Total")
        for (cause, _), style in zip(result.cost_breakdown, LINES, strict=True):
            costs = [getattr(point.cost_breakdown, cause) for point in points]
            if any(costs):
                axes.plot(intervals, costs, lw=1.2, label=capitalised(label(cause)), **style)
        chosen = f"Best, {interval_figure(scenario, result.interval)}"
        axes.plot(result.interval, result.cost_rate, "o", color=INK, ms=7, label=chosen)
        axes.axvline(result.interval, color=QUIET, lw=0.6)
        top = _HEADROOM * result.cost_rate or 1
        barred = [not scenario.allows(point.availability) for point in points]
        if any(barred):
            axes.fill_between(
                intervals, 0, top, where=barred, color=RULE, lw=0, label="Availability too low"
            )
        if (decades := math.log10(intervals[-1] / intervals[0])) > 1.3:
            canvas.use_log_scale(decades)
        measures = Measures.of(scenario)
        canvas.label_axes(measures.time_label("Time between downs"), measures.cost_label)
        axes.set_ylim(0, top)
        axes.grid(axis="y")
        canvas.legend()
        note = "Each interval is shown with the best decisions for that interval."
        if warns(result, "availability_binds"):
            note += " Those that cannot meet the required availability are left out."
        return canvas.finish("Cost and its parts against the interval", note)


def _worth_showing(result: ProgramResult) -> list[IntervalCost]:
    """The curve, without the ends that lie above the plot."""
    top = _HEADROOM * result.cost_rate
    inside = [i for i, point in enumerate(result.curve) if point.cost_rate <= top]
    return result.curve[max(inside[0] - 1, 0) : inside[-1] + 2] if inside else result.curve


class Work(NamedTuple):
    kind: str
    action: str


def planned_work(plan: ComponentPlan, component: Any) -> Work:
    if plan.control_limit is not None and plan.control_limit != component.failure_level:
        limit = level_figure(plan.control_limit, component.span())
        passed = "fallen below" if component.degradation.falls else "passed"
        return Work(_ON_WEAR, f"replace once its level has {passed} {limit}")
    if plan.every is None:
        return Work("Replace only after failure", "replace only after it fails")
    when = "every down" if plan.every == 1 else f"every {ordinal(plan.every)} down"
    if plan.policy == "periodic_inspection":
        return Work(_INSPECT, f"inspect at {when}, and replace if defective")
    return Work(_REPLACE, f"replace at {when}")


class _Cadence(NamedTuple):
    downs: float
    kind: str


def calendar(result: ProgramResult, work: dict[str, Work]) -> Plot:
    cadences = {
        plan.name: _Cadence(plan.every or plan.downs_per_cycle, work[plan.name].kind)
        for plan in result.components
        if work[plan.name].kind in _MARKS
    }
    rows, note = _calendar_rows(cadences)
    if unplanned := len(result.components) - len(cadences):
        note += f" Not shown: {counted(unplanned, 'component')} replaced only after a failure."
    longest = math.ceil(max((cadence.downs for _, cadence in rows), default=1))
    horizon = max(12, min(2 * longest, 24), longest)
    with drawing(1.5 + 0.26 * max(len(rows), 2)) as canvas:
        axes = canvas.axes
        for kind, style in _MARKS.items():
            marks = [
                (down, row)
                for row, (_, cadence) in enumerate(rows)
                if cadence.kind == kind
                for down in due_downs(cadence.downs, horizon)
            ]
            if marks:
                size = 6.5 if horizon <= 16 else 4.5
                axes.plot(*zip(*marks, strict=True), ls="", ms=size, **style)
        canvas.label_rows([canvas.name(name) for name, _ in rows] or ["No planned work"])
        axes.set(xlim=(0.4, horizon * 1.02 + 0.4), xlabel="Down number")
        if horizon <= 24:
            axes.set_xticks(range(1, 13) if horizon == 12 else range(2, horizon + 1, 2))
        axes.grid()
        if rows:
            canvas.legend(columns=1 if len({cadence.kind for _, cadence in rows}) > 2 else 2)
        return canvas.finish("What is due at which down", f"From all new, if nothing fails.{note}")


def _calendar_rows(cadences: dict[str, _Cadence]) -> tuple[list[tuple[str, _Cadence]], str]:
    if len(cadences) <= _MOST_CALENDAR_ROWS:
        return list(cadences.items()), ""
    groups: dict[_Cadence, list[str]] = defaultdict(list)
    for name, cadence in cadences.items():
        groups[cadence._replace(downs=round(cadence.downs))].append(name)
    kept = sorted(sorted(groups, key=lambda cadence: -len(groups[cadence]))[:_MOST_CALENDAR_ROWS])
    rows = [
        (names[0] if len(names := groups[c]) == 1 else f"{len(names):,} components", c)
        for c in kept
    ]
    note = " Components on the same calendar share a row."
    if left_out := len(cadences) - sum(len(groups[cadence]) for cadence in kept):
        note += f" Rarer calendars, of {counted(left_out, 'component')}, are left out."
    return rows, note


def due_downs(downs: float, horizon: int) -> list[int]:
    """The downs with work. Beside a far slower component, marks that would overlap are dropped."""
    cycles = int((horizon + 0.499) / downs)
    return [round(cycle * downs) for cycle in thinned(range(1, cycles + 1), _MOST_MARKS)]
