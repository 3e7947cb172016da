"""The job of fitting lifetimes: to records, histories or exposures, together and by group."""

from engine.core.progress import Progress
from engine.core.schema import ResultWarning
from engine.jobs.fitting.apart import fit_apart
from engine.jobs.fitting.groups import Subset
from engine.jobs.fitting.histories import Histories
from engine.jobs.fitting.life_data import Exposure, LifeData
from engine.jobs.fitting.lives import fit_lives, fit_totals
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.repairs import fit_histories
from engine.jobs.fitting.result import LifetimeFindings, LifetimeFitResult
from engine.jobs.fitting.scenario import DEFAULT_FAMILIES, LifetimeFitScenario

_MODES_MIDWAY = ResultWarning(
    code="other_modes_inspected",
    message="Some failures of other modes lie between two inspections, and were taken as "
    "suspensions midway. This fit is rough if most units fail within one such interval.",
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
        found = fit_lives(seen, families, progress)
        if found.fits and subset.mode is not None:
            whole = data.of(subset._replace(mode=None))
            if isinstance(whole, Lifetimes) and (whole.time != seen.time).any():
                found.warnings.append(_MODES_MIDWAY)
        return found

    return LifetimeFitResult(**fit_apart(data.grouping, fit, progress))
