"""Ranks the families on one set of lives, and says what to know before trusting them."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from engine.core.figures import figure
from engine.core.progress import Progress
from engine.core.schema import ResultWarning
from engine.jobs.fitting.life_families import fit_exposure, fit_family
from engine.jobs.fitting.life_sample import LifeSample
from engine.jobs.fitting.likelihood import NoFit
from engine.jobs.fitting.ranking import NOT_FITTED, Pulse, rank
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.result import LifetimeFindings, LifetimeFit

HAZARD_CODES = ("hazard_not_increasing", "wear_out_uncertain")
_FEW_FAILURES = 10
# A mean life this many times the oldest age is far beyond the data.
_FAR = 2


def _hazard_warning(fits: list[LifetimeFit], log_typical_age: float) -> ResultWarning | None:
    best = fits[0].distribution
    if best.hazard_trend() == "humped":
        before, after = best.hazard(np.exp(log_typical_age + np.array([-1e-5, 1e-5])))
        if after > before:
            return None
        message = (
            f"Under the best fit, {best.type}, the hazard no longer increases at the typical age "
            "of failure, so preventive replacement is unlikely to pay."
        )
    elif best.type == "exponential" and len(fits) == 1:
        message = (
            "The exponential assumes a hazard that does not increase, under which preventive "
            "replacement cannot pay. No other family was fitted, so wear-out is not ruled out."
        )
    elif not best.wears_out():
        message = (
            f"Under the best fit, {best.type}, the hazard does not increase with age, so "
            "preventive replacement cannot pay."
        )
    elif fits[0].allows_constant_hazard():
        shape = best.constant_hazard_shape
        reach = f"includes {shape:g}" if shape < math.inf else "has no upper end"
        return ResultWarning(
            code="wear_out_uncertain",
            message=f"The interval of the best fit's shape {reach}, so the records do not prove "
            "that the hazard increases. If it does not, preventive replacement cannot pay.",
        )
    else:
        return None
    return ResultWarning(code="hazard_not_increasing", message=message)


def _cautions(
    fits: list[LifetimeFit], failures: float, log_typical_age: float = 0
) -> Iterator[ResultWarning]:
    if failures < _FEW_FAILURES:
        yield ResultWarning(
            code="few_failures",
            message=f"Too few failures to trust a fit or the ranking: {failures:.0f}, where "
            f"{_FEW_FAILURES} is a bare minimum. Try your decision at both ends of the intervals.",
        )
    if hazard := _hazard_warning(fits, log_typical_age):
        yield hazard


def _about_ages(sample: LifeSample, best: LifetimeFit, oldest: float) -> Iterator[ResultWarning]:
    if unwatched := sample.lives.count[~sample.watched].sum():
        yield ResultWarning(
            code="no_time_observed",
            message=f"{unwatched:,.0f} of the suspensions have a time of zero, or one equal to "
            "their entry. They are counted, but have no effect on the fit.",
        )
    if best.mean_life > _FAR * oldest:
        yield ResultWarning(
            code="mean_life_beyond_data",
            message=f"The best fit's mean life, {figure(best.mean_life)}, lies far beyond the "
            f"oldest age seen, {figure(oldest)}. It rests on the choice of family, not on the "
            "records: rely on the fit only near the ages seen.",
        )


def _no_failure(exposure: float) -> ResultWarning:
    message = "There is no failure that ends a known life, so no life can be fitted."
    if exposure:
        message += (
            " If the hazard is constant, the mean life is above "
            f"{figure(exposure / -math.log(0.05))} with 95% confidence."
        )
    return ResultWarning(code=NOT_FITTED, message=message)


def fit_lives(lives: Lifetimes, families: Sequence[str], progress: Progress) -> LifetimeFindings:
    progress(0, "Reading the records")
    oldest = float(lives.time[lives.time > lives.entry].max(initial=0))
    fits: list[LifetimeFit] = []
    if lives.failed.any():
        sample = LifeSample(lives)
        fits, warnings = rank(families, partial(fit_family, sample), progress)
        if fits:
            warnings += _cautions(fits, sample.failures, sample.log_unit)
            warnings += _about_ages(sample, fits[0], oldest)
    else:
        warnings = [_no_failure(float(lives.count @ (lives.time - lives.entry)))]
    return LifetimeFindings(
        failures=round(lives.count[lives.failed].sum()),
        censored=round(lives.count[~lives.failed].sum()),
        fits=fits,
        oldest_age=oldest or None,
        warnings=warnings,
    )


def fit_totals(
    failures: float, exposure: float, families: Sequence[str], progress: Progress
) -> LifetimeFindings:
    def fit(name: str, pulse: Pulse) -> LifetimeFit:
        if name != "exponential":
            raise NoFit("totals of time and failures hold no ages")
        return fit_exposure(failures, exposure)

    fits, warnings = rank(families, fit, progress) if failures else ([], [_no_failure(exposure)])
    if fits:
        warnings += _cautions(fits, failures)
    return LifetimeFindings(failures=round(failures), censored=0, fits=fits, warnings=warnings)
