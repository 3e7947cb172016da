"""Fits one family of distributions to lifetime records, by maximum likelihood."""

import math
from functools import partial

from scipy import special

from engine.jobs.fitting.life_sample import Family, LifeSample, LikelihoodTerms
from engine.jobs.fitting.likelihood import (
    LARGE_SAMPLE,
    LOG_LIMITS,
    Intervals,
    Maximum,
    climb,
    interval,
    rate_interval,
    transformed,
)
from engine.jobs.fitting.ranking import Pulse, aic
from engine.jobs.fitting.result import LifetimeFit
from engine.models.distributions import BY_NAME, Distribution
from engine.models.distributions.exponential import Exponential


def _lifetime_fit(model: Distribution, log_likelihood: float, intervals: Intervals) -> LifetimeFit:
    return LifetimeFit(
        distribution=model,
        log_likelihood=log_likelihood,
        aic=aic(log_likelihood, len(intervals)),
        intervals=intervals,
        mean_life=model.expectation(),
        b10_life=float(model.quantile(0.1)),
    )


def _constant_rate(failures: float, exposure: float, means: list[float | None]) -> LifetimeFit:
    mean = exposure / failures
    return _lifetime_fit(Exponential(mean=mean), -failures * (math.log(mean) + 1), {"mean": means})


def fit_exposure(failures: float, exposure: float) -> LifetimeFit:
    """The exponential, with the interval of Garwood (1936) for a Poisson count."""
    counts = special.gammaincinv([failures + 1, failures], [0.975, 0.025])
    return _constant_rate(failures, exposure, (exposure / counts).tolist())


def _fit_exponential(sample: LifeSample, pulse: Pulse) -> LifetimeFit:
    lives, failures = sample.lives, sample.failures
    if not sample.found_failed:
        exposure = float(lives.count @ (lives.time - lives.entry))
        means = [rate and 1 / rate for rate in reversed(rate_interval(failures, exposure))]
        return _constant_rate(failures, exposure, means)
    sample.require_a_survivor()
    curve = partial(sample.exact.log_likelihood, Exponential, 0, pulse=pulse)
    step = 2 / math.sqrt(failures)
    peak = climb(curve, 0, 0.5, LOG_LIMITS, precision=1e-8)
    ends = interval(curve, peak, step, LOG_LIMITS, LARGE_SAMPLE)
    model = Exponential(mean=math.exp(peak.at + sample.log_unit))
    means = transformed(ends, lambda end: math.exp(end + sample.log_unit))
    return _lifetime_fit(model, sample.per_time_unit(peak.value), {"mean": means})


def _fit_two_parameters(sample: LifeSample, family: Family, pulse: Pulse) -> LifetimeFit:
    def search(terms: LikelihoodTerms) -> Maximum:
        return Maximum(family, partial(terms.log_likelihood, family, pulse=pulse))

    sample.require_a_spread()
    best = search(sample.condensed)
    value = sample.exact.log_likelihood(family, best.spread, best.scale, pulse)
    # Intervals condense less exactly. This much moves an estimate by far less than its error.
    slack = 1e-5 + 0.002 * math.sqrt(sample.found_failed)
    if not math.isclose(value, best.value, rel_tol=1e-11, abs_tol=slack):
        # The distribution is too sharp for the bins of the condensed sums.
        best = search(sample.exact)
        value = best.value
    model = best.distribution(sample.log_unit)
    ends = best.intervals(sample.failures, sample.freedom_spent)
    intervals = best.field_intervals(*ends, sample.log_unit)
    return _lifetime_fit(model, sample.per_time_unit(value), intervals)


def fit_family(sample: LifeSample, name: str, pulse: Pulse) -> LifetimeFit:
    if name == "exponential":
        return _fit_exponential(sample, pulse)
    return _fit_two_parameters(sample, BY_NAME[name], pulse)
