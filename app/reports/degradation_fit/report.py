"""The report on a fit of wear."""

import numpy as np

from app.reports.degradation_fit import grades
from app.reports.degradation_fit.plots import SHARES, beside_paths, thinning_note
from app.reports.fitting import sections as fits
from app.reports.shared.inputs import in_words, label
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot, Report, Section, Table
from app.reports.shared.wording import capitalised, figure, shorten
from engine.jobs.fitting.groups import Grouping, Subset
from engine.jobs.fitting.records import Paths
from engine.jobs.fitting.result import (
    DegradationFindings,
    DegradationFitResult,
    FittedWear,
    MeasuredWear,
)
from engine.jobs.fitting.scenario import DegradationFitScenario
from engine.jobs.solution import SolvedJob
from engine.models.wear.grades import Grades

_USES = {
    "gamma_process": "It can be used in a replacement policy or a maintenance program.",
    "poisson": "It can be used in a replacement policy.",
}


def describe(job: SolvedJob[DegradationFitScenario, DegradationFitResult]) -> Report:
    scenario, result = job.scenario, job.result
    measures, (paths, initial) = Measures.of(scenario, result), scenario.paths()
    models, best = [fit.degradation for fit in result.fits], _best(result)
    counts = {"Units": f"{result.units:,}", "Readings": f"{paths.time.size:,}"}
    title, section = "The data beside the fits" + ", all together" * bool(result.groups), None
    if isinstance(best, Grades):
        headline = "Model the wear as condition grades"
        summary = [grades.in_brief(best, measures)]
        figures = counts | {"Mean life": measures.age(sum(best.mean_times))}
        whole = paths if initial is None else paths.from_new(initial)
        table = grades.beside_readings(best, result.fits[0], whole, measures)
        plot = grades.shares_by_age(best, measures, "Share of new units that reach each grade")
        section = Section(title, plots=[plot], tables=[table])
    elif best:
        oldest = float(paths.time.max())
        typical, low, high = _levels_at(best, oldest)
        headline = f"Model the wear as a {label(best.type)}" + " process" * (best.type == "poisson")
        summary = [
            f"By age {measures.age(oldest)}, the oldest seen, a typical unit reaches level "
            f"{typical}, and nine in ten lie between {low} and {high}. "
            f"{fits.verdict(models, result.fits)} "
            + _USES.get(best.type, "It can be used in a maintenance program."),
            f"The fit is: {in_words(best, 4)}.",
        ]
        figures = counts | {f"Typical level at age {measures.age(oldest)}": typical}
        plots = [
            _plot(m, paths, measures, capitalised(label(m.type)) + ", the best fit" * (m is best))
            for m in models
        ]
        section = Section(title, [thinning_note(paths)], plots, [fits.ranking(models, result.fits)])
    if fits.apart(result):
        headline, best = "Model each group's wear apart", None
        summary = ["The table gives each group's best fit. No one model describes them all."]
        figures = counts
    advice = (
        f"Paste {'one of these' if result.groups else 'this'} into a scenario as “degradation”."
    )
    return Report(
        subject="Wear fit",
        headline=headline,
        summary=summary,
        key_figures=figures,
        sections=[
            _groups(scenario, result, paths, measures),
            section,
            fits.to_paste([advice], best, {group.name: _best(group) for group in result.groups}),
            fits.inputs_section(_inputs(scenario, paths, measures), result.source),
        ],
    )


def _best(found: DegradationFindings) -> FittedWear | None:
    return found.fits[0].degradation if found.fits else None


def _levels_at(model: MeasuredWear, age: float) -> list[str]:
    """The median, and the two between which nine in ten lie."""
    low, middle, high = sorted(model.level_quantiles(SHARES, np.array([age]))[:, 0])
    return [figure(level) for level in (middle, low, high)]


def _plot(model: FittedWear, paths: Paths, measures: Measures, title: str) -> Plot:
    if isinstance(model, Grades):
        return grades.shares_by_age(model, measures, title)
    return beside_paths(model, paths, measures, title)


def _groups(
    scenario: DegradationFitScenario, result: DegradationFitResult, paths: Paths, measures: Measures
) -> Section | None:
    if not result.groups:
        return None
    grouping = Grouping(scenario.readings, "readings", paths.unit_of_rows())
    drawn, note = fits.drawn_groups(result.groups)
    plots = []
    for group in drawn:
        own = paths.only(grouping.rows(Subset(group.name, group.group, None))[0])
        plots.append(_plot(group.fits[0].degradation, own, measures, shorten(group.name)))
    rows = []
    for group in result.groups:
        words = "None"
        if model := _best(group):
            words = f"{capitalised(label(model.type))}: {fits.parameters(model, group.fits[0])}"
        rows.append((shorten(group.name), words, f"{group.units:,}"))
    table = Table(("Group", "Best fit (95% intervals)", "Units"), rows, prose=[1])
    return Section("Each group", [note], plots, [table, fits.group_warnings(result.groups)])


def _inputs(scenario: DegradationFitScenario, paths: Paths, measures: Measures) -> dict[str, str]:
    ages = f"{figure(paths.time.min(), 6)} to {measures.age(figure(paths.time.max(), 6))}"
    initial = "from the readings" if scenario.initial is None else in_words(scenario.initial)
    if scenario.grades:
        return {
            "Time covered": measures.age(figure(np.ptp(paths.time), 6)),
            "Grades, from new to failed": in_words(scenario.grades),
            "Grade at time 0": "" if scenario.initial is None else initial,
        }
    levels = -paths.level if scenario.falls else paths.level
    return {
        "Ages": ages,
        "Levels": f"{figure(levels.min(), 6)} to {figure(levels.max(), 6)}",
        "With wear the level": "falls" * scenario.falls,
        "Level when new": initial,
        "Families asked for": ", ".join(map(label, scenario.families or ())) or "all",
    }
