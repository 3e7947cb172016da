"""A simulation's spending, step by step."""

import numpy as np

from app.reports.shared.canvas import BLUE, INK, PALE_BLUE, drawing
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot, Table
from app.reports.shared.wording import as_given, ends_short, figure, step_starts
from engine.simulation.summary import SimulationStep

_MOST_ROWS = 40


def spending_plot(steps: list[SimulationStep], end: float, measures: Measures) -> Plot:
    edges = np.array([*(step.start for step in steps), end])
    mean, low, high = np.array([(s.spend.mean, s.spend.p05, s.spend.p95) for s in steps]).T
    with drawing(3.2) as canvas:
        axes = canvas.axes
        if len(steps) <= _MOST_ROWS:
            middles = (edges[:-1] + edges[1:]) / 2
            axes.bar(middles, mean, 0.8 * np.diff(edges), color=PALE_BLUE, ec=BLUE, label="Mean")
            axes.vlines(middles, low, high, color=INK, lw=1.2, label="Nine runs in ten")
        else:
            axes.stairs(
                high, edges, baseline=low, fill=True, color=PALE_BLUE, label="Nine runs in ten"
            )
            axes.stairs(mean, edges, baseline=None, color=BLUE, label="Mean")
        canvas.label_axes(measures.time_label("Time from now"), measures.money_label("Spending"))
        axes.set_ylim(0, 1.05 * max(high.max(), mean.max()) or 1)
        axes.grid(axis="y")
        canvas.legend()
        note = "Losses from failures are not in it."
        if ends_short([step.start for step in steps], end):
            note += f" The last step is only {measures.time(as_given(end - edges[-2]))} long."
        return canvas.finish("Spending by step", note)


def spending_table(steps: list[SimulationStep], end: float, measures: Measures) -> Table:
    starts = step_starts([step.start for step in steps], end)
    columns = (
        measures.time_label("From"),
        *map(measures.money_label, ("Mean spending", "95th percentile", "Mean loss")),
        "Preventive replacements",
        "Corrective replacements",
    )
    rows = [
        (
            start,
            *(figure(money) for money in (step.spend.mean, step.spend.p95, step.loss)),
            *(figure(count, 2) for count in (step.preventive_count, step.corrective_count)),
        )
        for start, step in zip(starts, steps[:_MOST_ROWS], strict=False)
    ]
    note = "Each step's percentile is its own, so they add up to more than the whole budget."
    if len(rows) < len(steps):
        note += f" These are the first {len(rows)} of {len(steps):,} steps."
    return Table(columns, rows, "Step by step", note, dense=True)
