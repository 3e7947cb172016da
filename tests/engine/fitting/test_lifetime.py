import numpy as np
import pytest
from scipy import optimize, stats

from engine.core.errors import InvalidInput, SolveFailed
from engine.jobs import catalog
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.survival import product_limit
from tests.engine.fitting.samples import LIVES, fit_lives, frozen, lives, warned


def failures(*times):
    return [{"time": time, "failed": True} for time in times]


def suspended(time, count=1):
    return {"time": time, "failed": False, "count": count}


def arrays(records):
    return Lifetimes.of(catalog.parse({"kind": "lifetime_fit", "records": records}).records)


def log_likelihood(data, **model):
    life = frozen(**model)
    terms = np.where(data.failed, life.logpdf(data.time), life.logsf(data.time))
    return data.count @ (terms - life.logsf(data.entry))


def assert_is_maximum(records, fit, nudge=1e-5):
    data, model = arrays(records), fit.distribution.model_dump()
    best = log_likelihood(data, **model)
    assert fit.log_likelihood == pytest.approx(best, rel=1e-10)
    assert fit.aic == pytest.approx(2 * (len(model) - 1) - 2 * best)
    for name in fit.intervals:
        for factor in (1 - nudge, 1 + nudge):
            assert log_likelihood(data, **{**model, name: model[name] * factor}) < best


@pytest.mark.parametrize("family", LIVES)
def test_simulated_lives_give_back_their_parameters(family):
    records = lives(family, 8000, np.random.default_rng(1))
    result = fit_lives(records)
    assert result.fits[0].distribution.type == family
    assert result.fits[0].distribution.model_dump(exclude={"type"}) == pytest.approx(
        LIVES[family], rel=0.05
    )
    assert result.failures == sum(record["failed"] for record in records) == 8000 - result.censored
    assert [fit.aic for fit in result.fits] == sorted(fit.aic for fit in result.fits)
    for fit in result.fits:
        assert_is_maximum(records, fit)


@pytest.mark.parametrize("family", LIVES)
@pytest.mark.long
def test_intervals_cover_the_truth_about_95_percent_of_the_time(family):
    random = np.random.default_rng(2)
    fits = [fit_lives(lives(family, 50, random), family).fits[0] for _ in range(100)]
    for name, truth in LIVES[family].items():
        covered = sum(fit.intervals[name][0] < truth < fit.intervals[name][1] for fit in fits)
        assert 89 <= covered <= 99


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal"])
def test_an_interval_ends_where_the_profile_has_fallen_as_far_as_a_normal_samples(family):
    records = lives(family, 25, np.random.default_rng(3))
    fit, data = fit_lives(records, family).fits[0], arrays(records)
    model, size = fit.distribution.model_dump(), data.failed.sum()
    freedom = size - (1 if data.failed[data.time.argmax()] else data.failed.mean())
    squares = stats.chi2(freedom).ppf([0.025, 0.975])
    of_shape = squares - size - size * np.log(squares / size)
    of_scale = [size * np.log1p(stats.t(freedom).ppf(0.975) ** 2 / freedom)] * 2
    ratios = {"shape": of_shape, "sigma": of_shape[::-1], "scale": of_scale, "mu": of_scale}
    for name, other in (list(fit.intervals), list(fit.intervals)[::-1]):
        for end, ratio in zip(fit.intervals[name], ratios[name], strict=True):
            profile = optimize.minimize_scalar(
                lambda x, name=name, other=other, end=end: (
                    -log_likelihood(data, **{**model, name: end, other: x})
                ),
                bounds=(model[other] / 5, model[other] * 5),
            )
            fall = fit.log_likelihood + profile.fun
            assert 2 * fall == pytest.approx(ratio, rel=1e-4)


@pytest.mark.parametrize("size", [2, 5, 40])
def test_a_complete_lognormal_sample_gets_the_exact_intervals(size):
    logs = np.random.default_rng(7).normal(6, 0.5, size)
    found = fit_lives(failures(*np.exp(logs).tolist()), "lognormal").fits[0].intervals
    sigma = np.sqrt(size * logs.var() / stats.chi2(size - 1).ppf([0.975, 0.025]))
    assert found["mu"] == pytest.approx(
        stats.t(size - 1, logs.mean(), stats.sem(logs)).interval(0.95)
    )
    assert found["sigma"] == pytest.approx(sigma, rel=1e-5)


@pytest.mark.parametrize("size", [2, 5])
def test_few_failures_among_many_suspensions_cover_the_shape_on_both_sides(size):
    # Here 2 × failures × shape / estimate is chi-squared, so the chance of each miss is known.
    records = [*failures(*np.linspace(200, 800, size).tolist()), suspended(1000, 100_000)]
    fit = fit_lives(records, "weibull").fits[0]
    ends = 2 * size * np.array(fit.intervals["shape"]) / fit.distribution.shape
    assert stats.chi2(2 * size).cdf(ends) == pytest.approx([0.025, 0.975], abs=0.011)


def test_a_count_stands_for_repeated_records():
    grouped = [{"time": 3, "failed": True, "count": 3}, *failures(5, 9), suspended(7, 2)]
    assert fit_lives(grouped) == fit_lives([*failures(9, 3, 3, 5, 3), suspended(7), suspended(7)])


@pytest.mark.parametrize("factor", [1e-6, 1e3, 1e20])
def test_the_unit_of_time_changes_nothing_else(factor):
    records = lives("weibull", 30, np.random.default_rng(4))
    scaled = [{**r, "time": r["time"] * factor, "entry": r["entry"] * factor} for r in records]
    for plain, other in zip(fit_lives(records).fits, fit_lives(scaled).fits, strict=True):
        assert other.mean_life == pytest.approx(plain.mean_life * factor, rel=1e-7)
        assert other.b10_life == pytest.approx(plain.b10_life * factor, rel=1e-7)


def test_five_failures_among_thousands_of_suspensions():
    ages = np.random.default_rng(5).uniform(10, 2000, 5000).tolist()
    records = [*failures(230, 610, 990, 1240, 1510), *map(suspended, ages)]
    result = fit_lives(records)
    assert len(result.fits) == 4
    assert "few_failures" in warned(result)
    for fit in result.fits:
        assert_is_maximum(records, fit)


def test_a_distribution_too_sharp_for_condensed_sums_is_fitted_exactly():
    ages = np.random.default_rng(6).uniform(10, 1000, 3000).tolist()
    records = [*failures(999.5, 999.7, 999.9), *map(suspended, ages)]
    assert_is_maximum(records, fit_lives(records, "weibull").fits[0])


@pytest.mark.parametrize(
    ("records", "cause", "mean"),
    [
        (failures(50, 50, 50), "all failures are at one time", 50),
        ([suspended(10), suspended(20), *failures(30)], "only failure is at the longest time", 60),
    ],
)
def test_records_with_no_spread_fit_only_the_exponential_and_say_why(records, cause, mean):
    result = fit_lives(records)
    assert [fit.distribution.model_dump() for fit in result.fits] == [
        {"type": "exponential", "mean": mean}
    ]
    assert warned(result)["family_left_out"].count(cause) == 3
    assert "wear-out is not ruled out" in warned(result)["hazard_not_increasing"]
    with pytest.raises(SolveFailed, match=cause):
        fit_lives(records, "weibull")


def test_failures_at_one_time_have_a_fit_if_a_unit_lasted_longer():
    records = [*failures(50, 50, 50), suspended(80, 2)]
    assert_is_maximum(records, fit_lives(records, "weibull").fits[0])


def test_a_likelihood_with_no_maximum_is_left_out():
    # Seen only from age 1, these lives are heavier in the tail than any gamma distribution.
    records = [{"time": t, "failed": True, "entry": 1} for t in (1.01, 1.02, 1.1, 1.3, 2, 9, 400)]
    with pytest.raises(SolveFailed, match="no best fit"):
        fit_lives(records, "gamma")


@pytest.mark.parametrize(
    ("record", "pointer", "cause"),
    [
        (suspended(9), "/records", "no failure"),
        ({"time": 0, "failed": True}, "/records/1/time", "is zero"),
        ({"time": -2, "failed": True}, "/records/1/time", "at least 0"),
        ({"time": 2, "failed": False, "entry": 3}, "/records/1/entry", "is after"),
        ({"time": 2, "failed": True, "entry": 2}, "/records/1/entry", "equals the time"),
        ({"time": 2, "failed": True, "count": 1.5}, "/records/1/count", "whole number"),
        ({"time": True, "failed": True}, "/records/1/time", "must be a number"),
        ({"time": 2, "faild": True}, "/records/1/faild", "did you mean 'failed'"),
    ],
)
def test_impossible_records_are_refused_with_the_cause(record, pointer, cause):
    with pytest.raises(InvalidInput) as refusal:
        fit_lives([suspended(5), record])
    assert refusal.value.errors[0].pointer == pointer
    assert cause in refusal.value.errors[0].detail


def test_a_suspension_at_age_zero_is_counted_and_changes_nothing():
    result = fit_lives([*failures(3, 5, 9), suspended(0, 4)])
    assert (result.fits, result.censored) == (fit_lives(failures(3, 5, 9)).fits, 4)
    assert "no_time_observed" in warned(result)


@pytest.mark.parametrize(
    ("life", "codes"),
    [
        (stats.weibull_min(0.7), {"hazard_not_increasing"}),
        (stats.expon(), {"hazard_not_increasing"}),
        (stats.lognorm(1.5), {"hazard_not_increasing"}),
        (stats.lognorm(0.4), set()),
        (stats.weibull_min(3), set()),
    ],
)
def test_warns_when_the_hazard_does_not_increase(life, codes):
    times = life.ppf((np.arange(200) + 0.5) / 200).tolist()
    assert set(warned(fit_lives(failures(*times)))) == codes


def test_product_limit_counts_units_only_while_they_are_observed():
    records = [
        *failures(2),
        {"time": 4, "failed": True, "count": 2},
        suspended(4),
        {"time": 6, "failed": True, "entry": 2},
        {"time": 9, "failed": False, "entry": 5, "count": 3},
    ]
    ages, survival = product_limit(arrays(records))
    assert ages.tolist() == [2, 4, 6]
    assert survival == pytest.approx(np.cumprod([3 / 4, 2 / 4, 3 / 4]))


def test_a_few_early_failures_among_thousands_keep_the_lognormal_and_warn_of_its_mean():
    result = fit_lives([*failures(0.2, 0.2, 1.5, 18, 40, 95, 210, 380), suspended(2000, 9000)])
    best = result.fits[0].distribution
    assert (best.mu, best.sigma) == pytest.approx((63.8594, 18.0066), abs=1e-4)
    assert result.oldest_age == 2000
    assert "oldest age seen, 2,000" in warned(result)["mean_life_beyond_data"]


def test_a_maximum_past_the_widest_spread_is_not_said_to_be_missing():
    with pytest.raises(SolveFailed, match="widest spread that a scenario accepts"):
        fit_lives(failures(1e-15, 1, 1e15), "lognormal")
