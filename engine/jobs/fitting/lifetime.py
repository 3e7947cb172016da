"""The job of fitting lifetimes: to records, histories or exposures, together and by group."""

import math
from collections.abc import Iterator

from engine.core.progress import Progress
from engine.core.schema import ResultWarning
from engine.jobs.fitting.apart import fit_apart
from engine.jobs.fitting.groups import Grouping, Subset
from engine.jobs.fitting.histories import Histories
from engine.jobs.fitting.life_data import Exposure, LifeData
from engine.jobs.fitting.lives import fit_lives, fit_totals
from engine.jobs.fitting.repairs import fit_histories
from engine.jobs.fitting.result import LifetimeFindings, LifetimeFitResult
from engine.jobs.fitting.scenario import DEFAULT_FAMILIES, LifetimeFitScenario

_CLEAR_AIC = 10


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
    data, families = LifeData(scenario), scenario.families

    def fit(subset: Subset, progress: Progress) -> LifetimeFindings:
        seen = data.of(subset)
        if isinstance(seen, Histories):
            return fit_histories(seen, families, progress)
        if isinstance(seen, Exposure):
            asked = ["exponential"] if families == DEFAULT_FAMILIES else families
            return fit_totals(seen.failures, seen.time, asked, progress)
        return fit_lives(seen, families, progress)

    result = LifetimeFitResult(**fit_apart(data.grouping, fit, progress), source=scenario.source)
    reading = scenario.source.warnings if scenario.source else []
    warnings = [*reading, *_about_pooling(result, data.grouping), *result.warnings]
    return result.model_copy(update={"warnings": warnings})
