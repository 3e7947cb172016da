"""Fits and ranks the families of wear.

Every family gives a density to the same thing, the gains between each unit's successive readings,
so their AICs can be compared.
"""

from collections.abc import Iterator

import numpy as np

from engine.core.progress import Progress
from engine.core.schema import ResultWarning
from engine.jobs.fitting.apart import fit_apart
from engine.jobs.fitting.grade_times import GradePairs, about_grades, fit_grades
from engine.jobs.fitting.groups import Grouping, Subset
from engine.jobs.fitting.power_law import fit_power_law
from engine.jobs.fitting.processes import fit_gamma_process, fit_poisson, fit_wiener
from engine.jobs.fitting.ranking import NOT_FITTED, rank
from engine.jobs.fitting.readings import Readings
from engine.jobs.fitting.records import Paths, RowLabel
from engine.jobs.fitting.result import DegradationFindings, DegradationFit, DegradationFitResult
from engine.jobs.fitting.scenario import DegradationFitScenario
from engine.models.wear.power_law import PowerLaw

_FITTERS = {
    "gamma_process": fit_gamma_process,
    "wiener": fit_wiener,
    "power_law": fit_power_law,
    "poisson": fit_poisson,
}
_FEW_UNITS = 5
_FEW_GAINS = 20


def _about_readings(wear: Readings, fitted: set[str]) -> Iterator[tuple[str, str]]:
    units = wear.units
    if units < _FEW_UNITS or wear.gains.size < _FEW_GAINS:
        yield (
            "few_readings",
            f"Too few readings to trust a fit or the ranking (units: {units:,}; gains between "
            f"readings: {wear.gains.size:,}). Try your decision at both ends of the intervals.",
        )
    if wear.reversals:
        deepest = int(wear.gains.argmin())
        yield (
            f"readings_{wear.backward}",
            f"{wear.reversals:,} of the readings {wear.backward}, most of all "
            f"{wear.place(deepest)}, by {-wear.gains[deepest]:g}. That was taken as chance. If a "
            "unit was repaired or replaced, give its new life a new name and count its time "
            "from 0.",
        )
    if wear.ties and "gamma_process" in fitted:
        yield (
            "readings_stay_level",
            f"{wear.ties:,} of the readings stay level, which a gamma process never does. It was "
            f"fitted as wear that is read in steps of {wear.resolution:g}.",
        )
    if wear.repeats:
        yield "repeated_readings", f"{wear.repeats:,} exact repeats of a reading were counted once."
    if lone := len(wear.paths.names) - units:
        yield (
            "single_readings",
            f"{lone:,} of the units have one reading, which shows no gain. Give a new unit's level "
            "as 'initial' to use those read after age 0.",
        )


def _about_initial(wear: Readings, fitted: set[str]) -> Iterator[tuple[str, str]]:
    if not wear.initial_is_known and fitted != {"poisson"}:
        yield (
            "initial_estimated",
            "No unit was read at time 0, so each model's 'initial' is traced back from later "
            "readings. If you know a new unit's level, give it as 'initial' and fit again.",
        )
    typical_wear = wear.gains.sum() / wear.units
    if wear.new_levels.size and np.abs(wear.new_levels - wear.initial).mean() > typical_wear / 20:
        low, high = sorted(map(wear.as_read, (wear.new_levels.min(), wear.new_levels.max())))
        yield (
            "initial_varies",
            f"Readings at time 0 range from {low:g} to {high:g}, and the models start every unit "
            f"at {wear.as_read(wear.initial):g}.",
        )


def _about_power_law(fits: list[DegradationFit]) -> Iterator[tuple[str, str]]:
    for fit in fits:
        model = fit.degradation
        if not isinstance(model, PowerLaw):
            continue
        if model.tail_index() < 1.000001:
            yield (
                "infinite_mean_life",
                "Under the power_law fit so many units wear slowly that the mean life is infinite "
                "(the rate's shape × the exponent is at most 1). No scenario accepts it: use "
                "another family.",
            )
        low, high = fit.intervals["exponent"]
        bends = (low is not None and low > 1.1) or (high is not None and high < 0.9)
        if bends and len(fits) > 1:
            yield (
                "wear_not_steady",
                f"Wear {'speeds up' if model.exponent > 1 else 'slows'} with age (exponent "
                f"{model.exponent:.3g}). Only power_law follows that; the other families assume a "
                "steady mean rate.",
            )


def _fit_measured(
    scenario: DegradationFitScenario, paths: Paths, initial: float | None, progress: Progress
) -> tuple[list[DegradationFit], list[ResultWarning]]:
    wear = Readings(paths, initial, scenario.falls)
    if not wear.gains.sum() > 1e-100:
        message = (
            "The levels stay level, move the wrong way, or change by no more than their rounding. "
            "If the wear is real, give it as the change since new, in a smaller unit."
        )
        return [], [ResultWarning(code=NOT_FITTED, message=message)]
    counts = wear.whole and not wear.falls
    suitable = [name for name in _FITTERS if name != "poisson" or counts]
    fits, warnings = rank(
        scenario.families or suitable, lambda name, pulse: _FITTERS[name](wear, pulse), progress
    )
    if fitted := {str(fit.degradation.type) for fit in fits}:
        cautions = (
            *_about_readings(wear, fitted),
            *_about_initial(wear, fitted),
            *_about_power_law(fits),
        )
        warnings += (ResultWarning(code=code, message=message) for code, message in cautions)
    return fits, warnings


def _fit_graded(
    names: list[RowLabel], paths: Paths, progress: Progress
) -> tuple[list[DegradationFit], list[ResultWarning]]:
    pairs = GradePairs(paths, names)
    fits, warnings = rank(["grades"], lambda name, pulse: fit_grades(pairs, pulse), progress)
    cautions = about_grades(pairs, fits[0]) if fits else ()
    return fits, [*warnings, *(ResultWarning(code=code, message=text) for code, text in cautions)]


def fit_degradation(scenario: DegradationFitScenario, progress: Progress) -> DegradationFitResult:
    progress(0, "Reading the records")
    paths, initial = scenario.paths()
    grouping = Grouping(scenario.readings, "readings", paths.unit_of_rows())

    def fit(subset: Subset, progress: Progress) -> DegradationFindings:
        progress(0, "Finding the gains")
        own = paths.only(grouping.rows(subset)[0])
        whole = own if initial is None else own.from_new(initial)
        if not whole.spans.any():
            fits: list[DegradationFit] = []
            message = "No unit has readings at two times, so no wear can be seen."
            warnings = [ResultWarning(code=NOT_FITTED, message=message)]
        elif scenario.grades:
            fits, warnings = _fit_graded(scenario.grades, whole, progress)
        else:
            fits, warnings = _fit_measured(scenario, own, initial, progress)
        return DegradationFindings(units=len(own.names), fits=fits, warnings=warnings)

    return DegradationFitResult(**fit_apart(grouping, fit, progress))
