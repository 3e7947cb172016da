"""Fits of every registered family, and the cases in which one has no best fit."""

import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from engine.core.errors import SolveFailed
from tests.engine.families import MEMBERS, in_scipy, member
from tests.engine.fitting.samples import fit_lives, solve, warned
from tests.engine.fitting.test_lifetime import arrays, failures, log_likelihood


def records_of(given, size, seed=1):
    """With suspensions, late entry and counts."""
    life, random = in_scipy(**given), np.random.default_rng(seed)
    entry = life.ppf(random.uniform(0, 0.4, size)) * (random.random(size) < 0.5)
    age, end = (life.isf(life.sf(entry) * random.random(size) ** k) for k in (1, 3))
    columns = np.minimum(age, end), age < end, entry, random.integers(1, 4, size)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [dict(zip(("time", "failed", "entry", "count"), row, strict=True)) for row in rows]


def evenly(life, size):
    return failures(*life.ppf((np.arange(size) + 0.5) / size).tolist())


@pytest.mark.parametrize("family, narrowness", [each for each in MEMBERS if each[1] >= 0.5])
def test_a_fit_is_the_maximum_that_another_optimiser_finds(family, narrowness):
    truth = member(family, 3e4, narrowness)
    records = records_of(truth, 300)
    (fit,), data = fit_lives(records, family).fits, arrays(records)
    names, found = list(fit.intervals), fit.distribution.model_dump()

    def depth(logs):
        return -log_likelihood(data, type=family, **dict(zip(names, np.exp(logs), strict=True)))

    start, tight = np.log([truth[name] for name in names]), {"xatol": 1e-6, "fatol": 1e-9}
    with np.errstate(all="ignore"):
        other = optimize.minimize(depth, start, method="Nelder-Mead", options=tight)
    assert fit.log_likelihood == pytest.approx(-other.fun, abs=1e-6)
    assert np.log([found[name] for name in names]) == pytest.approx(other.x, abs=1e-3)
    assert fit.b10_life == pytest.approx(in_scipy(**found).ppf(0.1))
    for name, (low, high) in fit.intervals.items():
        assert low < found[name] < high
    costs = {"preventive_cost": 1, "corrective_cost": 5}
    assert solve({"kind": "age_replacement", "lifetime": found, **costs}).mean_life == fit.mean_life


@pytest.mark.parametrize(
    "family, life",
    [
        ("weibull", stats.weibull_min(5e5)),
        ("gamma", stats.gamma(3e5)),
        ("lognormal", stats.lognorm(2e-6)),
        ("lognormal", stats.lognorm(17)),
        ("loglogistic", stats.fisk(3e5)),
    ],
)
def test_a_maximum_near_a_limit_of_the_search_is_found(family, life):
    records = evenly(life, 30)
    (fit,) = fit_lives(records, family).fits
    low, high = fit.intervals["sigma" if family == "lognormal" else "shape"]
    assert low < life.args[0] < high
    assert 0 <= fit.log_likelihood - life.logpdf(arrays(records).time).sum() < 0.1


def test_only_the_released_families_are_tried_unless_others_are_named():
    fits = fit_lives(evenly(stats.gompertz(1e-4), 50)).fits
    assert {f.distribution.type for f in fits} == {"weibull", "gamma", "lognormal", "exponential"}


@pytest.mark.parametrize("size", [3, 30, 3000])
@pytest.mark.parametrize("shape", [1e-50, 1e-30, 1e-9, 0.01, 1, 4])
def test_gompertz_intervals_end_where_the_closed_form_profile_has_fallen(shape, size):
    records = evenly(stats.gompertz(shape, scale=50), size)
    times, fit = arrays(records).time, fit_lives(records, "gompertz").fits[0]

    @np.errstate(over="ignore")
    def of(log_shape, scale):
        hazards = np.exp(log_shape + times / scale) * -np.expm1(-times / scale)
        return np.sum(log_shape - math.log(scale) + times / scale - hazards)

    def at_scale(scale):
        y = times / scale
        return of(math.log(size) - special.logsumexp(y + np.log(-np.expm1(-y))), scale)

    def at_shape(shape):
        guess = math.log(times.max() / math.log1p(1 / shape))
        return -optimize.minimize_scalar(
            lambda u: -of(math.log(shape), math.exp(u)), (guess, guess + 1e-3), tol=1e-12
        ).fun

    squares = stats.chi2(size - 1).ppf([0.025, 0.975])
    of_shape = (squares - size - size * np.log(squares / size))[::-1] / 2
    of_scale = [size / 2 * np.log1p(stats.t(size - 1).ppf(0.975) ** 2 / (size - 1))] * 2
    exponential = -size * (math.log(times.mean()) + 1)
    assert fit.log_likelihood == pytest.approx(at_scale(fit.distribution.scale), abs=1e-8)
    for name, profile, falls in (
        ("shape", at_shape, of_shape),
        ("scale", at_scale, of_scale),
    ):
        for end, fall in zip(fit.intervals[name], falls, strict=True):
            if end is None:
                assert fit.log_likelihood - exponential < fall
            elif end > 1e-300:
                assert fit.log_likelihood - profile(end) == pytest.approx(fall, rel=1e-3)


@pytest.mark.parametrize(
    "records",
    [
        evenly(stats.weibull_min(0.5), 50),
        evenly(stats.weibull_min(0.97), 5000),
        records_of(member("weibull", 1e6, 0.7), 300),
        # The variance is the square of the mean, exactly as for an exponential.
        failures(1, 1, 1, 1, 6),
        [record | {"count": 10**9} for record in evenly(stats.weibull_min(0.9), 50)],
    ],
    ids=["falling", "slightly falling", "censored", "constant", "large counts"],
)
def test_a_gompertz_is_left_out_where_the_hazard_does_not_rise(records):
    result = fit_lives(records, "gompertz", "exponential")
    assert [fit.distribution.type for fit in result.fits] == ["exponential"]
    assert "suit a constant or falling one" in warned(result)["family_left_out"]
    with pytest.raises(SolveFailed, match="constant or falling"):
        fit_lives(records, "gompertz")


def test_a_gompertz_whose_hazard_barely_rises_is_fitted():
    records = evenly(stats.weibull_min(0.97), 50)
    times, (fit,) = arrays(records).time, fit_lives(records, "gompertz").fits

    def profile_slope(rate):
        """At the best shape for each rate = 1 / scale, which has a closed form."""
        growth = np.expm1(rate * times)
        return 1 / rate + times.mean() - times @ (growth + 1) / growth.sum()

    assert fit.distribution.scale == pytest.approx(
        1 / optimize.brentq(profile_slope, 1e-4, 1), rel=1e-5
    )


def test_a_gompertz_near_an_exponential_does_not_prove_wear_out():
    result = fit_lives(evenly(stats.gompertz(4), 40), "gompertz")
    assert [ends[1] for ends in result.fits[0].intervals.values()] == [None, None]
    assert "no upper end" in warned(result)["wear_out_uncertain"]
    assert not fit_lives(evenly(stats.gompertz(0.01), 40), "gompertz").warnings


def test_a_loglogistic_with_no_mean_is_left_out():
    result = fit_lives(evenly(stats.fisk(0.8), 200), "loglogistic", "lognormal")
    assert [fit.distribution.type for fit in result.fits] == ["lognormal"]
    assert "its best shape is 0.80" in warned(result)["family_left_out"]


@pytest.mark.parametrize("shape", [1.5, 1.9, 2.1, 6])
def test_a_loglogistic_hazard_falls_at_the_median_up_to_a_shape_of_2(shape):
    result = fit_lives(evenly(stats.fisk(shape), 200), "loglogistic")
    assert ("hazard_not_increasing" in warned(result)) == (shape < 2)
