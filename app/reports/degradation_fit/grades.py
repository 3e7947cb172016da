"""What a report shows of a fit to condition grades."""

from itertools import cycle

import numpy as np

from app.reports.fitting.sections import span
from app.reports.shared.canvas import LINES, drawing, thinned
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot, Table
from app.reports.shared.wording import figure, percent, shorten
from engine.jobs.fitting.grade_times import GradePairs
from engine.jobs.fitting.records import Paths
from engine.jobs.fitting.result import DegradationFit
from engine.models.wear.grades import Grades, passed_through


def _names(model: Grades) -> list[str]:
    return [shorten(str(name)) for name in model.grade_names]


def in_brief(model: Grades, measures: Measures) -> str:
    new, *_, failed = _names(model)
    return (
        f"A unit takes {measures.time(sum(model.mean_times))} on average to go from grade {new} "
        f"to grade {failed}, which counts as failed. The model takes its chance of leaving a grade "
        "to be the same however long it has been there. It can be used in a replacement policy."
    )


def beside_readings(model: Grades, fit: DegradationFit, paths: Paths, measures: Measures) -> Table:
    pairs, rows = GradePairs(paths, model.grade_names), []
    for grade, (mean, ends) in enumerate(
        zip(model.mean_times, fit.intervals.values(), strict=True)
    ):
        own = pairs.before == grade
        seen = expected = None
        if own.any():
            seen = float(np.mean(pairs.after[own] == grade))
            expected = float(np.mean(np.exp(-pairs.spans[own] / mean)))
        figures = figure(mean), span(ends), f"{own.sum():,}", percent(seen), percent(expected)
        rows.append((_names(model)[grade], *figures))
    time = measures.time_label("Mean time")
    columns = ("Grade", time, "95% interval", "Read again", "Unchanged", "Expected")
    note = (
        "Of the units that were read in a grade and then read again, the share found unchanged "
        "stands beside the share that the fit expects."
    )
    return Table(columns, rows, "The time in each grade", note)


def shares_by_age(model: Grades, measures: Measures, title: str) -> Plot:
    ages = np.linspace(0, 2 * sum(model.mean_times), 60)
    shares = np.array([passed_through(age / np.array(model.mean_times))[0] for age in ages])
    reached, names = 100 * np.cumsum(shares[:, ::-1], axis=1)[:, ::-1], _names(model)
    with drawing(3.5) as canvas:
        for grade, style in zip(thinned(range(1, len(names)), len(LINES)), cycle(LINES)):
            canvas.axes.plot(ages, reached[:, grade], label=canvas.name(names[grade], 12), **style)
        canvas.label_axes(measures.time_label("Age"), "In this grade or worse (%)")
        canvas.axes.set(xlim=(0, None), ylim=(0, 100))
        canvas.axes.grid(axis="y")
        canvas.legend(columns=3)
        return canvas.finish(title)
