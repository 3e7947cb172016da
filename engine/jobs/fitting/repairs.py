"""Fits histories of assets in two ways: as times between failures, and as a power-law process.

That process (Crow 1974) takes a repair to leave the asset as old as it was. With h and H the hazard
and cumulative hazard of a Weibull, failures at ages t in spells watched from s to T have the
log-likelihood Σ log h(t) - Σ (H(T) - H(s)).
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

import numpy as np

from engine.core.progress import Progress
from engine.core.schema import ResultWarning
from engine.jobs.fitting.histories import END, Histories, Spells
from engine.jobs.fitting.life_families import fit_family
from engine.jobs.fitting.life_sample import LifeSample
from engine.jobs.fitting.likelihood import Maximum, NoFit
from engine.jobs.fitting.lives import HAZARD_CODES, fit_lives
from engine.jobs.fitting.ranking import Pulse, attempt
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.result import LifetimeFindings, RepairProcess
from engine.jobs.fitting.sums import totals
from engine.jobs.fitting.trend import TrendTest, advice, find_trend
from engine.models.distributions.weibull import Weibull

# A standard normal score that chance passes once in a thousand fits.
_CLEAR_SCORE = 3.1


def _fit_process(spells: Spells, trend: TrendTest, pulse: Pulse) -> RepairProcess:
    oldest, failures = float(spells.end.max()), spells.age.size
    if spells.age.min() == oldest:
        raise NoFit("every failure is at the greatest age seen; add when each asset was last seen")
    ends, starts = np.log(spells.end / oldest), np.log(spells.start / spells.end)
    log_ages = float(np.log(spells.age / oldest).sum())

    @lru_cache(maxsize=1)
    def log_exposure(shape: float) -> float:
        pulse()
        return float(np.log(np.exp(shape * ends) @ -np.expm1(shape * starts)))

    def log_likelihood(spread: float, scale: float) -> float:
        shape = math.exp(-spread)
        expected = float(np.exp(log_exposure(shape) - shape * scale))
        return shape * (log_ages - failures * scale) - failures * spread - expected

    best, log_unit = Maximum(Weibull, log_likelihood), math.log(oldest)
    return RepairProcess(
        distribution=Weibull.model_validate(best.distribution(log_unit)),
        intervals=best.field_intervals(*best.intervals(failures, spent=0), log_unit),
        trend=trend.direction,
        trend_p_value=trend.p_value,
        failures=failures,
        log_likelihood=best.value - log_ages - failures * log_unit,
        oldest_age=oldest,
    )


def _look_exponential(lives: Lifetimes, pulse: Pulse) -> bool:
    if not lives.failed.any():
        return False
    fit = attempt(partial(fit_family, LifeSample(lives), "weibull", pulse))
    return not isinstance(fit, str) and fit.allows_constant_hazard()


def _assets_differ(spells: Spells, process: RepairProcess) -> bool:
    """The score test of Dean and Lawless (1989), for counts that vary more than a Poisson's."""
    hazard = process.distribution.cumulative_hazard
    expected = totals(spells.asset, hazard(spells.end) - hazard(spells.start))
    counts = np.bincount(spells.asset[spells.spell], minlength=expected.size)
    excess = ((counts - expected) ** 2 - counts).sum()
    return bool(excess > max(_CLEAR_SCORE * math.sqrt(2 * expected @ expected), 0.2 * counts.sum()))


def _about_histories(histories: Histories, spells: Spells) -> Iterator[tuple[str, str]]:
    assets = int(histories.first.sum())
    if unended := assets - np.unique(histories.asset[histories.event == END]).size:
        yield (
            "no_end_of_observation",
            f"{unended:,} of {assets:,} assets have no 'end', so the time since their last event "
            "is left out. That makes lives look short, and can show wear-out that is not there. "
            "Add when each was last seen.",
        )
    if not histories.from_new:
        yield (
            "never_failed_missing",
            "The times are not ages from new, so only those after an asset's first failure or "
            "renewal are lives. Assets that never failed are missing from the fit: if there are "
            "many, the fleet lasts longer than it says.",
        )
    if ties := int((spells.gap == 0).sum()):
        yield (
            "simultaneous_failures",
            f"{ties:,} of the failures fall at the same time as another of the same asset. Each "
            "counts in the power-law process, but together they end only one life.",
        )


def fit_histories(
    histories: Histories, families: Sequence[str], progress: Progress
) -> LifetimeFindings:
    lives, spells = histories.lives(), histories.spells()
    found = fit_lives(lives, families, progress)
    pulse = partial(progress, 1, "Fitting the power-law process")
    ended = bool((histories.event[histories.last] == END).all())
    timed = histories.from_new and spells.age.size > 0
    trend = find_trend(spells, lambda: ended and timed and _look_exponential(lives, pulse))
    cautions, process = list(_about_histories(histories, spells)), None
    if timed:
        fit = attempt(partial(_fit_process, spells, trend, pulse))
        if isinstance(fit, str):
            cautions.append(("repairs_left_out", f"The power-law process cannot be fitted: {fit}."))
        elif _assets_differ(spells, process := fit):
            cautions.append(
                (
                    "assets_differ",
                    "Some assets fail far more often than others. The fits describe an average "
                    "asset, may hide wear-out, and have intervals that are too narrow. Give "
                    "assets that are alike a 'group'.",
                )
            )
    use, words, warnings = None, None, found.warnings
    if found.fits or process:
        use, words = advice(trend, bool(found.fits), process is not None)
        if trend.direction != "none":
            # What the times between failures say of replacement no longer holds.
            warnings = [warning for warning in warnings if warning.code not in HAZARD_CODES]
            message = (
                f"The rate of failures is {trend.direction}, so the times between them are not "
                "alike. A replacement age from their fits may promise a saving that is not there."
            )
            cautions.insert(0, ("trend_in_failures", message))
    warnings = [*(ResultWarning(code=code, message=text) for code, text in cautions), *warnings]
    return found.model_copy(
        update={"repairs": process, "use": use, "advice": words, "warnings": warnings}
    )
