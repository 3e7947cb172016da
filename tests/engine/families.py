"""Each family of distributions in SciPy, and members of it for the tests that cover the registry.

A new family needs one entry here. Without it, those tests fail.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import stats

from engine.models.distributions import BY_NAME


class _Gompertz(type(stats.gompertz)):
    """SciPy's own takes the logarithm of a survival function that has underflowed."""

    def _logsf(self, x, c):
        return -c * np.expm1(x)


_gompertz = _Gompertz(a=0, name="gompertz")


class Twin(NamedTuple):
    in_scipy: Callable
    """From the fields."""
    near: Callable
    """The fields of a member near a typical value, about as narrow as a Weibull of some shape."""
    narrowness: tuple[float, ...]
    """Such shapes, from a very wide member to a very narrow one."""


def _shape_and_scale(family, *more):
    return lambda shape, scale: family(shape, *more, scale=scale)


def _gompertz_near(typical, k):
    shape = math.exp(-k) if k >= 1 else k**-8
    return {"shape": shape, "scale": typical / math.log1p(1 / shape)}


TWINS = {
    "weibull": Twin(
        _shape_and_scale(stats.weibull_min), lambda t, k: {"scale": t, "shape": k}, (0.5, 3, 60)
    ),
    "gamma": Twin(
        _shape_and_scale(stats.gamma), lambda t, k: {"scale": t / k**2, "shape": k**2}, (0.6, 3, 30)
    ),
    "exponential": Twin(lambda mean: stats.expon(scale=mean), lambda t, k: {"mean": t}, (1,)),
    "lognormal": Twin(
        lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
        lambda t, k: {"mu": math.log(t), "sigma": 1 / k},
        (0.7, 3, 60),
    ),
    "gompertz": Twin(_shape_and_scale(_gompertz), _gompertz_near, (0.3, 3, 21, 69)),
    # Burr's form of it keeps the digits of the upper tail, which SciPy's `fisk` loses.
    "loglogistic": Twin(
        _shape_and_scale(stats.burr12, 1),
        lambda t, k: {"scale": t, "shape": 1 + k * min(k, 2)},
        (0.3, 0.9, 3, 40),
    ),
}
MEMBERS = [(name, k) for name in BY_NAME for k in TWINS[name].narrowness]


# SciPy takes a millisecond to freeze a distribution.
@cache
def in_scipy(type, **fields):
    return TWINS[type].in_scipy(**fields)


def member(family, typical, narrowness=3.0):
    return {"type": family} | TWINS[family].near(typical, narrowness)
