"""The records by themselves, drawn beside the fits."""

import math
from collections.abc import Callable
from itertools import cycle

import numpy as np

from app.reports.shared.canvas import INK, LINES, Canvas, drawing
from app.reports.shared.inputs import label
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot
from app.reports.shared.wording import capitalised, counted, figure
from engine.core.arrays import Array
from engine.jobs.fitting.histories import Histories
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.result import RepairProcess
from engine.jobs.fitting.survival import mean_cumulative, product_limit, turnbull
from engine.models.distributions import Distribution

_GREY = "#b3bdc7"
_POINTS = 80
_ENOUGH_UNITS = 10


def observed_enough(lives: Lifetimes) -> tuple[float, Lifetimes]:
    """The age from which enough units are under observation, and the records from there on.

    With late entry, one failure among the first one or two units would set the whole estimate.
    """
    lived = lives.time > lives.entry
    moments = np.concatenate([lives.time[lived], lives.entry[lived]])
    order = np.argsort(moments, kind="stable")
    at_risk = np.cumsum(np.concatenate([-lives.count[lived], lives.count[lived]])[order])
    start = float(moments[order][np.argmax(at_risk >= min(_ENOUGH_UNITS, at_risk.max() / 2))])
    later = lives.time > start
    if not lives.failed[later].any():
        return float(moments.min()), lives
    entry = np.maximum(lives.entry[later], start)
    return start, Lifetimes(lives.time[later], lives.failed[later], entry, lives.count[later])


def share_failed(
    lives: Lifetimes, models: list[Distribution], axis: str, title: str, on_paper: bool = True
) -> list[Plot]:
    """`axis` names the ages."""
    start, later = observed_enough(lives)
    end, inspected = float(lives.time.max()), lives.inspected.any()
    if inspected:
        ages, survival = turnbull(lives, start)
        note = "The data are the Turnbull estimate, at the ages at which units were seen."
    else:
        ages, survival = product_limit(later)
        note = (
            "The data are the Kaplan–Meier estimate, which allows for suspensions and late entry."
        )
    if start > 0:
        note += (
            f" Few units or none were observed from new, so shares are of those that reach "
            f"{figure(start)}."
        )
    if (survival[:-1] == 0).any():
        note += (
            f" At age {figure(ages[survival == 0][0])} every unit then under observation had "
            "failed, so the estimate says nothing of older units. The fits use them."
        )
    # A point on probability paper stands at the middle of its step.
    before = np.append(1, survival[:-1])
    placed = np.where(before - survival > 1e-6 * (1 - survival), survival, 1)
    placed = placed if inspected else (survival + before) / 2
    kept = _thin(ages)
    if kept.size < ages.size:
        note += f" It is drawn at {kept.size} of {counted(ages.size, 'failure age')}."
    ages, survival, placed = ages[kept], survival[kept], placed[kept]
    with drawing(3.6) as canvas:
        axes, shares = canvas.axes, 100 * np.concatenate([[0], 1 - survival, 1 - survival[-1:]])
        if inspected:
            size = 4.5 if ages.size < 60 else 2
            axes.plot(ages, shares[1:-1], "o", color=INK, zorder=3, ms=size, label="Data")
        else:
            axes.step([start, *ages, end], shares, where="post", color=_GREY, lw=4.5, label="Data")
        grid = np.linspace(start, end, _POINTS)
        _draw_fits(canvas, models, start, grid, lambda hazard: -100 * np.expm1(-hazard))
        canvas.label_axes(axis, "Failed (%)")
        axes.set(xlim=(0, None), ylim=(0, None))
        plots = [canvas.finish(title, note)]
    if on_paper and (inside := (placed > 1e-8) & (placed < 1)).sum() >= 2:
        plots.append(_on_weibull_paper(ages[inside], placed[inside], start, models, axis))
    return plots


def cumulative_failures(
    histories: Histories, process: RepairProcess | None, measures: Measures, title: str
) -> Plot | None:
    spells = histories.spells(renewing=histories.from_new)
    if not spells.age.size:
        return None
    ages, means = mean_cumulative(spells)
    start, end, kept = float(spells.start.min()), float(spells.end.max()), _thin(ages)
    note = "A straight line is a steady rate of failures; one that bends upward, a rising rate."
    if not histories.from_new:
        note += " Assets that are missing from the log would lower it."
    elif start > 0:
        note += f" No asset was observed from new, so it counts from age {figure(start)}."
    with drawing(3.6) as canvas:
        axes, heights = canvas.axes, [0, *means[kept], means[-1]]
        steps = [start, *ages[kept], end]
        axes.step(steps, heights, where="post", color=_GREY, lw=4.5, label="Data")
        if process:
            grid = np.linspace(start, end, _POINTS)
            expected = process.distribution.cumulative_hazard(grid)
            axes.plot(grid, expected - expected[0], lw=1.8, label="Power-law process", **LINES[0])
        clock = "Age" if histories.from_new else "Time since observation began"
        canvas.label_axes(measures.time_label(clock), "Failures per asset")
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.grid(axis="y")
        canvas.legend()
        return canvas.finish(title, note)


def _on_weibull_paper(
    ages: Array, survival: Array, start: float, models: list[Distribution], axis: str
) -> Plot:
    seen = np.log(-np.log(survival))
    low, high = seen[0] - 0.7, seen[-1] + 0.5
    margin = (ages[-1] / ages[0]) ** 0.1
    grid = np.geomspace(max(start, ages[0] / margin), ages[-1] * margin, _POINTS)
    with drawing(3.6) as canvas, np.errstate(divide="ignore", invalid="ignore"):
        axes, size = canvas.axes, 3.5 if ages.size < 60 else 2
        axes.plot(ages, seen, "o", color=INK, zorder=3, ms=size, label="Data")
        _draw_fits(canvas, models, start, grid, np.log)
        if (decades := math.log10(grid[-1] / grid[0])) > 0:
            canvas.use_log_scale(decades)
        marks = _marks(low, high)
        axes.set_yticks(list(marks.values()), [f"{figure(100 * share)}%" for share in marks])
        canvas.label_axes(axis, "Failed")
        axes.set_ylim(low, high)
        note = "This scale spreads out the early failures."
        return canvas.finish("The same on Weibull paper", note)


def _marks(low: float, high: float) -> dict[float, float]:
    """Round shares, and their heights on Weibull paper, far enough apart to label."""
    shares = [0.999, 0.99, 0.9, *(m * 10.0**-k for k in range(1, 17) for m in (5, 2, 1))]
    marks: dict[float, float] = {}
    for share in shares:
        height = math.log(-math.log1p(-share))
        room = min(marks.values(), default=math.inf) - height
        if low <= height <= high and room > (high - low) / 9:
            marks[share] = height
    return marks


def _draw_fits(
    canvas: Canvas, models: list[Distribution], start: float, ages: Array, height: Callable
) -> None:
    """`height` places a cumulative hazard, counted from the age `start`, on the vertical axis."""
    for model, style in zip(models, cycle(LINES)):
        curve = height(model.cumulative_hazard(ages) - model.cumulative_hazard(start))
        width = 1.8 if model is models[0] else 1.1
        canvas.axes.plot(ages, curve, lw=width, label=capitalised(label(model.type)), **style)
    canvas.axes.grid(axis="y")
    canvas.legend(columns=3, columnspacing=0.8, handlelength=2)


def _thin(ages: Array) -> np.ndarray:
    """Indices spread evenly by rank, by the logarithm of rank and by age."""
    if ages.size <= 3 * _POINTS:
        return np.arange(ages.size)
    picks = [
        np.linspace(0, ages.size - 1, 2 * _POINTS),
        np.geomspace(1, ages.size, _POINTS // 2) - 1,
        np.searchsorted(ages, np.linspace(ages[0], ages[-1], _POINTS)),
    ]
    return np.unique(np.rint(np.concatenate(picks)).astype(int))
