"""The ways to compile a function. Only a solver imports this, since numba is slow to load."""

import time
from collections.abc import Callable
from functools import cache, partial, wraps
from types import SimpleNamespace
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
_LIGHT_LENGTH = 20_000
# What is left of the time for kernels that run as Python. A bare number would outdate the cache.
_allowance = SimpleNamespace(seconds=2.0)


def kernel(function: F) -> F:
    """Compile a function that Python calls: without the GIL, and cached on disk."""
    _admit_pending()
    compiled = numba.njit(nogil=True, **_ARITHMETIC)(function)
    compiled._cache = KernelCache(function)
    return cast(F, compiled)


def light_kernel(function: F) -> F:
    """A `kernel` whose work is slight while its arrays are short, and which is valid Python.

    Until it is in the cache, such calls run as Python, so a small job need not wait for the
    compiler. A process compiles after all once they have taken a while.
    """
    compiled: Any = kernel(function)
    find_or_compile, is_missing = compiled._compile_for_args, cache(partial(is_uncached, compiled))

    def interpreted(*arguments: Any) -> Any:
        started = time.thread_time()
        with np.errstate(all="ignore"):
            answer = function(*arguments)
        _allowance.seconds -= time.thread_time() - started
        return answer

    def choose(*arguments: Any) -> Any:
        is_light = _allowance.seconds > 0 and all(
            len(each) <= _LIGHT_LENGTH for each in arguments if isinstance(each, np.ndarray)
        )
        return interpreted if is_light and is_missing() else find_or_compile(*arguments)

    # numba asks this for the function to call whenever it has no code loaded for the arguments.
    compiled._compile_for_args = choose
    return cast(F, compiled)


def stop_interpreting() -> None:
    """From now on, this process compiles every kernel that it calls."""
    _allowance.seconds = 0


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
