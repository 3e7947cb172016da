"""The distributions against SciPy's, and against closed forms where SciPy's underflow."""

import math

import numba
import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy import integrate, special, stats

from engine.core.kernel_cache import _fingerprint
from engine.jobs.program.kernels import lifetime, limit
from engine.jobs.program.kernels.laws import life_columns
from engine.models.distributions import AnyDistribution
from engine.models.distributions.gamma import Gamma
from engine.models.wear.continuous_increments import ContinuousIncrements
from tests.engine.families import MEMBERS, in_scipy, member

LAWS = [
    {"type": "weibull", "shape": 0.6, "scale": 3},
    {"type": "weibull", "shape": 25, "scale": 1e-3},
    {"type": "gamma", "shape": 0.3, "scale": 1e6},
    {"type": "gamma", "shape": 400, "scale": 2},
    {"type": "exponential", "mean": 7},
    {"type": "lognormal", "mu": -2, "sigma": 1.5},
]


@pytest.mark.parametrize("given", LAWS, ids=str)
def test_agrees_with_scipy(given):
    ours, theirs = TypeAdapter(AnyDistribution).validate_python(given), in_scipy(**given)
    chances = np.array([1e-9, 0.1, 0.5, 0.99, 1 - 1e-6])
    times = theirs.ppf(chances)
    assert ours.expectation() == pytest.approx(theirs.mean(), rel=1e-12)
    assert ours.quantile(chances) == pytest.approx(times, rel=1e-9, abs=0)
    assert ours.cdf(times) == pytest.approx(chances, rel=1e-9, abs=0)
    below = integrate.tanhsinh(theirs.sf, 0, times, minlevel=6).integral
    assert ours.limited_mean(times) == pytest.approx(below, rel=1e-8, abs=0)
    assert ours.limited_mean(times) + ours.excess_mean(times) == pytest.approx(theirs.mean())


def test_the_gamma_hazard_is_right_where_survival_underflows():
    x = np.array([600, 800, 1e6])
    expected = x - np.log(1 + x + x**2 / 2)
    assert Gamma(shape=3, scale=1).cumulative_hazard(x) == pytest.approx(expected, rel=1e-12)


every_member = pytest.mark.parametrize("family, narrowness", MEMBERS)
CHANCES = np.array([1e-12, 1e-4, 0.1, 0.5, 0.9, 0.97, 0.999, 1 - 1e-9])


def both(family, narrowness):
    given = member(family, 3e4, narrowness)
    return TypeAdapter(AnyDistribution).validate_python(given), in_scipy(**given)


def partial_moments(theirs, power):
    """E[X^power; X <= t] and E[X^power; X > t] at the quantiles of `CHANCES`."""
    tails = np.geomspace(1e-250, 1e-12, 120)
    inner = theirs.ppf(CHANCES)
    with np.errstate(all="ignore"):
        edges = np.unique(np.clip([*theirs.ppf(tails), *inner, *theirs.isf(tails)], 1e-280, 1e280))
        logs = np.log(edges)
        parts = integrate.tanhsinh(
            lambda u: np.exp((power + 1) * u + theirs.logpdf(np.exp(u))), logs[:-1], logs[1:]
        ).integral
    return np.array([(parts[edges[1:] <= t].sum(), parts[edges[1:] > t].sum()) for t in inner]).T


@every_member
def test_every_family_has_its_twins_tails_hazard_and_means(family, narrowness):
    ours, theirs = both(family, narrowness)
    times = theirs.ppf(CHANCES)
    assert ours.quantile(CHANCES) == pytest.approx(times, rel=1e-7, abs=0)
    assert ours.cdf(times) == pytest.approx(theirs.cdf(times), rel=1e-9, abs=0)
    assert ours.survival(times) == pytest.approx(theirs.sf(times), rel=1e-9, abs=0)
    hazards = theirs.pdf(times) / theirs.sf(times)
    assert ours.hazard(times) == pytest.approx(hazards, rel=1e-9, abs=0)
    below, above = partial_moments(theirs, 1)
    at_times = times * theirs.sf(times)
    assert ours.expectation() == pytest.approx(below[0] + above[0], rel=1e-10)
    assert ours.limited_mean(times) == pytest.approx(below + at_times, rel=1e-9, abs=0)
    assert ours.excess_mean(times) == pytest.approx(above - at_times, rel=1e-6, abs=0)
    assert (ours.cdf(0), ours.limited_mean(0), ours.excess_mean(0)) == (0, 0, ours.expectation())
    assert ours.limited_mean(1e200) == pytest.approx(ours.expectation())

    slopes = np.sign(np.diff(np.log(hazards)).round(8))
    trends = {(1,): "rising", (0,): "constant", (-1,): "falling", (1, -1): "humped"}
    seen = trends[tuple(dict.fromkeys(slopes[slopes != 0])) or (0,)]
    # A narrow lognormal's hazard peaks only after nearly every unit has failed.
    assert ours.hazard_trend() == seen or (ours.hazard_trend(), seen) == ("humped", "rising")


@numba.njit
def _in_kernels(row, times):
    law, found = lifetime.load(row), np.empty((6, len(times)))
    for i, time in enumerate(times):
        found[0, i], found[1, i] = lifetime.tails(law, time)
        found[2, i], found[3, i] = lifetime.mean_shares(law, time)
        found[4, i], found[5, i] = (
            lifetime.density(law, time),
            lifetime.cumulative_hazard(law, time),
        )
    return found


@every_member
@pytest.mark.parametrize("power", [1, -0.3])
def test_kernels_have_the_law_of_any_power(family, narrowness, power):
    ours, theirs = both(family, narrowness)
    law, values = ours.law(math.log(7), power), theirs.ppf(CHANCES)
    found = _in_kernels(np.array(life_columns(law)), 7 * values**power)
    order = slice(None, None, 1 if power > 0 else -1)
    tails = np.array([theirs.cdf(values), theirs.sf(values)])
    moments = 7 * partial_moments(theirs, power)
    mean = moments[:, 0].sum()
    assert math.exp(law.log_mean) == pytest.approx(mean, rel=1e-9)
    assert found[:2][order] == pytest.approx(tails, rel=1e-8, abs=0)
    assert found[2:4][order] == pytest.approx(moments / mean, rel=1e-8, abs=0)
    assert found[4] == pytest.approx(theirs.pdf(values) * values / abs(power), rel=1e-8, abs=0)
    if power > 0:
        assert found[5] == pytest.approx(ours.cumulative_hazard(values), rel=1e-8, abs=0)
    earliest = math.exp((law.earliest - math.log(7)) / power)
    assert (theirs.cdf if power > 0 else theirs.sf)(earliest) < 1.01e-18


_draw_gain = numba.njit(_nrt=False)(ContinuousIncrements.draw)


@every_member
def test_draws_follow_the_distribution_with_and_without_numba(family, narrowness):
    ours, theirs = both(family, narrowness)
    drawn = ours.sample(np.random.default_rng(1), 20_000)
    assert stats.kstest(drawn, theirs.cdf).pvalue > 0.001
    parameters = np.array(ContinuousIncrements(distribution=ours).draw_parameters(1))
    random = np.random.default_rng(1)
    assert [_draw_gain(parameters, 0.0, random) for _ in range(20)] == pytest.approx(drawn[:20])


@pytest.mark.parametrize("shape", [1e-300, 1e-30, 1e-15, 1e-9, 0.01, 1, 500])
def test_the_gompertz_mean_is_an_exponential_integral(shape):
    life = TypeAdapter(AnyDistribution).validate_python(
        {"type": "gompertz", "shape": shape, "scale": 2}
    )
    assert life.expectation() == pytest.approx(2 * math.exp(shape) * special.exp1(shape), rel=1e-11)


def test_reordering_the_registry_outdates_the_cached_kernels(monkeypatch):
    before = _fingerprint([limit.__name__])
    first, second, *rest = lifetime._tails.members
    monkeypatch.setattr(lifetime._tails, "members", (second, first, *rest))
    assert _fingerprint([limit.__name__]) != before
