"""SciPy's special functions, callable from cached kernels."""

import math
from collections.abc import Callable

from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address
from scipy.special import cython_special

from engine.core.compiled import inner


def _from_scipy(name: str, arguments: int) -> Callable[..., float]:
    """Link by name: an address would differ in the next process, and spoil the cache."""
    # Of a function with complex and real forms, take the real one.
    exported = next(
        key
        for key, capsule in cython_special.__pyx_capi__.items()
        if key in (name, f"__pyx_fuse_0{name}", f"__pyx_fuse_1{name}")
        and '"double (double' in repr(capsule)
    )
    symbol = f"maintopt_{name}"
    binding.add_symbol(symbol, get_cython_function_address(cython_special.__name__, exported))
    # The last argument is Cython's own dispatch flag.
    return types.ExternalFunction(symbol, types.float64(*[types.float64] * arguments, types.intc))


gammainc = _from_scipy("gammainc", 2)
gammaincc = _from_scipy("gammaincc", 2)
erfcx = _from_scipy("erfcx", 1)
log_ndtr = _from_scipy("log_ndtr", 1)


@inner
def normal_tails(score: float) -> tuple[float, float]:
    """P(Z <= score) and P(Z > score), each to full relative accuracy."""
    small = 0.5 * math.erfc(abs(score) * math.sqrt(0.5))
    return (small, 1 - small) if score < 0 else (1 - small, small)


@inner
def gamma_tails(shape: float, log_x: float) -> tuple[float, float]:
    """P(G <= x) and P(G > x) for G ~ Gamma(shape, 1), also where x underflows."""
    if log_x < -600:
        log_lower = shape * log_x - math.lgamma(shape + 1)
        return math.exp(log_lower), -math.expm1(log_lower)
    x = math.exp(min(log_x, 700.0))
    if shape == 1:
        if x < 0.7:
            lower = -math.expm1(-x)
            return lower, 1 - lower
        upper = math.exp(-x)
        return 1 - upper, upper
    if x < shape:
        lower = gammainc(shape, x, 0)
        return lower, 1 - lower if lower < 0.9 else gammaincc(shape, x, 0)
    upper = gammaincc(shape, x, 0)
    return 1 - upper, upper
