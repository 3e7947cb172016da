"""Units' measured wear, drawn beside a fit."""

import numpy as np
from matplotlib.collections import LineCollection

from app.reports.shared.canvas import BLUE, ORANGE, drawing, thinned
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot
from app.reports.shared.wording import counted
from engine.core.arrays import Array
from engine.jobs.fitting.records import Paths
from engine.jobs.fitting.result import MeasuredWear

SHARES = np.array([[0.05], [0.5], [0.95]])
_MOST_PATHS = 30
_MOST_POINTS = 40


def _sample(paths: Paths) -> list[Array]:
    """Some units' paths, as rows of age and level."""
    edges = np.append(np.flatnonzero(paths.first), paths.time.size)
    units = thinned(range(edges.size - 1), _MOST_PATHS)
    rows = (thinned(range(edges[unit], edges[unit + 1]), _MOST_POINTS) for unit in units)
    return [np.column_stack([paths.time[each], paths.level[each]]) for each in rows]


def thinning_note(paths: Paths) -> str:
    drawn = _sample(paths)
    return (
        f"The plots show {len(drawn)} of {counted(len(paths.names), 'unit')}, at up to "
        f"{_MOST_POINTS} readings each. The fits use all the readings."
    ) * (sum(map(len, drawn)) < paths.time.size)


def beside_paths(model: MeasuredWear, paths: Paths, measures: Measures, title: str) -> Plot:
    drawn = [path * (1, model.direction) for path in _sample(paths)]
    ages = paths.time.max() * np.linspace(0.001, 1, 50) ** 1.5
    low, middle, high = model.level_quantiles(SHARES, ages)
    with drawing(3.3) as canvas:
        axes = canvas.axes
        axes.add_collection(LineCollection(drawn, color="#8794a1", lw=0.7, label="Units"))
        if lone := [path[0] for path in drawn if len(path) == 1]:
            axes.plot(*np.transpose(lone), ".", color="#8794a1")
        axes.plot(ages, middle, color=BLUE, lw=2.2, label="Median")
        axes.plot(ages, low, color=ORANGE, lw=1.6, ls="--", label="5% and 95%")
        axes.plot(ages, high, color=ORANGE, lw=1.6, ls="--")
        canvas.label_axes(measures.time_label("Age"), "Level")
        axes.set_xlim(0, None)
        canvas.legend(columns=3, handlelength=1.8)
        return canvas.finish(title)
