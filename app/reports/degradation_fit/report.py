"""The report on a fit of wear."""

import numpy as np
from matplotlib.collections import LineCollection

from app.reports.fitting import sections as fits
from app.reports.shared.canvas import BLUE, ORANGE, drawing, thinned
from app.reports.shared.inputs import in_words, label
from app.reports.shared.page import Plot, Report, Section
from app.reports.shared.wording import as_given, capitalised, counted, figure
from engine.core.arrays import Array
from engine.jobs.fitting.records import Paths
from engine.jobs.fitting.result import DegradationFitResult, FittedWear
from engine.jobs.fitting.scenario import DegradationFitScenario
from engine.jobs.solution import SolvedJob

_MOST_PATHS = 30
_MOST_POINTS = 40
_SHARES = np.array([[0.05], [0.5], [0.95]])
_USES = {
    "gamma_process": "It can be used in a replacement policy or a maintenance program.",
    "poisson": "It can be used in a replacement policy.",
}


def describe(job: SolvedJob[DegradationFitScenario, DegradationFitResult]) -> Report:
    scenario, result = job.scenario, job.result
    models = [fit.degradation for fit in result.fits]
    best = models[0]
    paths, _ = scenario.paths()
    oldest = float(paths.time.max())
    low, middle, high = map(figure, best.level_quantiles(_SHARES, np.array([oldest]))[:, 0])
    drawn = _sample(paths)
    note = ""
    if sum(map(len, drawn)) < paths.time.size:
        note = (
            f"The plots show {len(drawn)} of {counted(result.units, 'unit')}, at up to "
            f"{_MOST_POINTS} readings each. The fits use all the readings."
        )
    initial = scenario.initial
    inputs = {
        "Ages": f"{figure(paths.time.min(), 6)} to {figure(oldest, 6)}",
        "Levels": f"{figure(paths.level.min(), 6)} to {figure(paths.level.max(), 6)}",
        "Level when new": "from the readings" if initial is None else as_given(initial),
        "Families asked for": ", ".join(map(label, scenario.families or ())) or "all",
    }
    plots = [_plot(model, drawn, oldest, best=model is best) for model in models]
    return Report(
        subject="Wear fit",
        headline=f"Model the wear as a {label(best.type)}" + " process" * (best.type == "poisson"),
        summary=[
            f"By age {figure(oldest)}, the oldest seen, a typical unit reaches level {middle}, "
            f"and nine in ten lie between {low} and {high}. {fits.verdict(models, result.fits)} "
            + _USES.get(best.type, "It can be used in a maintenance program."),
            f"The fit is: {in_words(best, 4)}.",
        ],
        key_figures={
            "Units": f"{result.units:,}",
            "Readings": f"{paths.time.size:,}",
            f"Typical level at age {figure(oldest)}": middle,
        },
        sections=[
            Section("The data beside the fits", [note], plots, [fits.ranking(models, result.fits)]),
            *fits.closing_sections("degradation", best, inputs, result.source),
        ],
    )


def _sample(paths: Paths) -> list[Array]:
    """Some units' paths, as rows of age and level."""
    edges = np.append(np.flatnonzero(paths.first), paths.time.size)
    units = thinned(range(edges.size - 1), _MOST_PATHS)
    rows = (thinned(range(edges[unit], edges[unit + 1]), _MOST_POINTS) for unit in units)
    return [np.column_stack([paths.time[each], paths.level[each]]) for each in rows]


def _plot(model: FittedWear, drawn: list[Array], oldest: float, best: bool) -> Plot:
    ages = oldest * np.linspace(0.001, 1, 50) ** 1.5
    low, middle, high = model.level_quantiles(_SHARES, ages)
    with drawing(3.3) as canvas:
        axes = canvas.axes
        axes.add_collection(LineCollection(drawn, color="#8794a1", lw=0.7, label="Units"))
        if lone := [path[0] for path in drawn if len(path) == 1]:
            axes.plot(*np.transpose(lone), ".", color="#8794a1")
        axes.plot(ages, middle, color=BLUE, lw=2.2, label="Median")
        axes.plot(ages, low, color=ORANGE, lw=1.6, ls="--", label="5% and 95%")
        axes.plot(ages, high, color=ORANGE, lw=1.6, ls="--")
        axes.set(xlabel="Age", ylabel="Level", xlim=(0, None))
        canvas.legend(columns=3, handlelength=1.8)
        return canvas.finish(capitalised(label(model.type)) + (", the best fit" if best else ""))
