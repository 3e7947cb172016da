"""A plan's spending and failures by period, and the state of its assets."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from app.reports.shared.canvas import BLUE, INK, LINES, ORANGE, PALE_BLUE, Canvas, drawing
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot
from app.reports.shared.wording import capitalised, counted, quoted
from engine.jobs.renewal_plan.result import ClassProfile, RenewalPlanResult
from engine.jobs.renewal_plan.scenario import RenewalPlanScenario

_BAND: dict[str, Any] = {"fill": True, "color": PALE_BLUE, "lw": 0, "zorder": 0.9}
_PALE: dict[str, Any] = {"color": PALE_BLUE, "edgecolor": BLUE, "lw": 0.6}
_HATCHED: dict[str, Any] = {"color": "white", "edgecolor": ORANGE, "hatch": "//////", "lw": 0.6}
_MOST_BARS = 40
# A budget further above all spending would flatten the bars.
_BUDGET_IN_VIEW = 4


class PeriodPlots:
    def __init__(self, scenario: RenewalPlanScenario, result: RenewalPlanResult) -> None:
        self._periods, self._measures = result.periods, Measures.of(scenario)
        self._edges = np.array([*(period.start for period in result.periods), scenario.horizon])
        self._across = f"{capitalised(self._measures.units)} from now"
        years = [_as_year(period.date) for period in result.periods if period.date]
        self._is_dated = len(years) == len(result.periods) > 1 and years[-1] - years[0] > 2.5
        if self._is_dated:
            self._edges, self._across = np.array([*years, 2 * years[-1] - years[-2]]), "Year"

    def _of(self, field: str) -> list[float]:
        return [getattr(period, field) for period in self._periods]

    def _band(self, canvas: Canvas, field: str) -> None:
        spreads = [getattr(period, field) for period in self._periods]
        low, high = ([getattr(each, end) for each in spreads] for end in ("p05", "p95"))
        canvas.axes.stairs(high, self._edges, baseline=low, label="Nine runs in ten", **_BAND)

    def _line(self, canvas: Canvas, values: Sequence[float], name: str, **style: Any) -> None:
        canvas.axes.stairs(values, self._edges, baseline=None, label=name, lw=1.6, **style)

    def _finish(self, canvas: Canvas, up: str, title: str, note: str, columns: int = 2) -> Plot:
        axes = canvas.axes
        canvas.label_axes(self._across, up)
        axes.use_sticky_edges = False
        axes.autoscale_view()
        axes.set(xlim=self._edges[[0, -1]], ylim=(0, axes.get_ylim()[1]))
        if axes.dataLim.ymax <= 0:
            axes.set_ylim(0, 1)
        if self._is_dated:
            axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
        axes.grid(axis="y")
        if columns:
            canvas.legend(columns)
        return canvas.finish(title, note)

    def against_budget(self) -> Plot:
        planned, corrective = self._of("preventive_spend"), self._of("corrective_spend")
        budgets = [budget for budget in self._of("budget") if budget is not None]
        note = "Means. Corrective spending is paid outside the budget." if budgets else "Means."
        with drawing(3.4) as canvas:
            starts, widths = self._edges[:-1], np.diff(self._edges)
            if len(planned) <= _MOST_BARS:
                bar = canvas.axes.bar
                bar(starts + 0.3 * widths, planned, 0.42 * widths, color=BLUE, label="Planned")
                bar(
                    starts + 0.72 * widths,
                    corrective,
                    0.34 * widths,
                    label="Corrective",
                    **_HATCHED,
                )
            else:
                self._line(canvas, planned, "Planned", **LINES[0])
                self._line(canvas, corrective, "Corrective", **LINES[1])
            most = max(planned + corrective)
            if budgets and min(budgets) > _BUDGET_IN_VIEW * most > 0:
                note += " The budget lies far above both."
            elif budgets:
                self._line(canvas, budgets, "Budget", color=INK, linestyle=(0, (2, 1)))
            title = "Spending against the budget" if budgets else "Planned and corrective spending"
            return self._finish(canvas, self._measures.money_label("Spending"), title, note, 3)

    def all_spending(self) -> Plot:
        both = np.add(self._of("preventive_spend"), self._of("corrective_spend")).tolist()
        with drawing(3.4) as canvas:
            self._band(canvas, "spend")
            self._line(canvas, both, "Mean", **LINES[0])
            note = "Planned and corrective together, without the further loss from failures."
            up = self._measures.money_label("Spending")
            return self._finish(canvas, up, "All the money to be found", note)

    def failures(self) -> Plot:
        with drawing(3.5) as canvas:
            self._line(canvas, self._of("failure_count"), "With the plan", **LINES[0])
            self._band(canvas, "failures")
            self._line(canvas, self._of("failure_based_count"), "With no plan", **LINES[1])
            note = "With no plan, every asset is run to failure."
            title = "Failures with and without the plan"
            return self._finish(canvas, "Failures in a period", title, note)

    def budget_prices(self) -> Plot:
        with drawing(3.1) as canvas:
            canvas.axes.stairs(self._of("budget_price"), self._edges, fill=True, color=BLUE)
            note = "The saving is at present value, after paying for the extra work."
            title = "What one more unit of budget is worth"
            return self._finish(canvas, "Saving for each unit", title, note, 0)


def _as_year(day: date) -> float:
    return day.year + (day.month - 1 + (day.day - 1) / 31) / 12


def profile(state: ClassProfile, measures: Measures) -> Plot:
    bands, rows = state.bands, np.arange(len(state.bands))
    with drawing(1.25 + min(0.24 * max(len(bands), 3), 0.17 * len(bands) + 1)) as canvas:
        axes = canvas.axes
        axes.barh(rows - 0.2, [band.now for band in bands], 0.4, label="Today", **_PALE)
        later = [band.at_horizon for band in bands]
        axes.barh(rows + 0.2, later, 0.4, color=BLUE, label="At the horizon")
        canvas.label_rows([canvas.name(band.label, 18) for band in bands])
        up = measures.time_label("Age") if state.measure == "age" else state.measure.capitalize()
        canvas.label_axes("Assets", up)
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
        axes.grid(axis="x")
        canvas.legend()
        note = f"Failed today, and so in no band: {state.failed_now:,}." * (state.failed_now > 0)
        return canvas.finish(f"{quoted(state.name)}: {counted(state.count, 'asset')}", note)
