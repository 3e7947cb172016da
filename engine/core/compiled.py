"""The ways to compile a function. Only a solver imports this, since numba is slow to load."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, overload_method

from engine.core.jitable import PENDING
from engine.core.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# Fused multiply-adds are allowed; reordering sums and assuming finite values are not.
_ARITHMETIC = {"error_model": "numpy", "fastmath": {"contract"}}


def kernel(function: F, **options: Any) -> F:
    """Compile a function that Python calls: without the GIL, and cached on disk."""
    while PENDING:
        _admit(PENDING.pop())
    compiled = numba.njit(nogil=True, **_ARITHMETIC, **options)(function)
    compiled._cache = KernelCache(function)
    return cast(F, compiled)


def inlined(function: F) -> F:
    """A helper of kernels, compiled into each place that calls it."""
    return cast(F, numba.njit(forceinline=True, **_ARITHMETIC)(function))


def inner(function: F) -> F:
    """A helper of kernels that is compiled once, and cached as part of them."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(F, numba.njit(**options)(function))


def allow_method(name: str) -> None:
    """Let kernels call the method `name` of any NamedTuple that has it."""

    @overload_method(numba.types.BaseNamedTuple, name, strict=False, jit_options=_ARITHMETIC)
    def _(owner: Any, *arguments: Any) -> Any:
        return getattr(owner.instance_class, name, None)


def is_uncached(value: Any) -> bool:
    """Whether `value` is a kernel whose first call would have to compile it."""
    cache = getattr(value, "_cache", None)
    return isinstance(cache, KernelCache) and not cache.is_filled()


@cache
def _admit(function: Callable[..., Any]) -> None:
    overload(function, strict=False, jit_options={"error_model": "numpy"})(lambda *_: function)
