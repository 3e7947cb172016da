"""Failures that are known only to lie between two inspections."""

import numpy as np
import pytest
from scipy import optimize, stats

from engine.core.errors import InvalidInput, SolveFailed
from engine.jobs.fitting import sums
from engine.jobs.fitting.survival import product_limit, turnbull
from engine.models.distributions import BY_NAME
from tests.engine.families import in_scipy, member
from tests.engine.fitting.samples import LIVES, fit_lives, inspected, lives, warned
from tests.engine.fitting.test_lifetime import arrays, failures, suspended

WEIBULL = in_scipy("weibull", **LIVES["weibull"])


def between(after, time, **more):
    return {"after": after, "time": time, "failed": True, **more}


def log_likelihood(records, **model):
    life = in_scipy(**model)
    time, failed, after, entry, count = np.transpose(
        [
            (r["time"], r["failed"], r.get("after", np.nan), r.get("entry", 0), r.get("count", 1))
            for r in records
        ]
    )
    with np.errstate(all="ignore"):
        within = np.log(life.sf(np.maximum(after, entry)) - life.sf(time))
        terms = np.where(
            after < time, within, np.where(failed, life.logpdf(time), life.logsf(time))
        )
    return count @ (terms - life.logsf(entry))


@pytest.mark.parametrize("family", BY_NAME)
def test_every_kind_of_record_at_once_gives_the_maximum_that_another_optimiser_finds(family):
    truth, random = member(family, 3e4, 2), np.random.default_rng(1)
    life = in_scipy(**truth)
    records = inspected(life, 150, random, life.median() / 2, 3, late=0.4)
    records += failures(*life.rvs(10, random).tolist())
    records = [record | {"count": int(random.integers(1, 4))} for record in records]
    (fit,) = fit_lives(records, family).fits
    names, found = list(fit.intervals), fit.distribution.model_dump()

    def depth(logs):
        return -log_likelihood(records, type=family, **dict(zip(names, np.exp(logs), strict=True)))

    start, tight = np.log([truth[name] for name in names]), {"xatol": 1e-6, "fatol": 1e-9}
    other = optimize.minimize(depth, start, method="Nelder-Mead", options=tight)
    assert fit.log_likelihood == pytest.approx(-other.fun, abs=1e-6)
    assert np.log([found[name] for name in names]) == pytest.approx(other.x, abs=1e-3)
    assert all(low < found[name] < high for name, (low, high) in fit.intervals.items())


def test_one_inspection_of_all_units_gives_the_exponential_in_closed_form_and_no_shape():
    result = fit_lives([between(0, 10, count=5), suspended(10, 95)])
    (fit,) = result.fits
    assert fit.distribution.mean == pytest.approx(-10 / np.log(0.95), rel=1e-6)
    assert warned(result)["family_left_out"].count("add inspections at other ages") == 3
    assert (result.failures, result.censored, result.oldest_age) == (5, 95, 10)


def test_units_that_were_all_found_failed_have_no_fit():
    with pytest.raises(SolveFailed, match="add the units that were found working"):
        fit_lives([between(0, 10), between(0, 20), between(0, 30, entry=5)])


def test_a_failed_share_that_falls_with_age_leaves_only_the_exponential():
    records = [between(0, 1, count=6), suspended(1, 4), between(0, 5, count=3), suspended(5, 7)]
    result = fit_lives(records)
    assert [fit.distribution.type for fit in result.fits] == ["exponential"]
    assert warned(result)["family_left_out"].count("widest spread") == 3


@pytest.mark.parametrize("width", [0, 1e-15, 1e-11, 1e-7])
def test_a_narrow_interval_is_an_exact_failure(width):
    times = WEIBULL.rvs(20, np.random.default_rng(2)).tolist()
    exact = fit_lives(failures(*times), *BY_NAME)
    narrow = fit_lives([between(time * (1 - width), time) for time in times], *BY_NAME)
    for one, other in zip(exact.fits, narrow.fits, strict=True):
        assert other.distribution.type == one.distribution.type
        assert other.mean_life == pytest.approx(one.mean_life, rel=1e-4)


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal"])
def test_narrow_lives_are_found_from_a_start_at_which_the_chances_underflow(family):
    records = [between(299 + k, 300 + k, count=n) for k, n in enumerate([2, 30, 50, 20, 1])]
    (fit,) = fit_lives([*records, between(0, 303)], family).fits
    assert fit.mean_life == pytest.approx(301.4, abs=0.1)


def test_condensing_many_intervals_changes_no_estimate(monkeypatch):
    records = inspected(WEIBULL, 14_000, np.random.default_rng(3), 250, 5, late=0.3)
    (short,) = fit_lives(records, "lognormal").fits
    monkeypatch.setattr(sums, "_MOST_PAIRS", 10**9)
    (whole,) = fit_lives(records, "lognormal").fits
    assert short.distribution != whole.distribution
    assert short.mean_life == pytest.approx(whole.mean_life, rel=1e-6)
    assert short.intervals["sigma"] == pytest.approx(whole.intervals["sigma"], rel=1e-6)


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (between(6, 5), "later than the record's time"),
        (between(2, 5, entry=3), "before the entry"),
        (suspended(5) | {"after": 2}, "has not failed"),
        (between(1e-40, 5), "too close to 0"),
    ],
)
def test_every_impossible_lower_end_is_pointed_at(record, cause):
    with pytest.raises(InvalidInput, match=cause) as refusal:
        fit_lives([record, *failures(4), record])
    assert [fault.pointer for fault in refusal.value.errors] == [
        "/records/0/after",
        "/records/2/after",
    ]


def test_turnbull_is_the_product_limit_where_failures_are_exact():
    data = arrays(lives("weibull", 60, np.random.default_rng(4)))
    ages, survival = product_limit(data)
    assert np.interp(ages, *turnbull(data)) == pytest.approx(survival, abs=1e-6)


def test_turnbull_pools_single_inspections_until_the_failed_share_rises():
    failed, seen = np.array([1, 4, 2, 7, 5, 9]), 10
    records = [between(0, age, count=int(n)) for age, n in enumerate(failed, 1)]
    records += [suspended(age, seen - int(n)) for age, n in enumerate(failed, 1)]
    ages, survival = turnbull(arrays(records))
    assert ages.tolist() == [1, 2, 3, 4, 5, 6]
    assert 1 - survival == pytest.approx(optimize.isotonic_regression(failed / seen).x, abs=1e-4)


def test_turnbull_follows_the_true_life_through_late_entry_and_rounded_ages():
    life = stats.weibull_min(1.5, scale=600)
    ages, survival = turnbull(arrays(inspected(life, 8000, np.random.default_rng(5), 300, 3, 0.7)))
    assert np.abs(survival - life.sf(ages))[ages < 1000].max() < 0.04
