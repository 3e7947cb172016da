"""The distributions against SciPy's, and against closed forms where SciPy's underflow."""

import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy import integrate

from engine.models.distributions import AnyDistribution
from engine.models.distributions.gamma import Gamma
from tests.engine.replacement.brute_force import law_of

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
    ours, theirs = TypeAdapter(AnyDistribution).validate_python(given), law_of(given)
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
