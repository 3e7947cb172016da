"""The report on a lifetime fit."""

from app.reports.fitting import sections as fits
from app.reports.fitting.parameters import estimates
from app.reports.lifetime_fit.plots import cumulative_failures, share_failed
from app.reports.shared.inputs import in_words, label
from app.reports.shared.measures import Measures
from app.reports.shared.page import Plot, Report, Section, Table
from app.reports.shared.wording import NOT_APPLICABLE, as_given, capitalised, figure, shorten
from engine.jobs.fitting.groups import EVERYTHING, Subset
from engine.jobs.fitting.histories import Histories
from engine.jobs.fitting.life_data import Exposure, LifeData
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.result import LifetimeFindings, LifetimeFit, LifetimeFitResult
from engine.jobs.fitting.scenario import LifetimeFitScenario
from engine.jobs.solution import SolvedJob
from engine.models.distributions import Distribution

_Seen = Lifetimes | Histories | Exposure


def describe(job: SolvedJob[LifetimeFitScenario, LifetimeFitResult]) -> Report:
    scenario, result = job.scenario, job.result
    measures, data = Measures.of(scenario, result), LifeData(scenario)
    seen, model, apart = data.of(EVERYTHING), _recommended(result), fits.apart(result)
    figures = {"Failures": f"{result.failures:,}"}
    if apart:
        headline = "Model each group's life apart"
        summary = ["The table gives each group's best fit. No one life describes them all."]
    elif result.repairs and result.use == "repairs":
        headline = f"Model the failures as a power-law process: {in_words(model, 4)}"
        summary, figures = [result.advice or ""], {"Failures": f"{result.repairs.failures:,}"}
        figures["Trend"] = capitalised(result.repairs.trend)
    elif model:
        headline, best = f"Model the life as {in_words(model, 4)}", result.fits[0]
        summary = [_about_life(result, seen, measures), result.advice or ""]
        figures = {
            "Mean life": measures.age(best.mean_life),
            "10% have failed by age": measures.age(best.b10_life),
        } | figures
    else:
        headline, summary = "No one life describes these failures", [result.advice or ""]
    if not scenario.exposures and (apart or result.use != "repairs"):
        figures["Suspensions"] = f"{result.censored:,}"
    by_group = {group.name: _recommended(group) for group in result.groups}
    return Report(
        subject="Lifetime fit",
        headline=headline,
        summary=summary,
        key_figures=figures | {"Groups": f"{len(by_group):,}" if by_group else ""},
        sections=[
            _groups(result, data, measures),
            _repairs(result, seen, measures),
            _lives(result, seen, measures),
            fits.to_paste(_how_to_paste(result), None if apart else model, by_group),
            fits.inputs_section(_inputs(scenario, seen, measures), result.source),
        ],
    )


def _recommended(found: LifetimeFindings) -> Distribution | None:
    if found.repairs and found.use == "repairs":
        return found.repairs.distribution
    return found.fits[0].distribution if found.fits and (found.use or not found.advice) else None


def _about_life(result: LifetimeFitResult, seen: _Seen, measures: Measures) -> str:
    best, models = result.fits[0], [fit.distribution for fit in result.fits]
    text = (
        f"One unit in ten fails by age {measures.age(best.b10_life)}, and the mean life is "
        f"{measures.age(best.mean_life)}. "
    )
    if isinstance(seen, Exposure):
        return text + "Totals hold no ages, so they cannot show whether units wear out."
    text += f"{_ageing(best)} {fits.verdict(models, result.fits)}"
    oldest = result.oldest_age if isinstance(seen, Histories) else float(seen.time.max())
    if oldest and best.mean_life > oldest:
        text += f" No unit was seen past age {measures.age(oldest)}: longer lives are extrapolated."
    return text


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


def _life_plots(
    found: LifetimeFindings, seen: _Seen, measures: Measures, group: str | None = None
) -> list[Plot]:
    if isinstance(seen, Exposure) or not found.fits:
        return []
    models = [fit.distribution for fit in found.fits]
    lives, axis = (
        (seen, "Age") if isinstance(seen, Lifetimes) else (seen.lives(), "Time since repair")
    )
    title = group or "Share failed by each age"
    return share_failed(lives, models, measures.time_label(axis), title, on_paper=not group)


def _lives(result: LifetimeFitResult, seen: _Seen, measures: Measures) -> Section | None:
    if not result.fits:
        return None
    models = [fit.distribution for fit in result.fits]
    rows = [
        (capitalised(label(fit.distribution.type)), figure(fit.b10_life), figure(fit.mean_life))
        for fit in result.fits
    ]
    tables = [
        fits.ranking(models, result.fits),
        Table(("Family", "10% failed by", "Mean life"), rows, measures.time_label("Lives")),
    ]
    title, text = "The fit" if isinstance(seen, Exposure) else "The data beside the fits", ""
    if isinstance(seen, Histories):
        title = "The times between failures"
        text = "These fits take every repair to leave the asset as good as new."
    title += ", all together" * bool(result.groups)
    return Section(title, [text], _life_plots(result, seen, measures), tables)


def _repairs(result: LifetimeFitResult, seen: _Seen, measures: Measures) -> Section | None:
    if not isinstance(seen, Histories):
        return None
    process, text, table = result.repairs, "", None
    if process:
        text = "The power-law process takes every repair to leave the asset as old as it was."
        chance = process.trend_p_value
        tested = "too few failures to test" if chance is None else f"p = {figure(chance, 2)}"
        rows = [
            (capitalised(name), figure(value), fits.span(ends))
            for name, value, ends in estimates(dict(process.distribution), process.intervals)
        ]
        note = (
            f"The failures expected by age t are (t / scale)^shape. Trend: {process.trend} "
            f"({tested}). Oldest age seen: {measures.age(process.oldest_age)}."
        )
        table = Table(
            ("Parameter", "Estimate", "95% interval"), rows, "The power-law process", note
        )
    plot = cumulative_failures(seen, process, measures, "Mean cumulative number of failures")
    title = "Failures as the assets age" + ", all together" * bool(result.groups)
    return Section(title, [text], [plot], beside=table)


def _group_row(found: LifetimeFindings) -> tuple[str, ...]:
    model, lives = _recommended(found), (NOT_APPLICABLE,) * 2
    if model is None:
        words = "None"
    elif found.use == "repairs":
        words = f"Power-law process: {fits.parameters(model, found.repairs)}"
    else:
        best = found.fits[0]
        words = f"{capitalised(label(model.type))}: {fits.parameters(model, best)}"
        lives = figure(best.b10_life), figure(best.mean_life)
    return words, f"{found.failures:,}", *lives


def _groups(result: LifetimeFitResult, data: LifeData, measures: Measures) -> Section | None:
    if not result.groups:
        return None
    drawn, note = fits.drawn_groups(result.groups)
    plots: list[Plot | None] = []
    for group in drawn:
        seen, title = data.of(Subset(group.name, group.group, group.mode)), shorten(group.name)
        if isinstance(seen, Histories) and group.use != "fits":
            plots.append(cumulative_failures(seen, group.repairs, measures, title))
        else:
            plots += _life_plots(group, seen, measures, title)
    columns = ("Group", "Best fit (95% intervals)", "Failures", "10% failed by", "Mean life")
    rows = [(shorten(group.name), *_group_row(group)) for group in result.groups]
    table = Table(columns, rows, measures.time_label("Lives"), prose=[1])
    text = [note * bool(plots)]
    if any(group.mode for group in result.groups):
        text.append(
            "A mode's fit is the life that a unit would have if it could fail no other way."
        )
    return Section("Each group", text, plots, [table, fits.group_warnings(result.groups)])


def _how_to_paste(result: LifetimeFitResult) -> list[str]:
    text = [f"Paste {'one of these' if result.groups else 'this'} into a scenario as “lifetime”."]
    if any(found.use == "repairs" for found in (result, *result.groups)):
        text.append(
            "A power-law process suits only a “periodic_replacement” component, which is repaired "
            "between replacements."
        )
    elif result.oldest_age and not result.groups:
        text.append(
            f"Give an age replacement “oldest_age” {as_given(result.oldest_age)} too, so that it "
            "warns of an age far beyond these records."
        )
    return text


def _inputs(scenario: LifetimeFitScenario, seen: _Seen, measures: Measures) -> dict[str, str]:
    rows = {capitalised(scenario.listing): f"{len(getattr(scenario, scenario.listing)):,}"}
    if isinstance(seen, Exposure):
        return rows | {"Time in service": measures.age(figure(seen.time, 6))}
    span = f"{figure(seen.time.min(), 6)} to {measures.age(figure(seen.time.max(), 6))}"
    if isinstance(seen, Histories):
        rows["Assets"] = f"{seen.first.sum():,}"
        rows["Ages" if seen.from_new else "Times since observation began"] = span
    else:
        found_failed = seen.count[seen.inspected].sum()
        rows["Ages"] = span
        rows["Units first observed after new"] = f"{seen.count[seen.entry > 0].sum():,.0f}"
        rows["Failures found at an inspection"] = f"{found_failed:,.0f}" if found_failed else ""
    return rows | {"Families asked for": ", ".join(map(label, scenario.families))}
