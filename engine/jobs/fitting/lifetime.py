"""Maximum likelihood for lifetimes (Meeker and Escobar 1998).

With f the density and S the survival function, a failure at t contributes f(t) / S(entry) and a
suspension S(t) / S(entry), each raised to its count. Ages are first divided by the geometric mean
of the failures' ages, so that the choice of unit changes nothing.
"""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from engine.core.progress import Progress
from engine.core.schema import ResultWarning
from engine.jobs.fitting.likelihood import Intervals, Maximum, NoSpread, rate_interval
from engine.jobs.fitting.ranking import Pulse, aic, rank
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.result import LifetimeFit, LifetimeFitResult
from engine.jobs.fitting.scenario import LifetimeFitScenario
from engine.jobs.fitting.sums import Weighted
from engine.models.distributions import BY_NAME, Distribution
from engine.models.distributions.exponential import Exponential

_FEW_FAILURES = 10
_BLOCK = 100_000
Family = type[Distribution]


class _Terms(NamedTuple):
    """The log-likelihood's terms, at logarithms of scaled ages."""

    densities: Weighted
    survivals: Weighted
    """Suspensions with their counts, and entries with minus theirs."""

    def log_likelihood(self, family: Family, spread: float, scale: float, pulse: Pulse) -> float:
        pulse()
        points, weights = self.densities
        total = weights @ family.standard_log_density(points - scale, spread)
        points, weights = self.survivals
        for start in range(0, points.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            hazards = family.standard_cumulative_hazard(points[block] - scale, spread)
            total -= weights[block] @ hazards
            pulse()
        return float(total)


class _Sample:
    def __init__(self, lives: Lifetimes) -> None:
        self.lives = lives
        self.watched = lives.time > lives.entry
        self.last_seen = lives.time[self.watched].max()
        self.failure_ages = Weighted.tally(lives.time[lives.failed], lives.count[lives.failed])
        ages, counts = self.failure_ages
        self.failures = float(counts.sum())
        self.log_unit = float(np.average(np.log(ages), weights=counts))
        # One degree if a failure ends the records; next to none if most units outlast them.
        share_failing = self.failures / float(lives.count[self.watched].sum())
        self.freedom_spent = 1 if ages[-1] >= self.last_seen else share_failing

    @cached_property
    def exact(self) -> _Terms:
        lives = self.lives
        suspended, late = self.watched & ~lives.failed, self.watched & (lives.entry > 0)
        ages = np.concatenate([lives.time[suspended], lives.entry[late]])
        counts = np.concatenate([lives.count[suspended], -lives.count[late]])
        return _Terms(
            Weighted(np.log(self.failure_ages.points) - self.log_unit, self.failure_ages.weights),
            Weighted.tally(np.log(ages) - self.log_unit, counts),
        )

    @cached_property
    def condensed(self) -> _Terms:
        return _Terms(self.exact.densities.condensed(), self.exact.survivals.condensed())

    def require_a_spread(self) -> None:
        """Refuse records whose likelihood has no bound: a spike at one age explains them all."""
        if self.failure_ages.points[0] < self.last_seen:
            return
        cause = (
            "the only failure is at the longest time"
            if self.failures == 1
            else "all failures are at one time, and no unit is known to have lasted longer"
        )
        raise NoSpread(f"{cause}, so the records show no spread; add failures at other ages")


def _lifetime_fit(model: Distribution, log_likelihood: float, intervals: Intervals) -> LifetimeFit:
    return LifetimeFit(
        distribution=model,
        log_likelihood=log_likelihood,
        aic=aic(log_likelihood, len(intervals)),
        intervals=intervals,
        mean_life=model.expectation(),
        b10_life=float(model.quantile(0.1)),
    )


def _fit_exponential(sample: _Sample) -> LifetimeFit:
    lives, failures = sample.lives, sample.failures
    exposure = float(lives.count @ (lives.time - lives.entry))
    mean = exposure / failures
    means = [rate and 1 / rate for rate in reversed(rate_interval(failures, exposure))]
    return _lifetime_fit(Exponential(mean=mean), -failures * (math.log(mean) + 1), {"mean": means})


def _fit_family(sample: _Sample, family: Family, pulse: Pulse) -> LifetimeFit:
    def search(terms: _Terms) -> Maximum:
        return Maximum(family, partial(terms.log_likelihood, family, pulse=pulse))

    sample.require_a_spread()
    best = search(sample.condensed)
    value = sample.exact.log_likelihood(family, best.spread, best.scale, pulse)
    if not math.isclose(value, best.value, rel_tol=1e-11, abs_tol=1e-5):
        # The distribution is too sharp for the bins of the condensed sums.
        best = search(sample.exact)
        value = best.value
    model = best.distribution(sample.log_unit)
    ends = best.intervals(sample.failures, sample.freedom_spent)
    intervals = best.field_intervals(*ends, sample.log_unit)
    return _lifetime_fit(model, value - sample.failures * sample.log_unit, intervals)


def _hazard_warning(sample: _Sample, fits: list[LifetimeFit]) -> ResultWarning | None:
    best = fits[0].distribution
    if best.hazard_trend() == "humped":
        before, after = best.hazard(np.exp(sample.log_unit + np.array([-1e-5, 1e-5])))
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


def _cautions(sample: _Sample, fits: list[LifetimeFit]) -> Iterator[ResultWarning]:
    if sample.failures < _FEW_FAILURES:
        yield ResultWarning(
            code="few_failures",
            message=f"Too few failures to trust a fit or the ranking: {sample.failures:.0f}, where "
            f"{_FEW_FAILURES} is a bare minimum. Try your decision at both ends of the intervals.",
        )
    if hazard := _hazard_warning(sample, fits):
        yield hazard
    if unwatched := sample.lives.count[~sample.watched].sum():
        yield ResultWarning(
            code="no_time_observed",
            message=f"{unwatched:,.0f} of the suspensions have a time of zero, or one equal to "
            "their entry. They are counted, but have no effect on the fit.",
        )


def fit_lifetime(scenario: LifetimeFitScenario, progress: Progress) -> LifetimeFitResult:
    progress(0, "Reading the records")
    sample = _Sample(Lifetimes.of(scenario.records))

    def fit(name: str, pulse: Pulse) -> LifetimeFit:
        if name == "exponential":
            return _fit_exponential(sample)
        return _fit_family(sample, BY_NAME[name], pulse)

    fits, left_out = rank(scenario.families, fit, progress)
    reading = scenario.source.warnings if scenario.source else []
    return LifetimeFitResult(
        failures=round(sample.failures),
        censored=round(sample.lives.count[~sample.lives.failed].sum()),
        fits=fits,
        source=scenario.source,
        warnings=[*reading, *left_out, *_cautions(sample, fits)],
    )
