"""The report on a lifetime fit."""

import math
from collections.abc import Callable
from itertools import cycle

import numpy as np

from app.reports.fitting import sections as fits
from app.reports.shared.canvas import INK, LINES, Canvas, drawing
from app.reports.shared.inputs import in_words, label
from app.reports.shared.page import Plot, Report, Section, Table
from app.reports.shared.wording import capitalised, counted, figure
from engine.core.arrays import Array
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.result import LifetimeFit, LifetimeFitResult
from engine.jobs.fitting.scenario import LifetimeFitScenario
from engine.jobs.fitting.survival import product_limit
from engine.jobs.solution import SolvedJob
from engine.models.distributions import Distribution

_GREY = "#b3bdc7"
_POINTS = 80
_ENOUGH_UNITS = 10


def describe(job: SolvedJob[LifetimeFitScenario, LifetimeFitResult]) -> Report:
    scenario, result = job.scenario, job.result
    best = result.fits[0]
    models = [fit.distribution for fit in result.fits]
    lives = Lifetimes.of(scenario.records)
    oldest = float(lives.time.max())
    summary = (
        f"One unit in ten fails by age {figure(best.b10_life)}, and the mean life is "
        f"{figure(best.mean_life)}. {_ageing(best)} {fits.verdict(models, result.fits)}"
    )
    if best.mean_life > oldest:
        summary += f" No unit was seen past age {figure(oldest)}: longer lives are extrapolated."
    lives_by_family = [
        (capitalised(label(fit.distribution.type)), figure(fit.b10_life), figure(fit.mean_life))
        for fit in result.fits
    ]
    tables = [
        fits.ranking(models, result.fits),
        Table(("Family", "10% failed by", "Mean life"), lives_by_family, "Lives"),
    ]
    inputs = {
        "Records": f"{len(scenario.records):,}",
        "Ages": f"{figure(lives.time.min(), 6)} to {figure(oldest, 6)}",
        "Units first observed after new": f"{lives.count[lives.entry > 0].sum():,.0f}",
        "Families asked for": ", ".join(map(label, scenario.families)),
    }
    return Report(
        subject="Lifetime fit",
        headline=f"Model the life as {in_words(best.distribution, 4)}",
        summary=[summary],
        key_figures={
            "Mean life": figure(best.mean_life),
            "10% have failed by age": figure(best.b10_life),
            "Failures": f"{result.failures:,}",
            "Suspensions": f"{result.censored:,}",
        },
        sections=[
            Section("The data beside the fits", plots=_plots(lives, models), tables=tables),
            *fits.closing_sections("lifetime", best.distribution, inputs, result.source),
        ],
    )


def _ageing(fit: LifetimeFit) -> str:
    trend = fit.distribution.hazard_trend()
    if trend == "constant":
        return "Under this model old units fail no more than new, so early replacement cannot pay."
    if trend == "humped":
        return "Under this model the risk of failure first rises with age, and later falls."
    if fit.allows_constant_hazard():
        return "The records leave open whether the risk of failure rises with age."
    if trend == "rising":
        return "The risk of failure rises with age, so early replacement may pay."
    return "The risk of failure falls with age, so early replacement cannot pay."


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


def _plots(lives: Lifetimes, models: list[Distribution]) -> list[Plot]:
    start, lives = observed_enough(lives)
    ages, survival = product_limit(lives)
    end = float(lives.time.max())
    note = "The data are the Kaplan–Meier estimate, which allows for suspensions and late entry."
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
    midway = (survival + np.append(1, survival[:-1])) / 2
    kept = _thin(ages)
    if kept.size < ages.size:
        note += f" It is drawn at {kept.size} of {counted(ages.size, 'failure age')}."
    ages, survival, midway = ages[kept], survival[kept], midway[kept]
    with drawing(3.6) as canvas:
        axes, shares = canvas.axes, 100 * np.concatenate([[0], 1 - survival, 1 - survival[-1:]])
        axes.step([start, *ages, end], shares, where="post", color=_GREY, lw=4.5, label="Data")
        grid = np.linspace(start, end, _POINTS)
        _draw_fits(canvas, models, start, grid, lambda hazard: -100 * np.expm1(-hazard))
        axes.set(ylabel="Failed (%)", xlim=(0, None), ylim=(0, None))
        plots = [canvas.finish("Share failed by each age", note)]
    if (inside := (midway > 0) & (midway < 1)).sum() >= 2:
        plots.append(_on_weibull_paper(ages[inside], midway[inside], start, models))
    return plots


def _on_weibull_paper(
    ages: Array, survival: Array, start: float, models: list[Distribution]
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
        axes.set(ylabel="Failed", ylim=(low, high))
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
    canvas.axes.set_xlabel("Age")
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
