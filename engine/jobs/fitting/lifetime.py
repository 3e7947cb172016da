"""The job of fitting lifetimes: to records, histories or exposures, together and by group."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from engine.core.arrays import Flags
from engine.core.progress import Progress
from engine.core.schema import ResultWarning
from engine.jobs.fitting.apart import fit_apart
from engine.jobs.fitting.groups import Grouping, Subset
from engine.jobs.fitting.histories import Histories
from engine.jobs.fitting.lives import fit_lives, fit_totals
from engine.jobs.fitting.records import Lifetimes, field_values
from engine.jobs.fitting.repairs import fit_histories
from engine.jobs.fitting.result import LifetimeFindings, LifetimeFitResult
from engine.jobs.fitting.scenario import DEFAULT_FAMILIES, LifetimeFitScenario

_Fitter = Callable[[Subset, Progress], LifetimeFindings]
_CLEAR_AIC = 10


def _of_mode(lives: Lifetimes, of_mode: Flags) -> Lifetimes:
    """Other failures become suspensions: midway, if they are known only to lie in an interval."""
    others = lives.failed & ~of_mode
    time = np.where(others & lives.inspected, (lives.last_working + lives.time) / 2, lives.time)
    after = None if lives.after is None else np.where(others, np.nan, lives.after)
    return Lifetimes(time, lives.failed & of_mode, lives.entry, lives.count, after)


def _fitter(scenario: LifetimeFitScenario) -> tuple[Grouping, _Fitter]:
    families = scenario.families
    if scenario.events:
        histories = Histories.of(scenario.events, scenario.from_new)
        grouping = histories.grouping(scenario.events)

        def fit(subset: Subset, progress: Progress) -> LifetimeFindings:
            return fit_histories(histories.only(*grouping.rows(subset)), families, progress)

    elif scenario.exposures:
        time, failures = (field_values(scenario.exposures, name) for name in ("time", "failures"))
        grouping = Grouping(scenario.exposures, "exposures")
        asked = ["exponential"] if families == DEFAULT_FAMILIES else families

        def fit(subset: Subset, progress: Progress) -> LifetimeFindings:
            rows, _ = grouping.rows(subset)
            return fit_totals(float(failures[rows].sum()), float(time[rows].sum()), asked, progress)

    else:
        records = scenario.records or []
        lives = Lifetimes.of(records)
        grouping = Grouping(records, "records", failed=lives.failed)

        def fit(subset: Subset, progress: Progress) -> LifetimeFindings:
            rows, of_mode = grouping.rows(subset)
            return fit_lives(_of_mode(lives, of_mode).only(rows), families, progress)

    return grouping, fit


def _about_pooling(result: LifetimeFitResult, grouping: Grouping) -> Iterator[ResultWarning]:
    classes = [group for group in result.groups if group.mode is None]
    if len(classes) < 2 or grouping.without_group or not result.fits:
        return
    # With no failure, a long enough life has a likelihood of 1, for one parameter.
    apart = sum(c.fits[0].aic if c.fits else math.inf if c.failures else 2 for c in classes)
    if apart < result.fits[0].aic - _CLEAR_AIC:
        yield ResultWarning(
            code="groups_differ",
            message="The groups have clearly different lives, so use each group's own fit. That "
            "of all together describes none of them, and can hide wear-out.",
        )


def fit_lifetime(scenario: LifetimeFitScenario, progress: Progress) -> LifetimeFitResult:
    progress(0, "Reading the records")
    grouping, fit = _fitter(scenario)
    fields = fit_apart(grouping, fit, progress)
    result = LifetimeFitResult(**fields, source=scenario.source, time_unit=scenario.time_unit)
    reading = scenario.source.warnings if scenario.source else []
    warnings = [*reading, *_about_pooling(result, grouping), *result.warnings]
    return result.model_copy(update={"warnings": warnings})
