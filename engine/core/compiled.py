"""The ways to compile a function. Only a solver imports this, since numba is slow to load."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding
from numba.core.registry import cpu_target
from numba.extending import (
    get_cython_function_address,
    intrinsic,
    overload_method,
    register_jitable,
)
from scipy.special import cython_special

from engine.core.jitable import PENDING
from engine.core.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# Fused multiply-adds are allowed; reordering sums and assuming finite values are not.
_ARITHMETIC = {"error_model": "numpy", "fastmath": {"contract"}}
_JITABLE = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: F) -> F:
    """Compile a function that Python calls: without the GIL, and cached on disk."""
    _admit_pending()
    compiled = numba.njit(nogil=True, **_ARITHMETIC)(function)
    compiled._cache = KernelCache(function)
    return cast(F, compiled)


def inlined(function: F) -> F:
    """A helper of kernels, compiled into each place that calls it."""
    return cast(F, register_jitable(forceinline=True, **_ARITHMETIC)(function))


@intrinsic
def borrowed(_: Any, argument: Any) -> Any:
    """A kernel's argument, with no count kept of the references to the arrays within it.

    Python holds those throughout the call. Counting is atomic, and slow in a tight loop.
    """

    def strip(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if isinstance(kind, numba.types.BaseTuple):
            for at, member in enumerate(kind):
                item = strip(context, builder, member, builder.extract_value(value, at))
                value = builder.insert_value(value, item, at)
        elif context.data_model_manager[kind].contains_nrt_meminfo():
            fields = context.make_helper(builder, kind, value)
            fields.meminfo = fields.meminfo.type(None)
            value = fields._getvalue()
        return value

    return argument(argument), lambda c, builder, _, given: strip(c, builder, argument, given[0])


def allow_method(pattern: Callable[..., Any]) -> None:
    """Let kernels call any NamedTuple's method with the name and the parameters of `pattern`."""
    name, options = pattern.__name__, {**_ARITHMETIC, "forceinline": True}

    @overload_method(numba.types.BaseNamedTuple, name, strict=False, jit_options=options)
    @wraps(pattern)
    def _(owner: Any, *arguments: Any) -> Any:
        # Its class may have been defined after the kernel.
        _admit_pending()
        return getattr(owner.instance_class, name, None)


def _admit_pending() -> None:
    while PENDING:
        _admit(PENDING.pop())


def is_uncached(value: Any) -> bool:
    """Whether `value` is a kernel whose first call would have to compile it."""
    cache = getattr(value, "_cache", None)
    return isinstance(cache, KernelCache) and not cache.folders.is_filled()


@cache
def _admit(function: Callable[..., Any]) -> Any:
    """Make a call to `function` a call to its compiled form, which `cache` keeps alive.

    With numba's `overload` it would be compiled once for kernels and again for their helpers.
    """
    code = _from_scipy(function) if isinstance(function, np.ufunc) else function
    compiled = numba.njit(**_JITABLE)(code)
    cpu_target.typing_context.insert_global(function, numba.typeof(compiled))
    return compiled


def _from_scipy(function: np.ufunc) -> Callable[..., float]:
    """Link by name: an address would differ in the next process, and spoil the cache."""
    name, real = function.__name__, numba.types.float64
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
    linked = numba.types.ExternalFunction(symbol, real(*[real] * function.nin, numba.types.intc))

    def call(*arguments: float) -> float:
        return linked(*(*arguments, 0))

    call.__qualname__ = f"scipy_{name}"
    return call
