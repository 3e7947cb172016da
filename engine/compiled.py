"""The one way to compile a kernel: without the GIL, and cached on disk."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from engine.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    # Fused multiply-adds are allowed; reordering sums and assuming finite values are not.
    compiled = numba.njit(nogil=True, error_model="numpy", fastmath={"contract"})(function)
    compiled._cache = KernelCache(function)
    return cast(F, compiled)


def inlined(function: F) -> F:
    """A helper of kernels, compiled into each of them."""
    return cast(
        F, numba.njit(forceinline=True, error_model="numpy", fastmath={"contract"})(function)
    )


def is_uncached(value: Any) -> bool:
    """Whether `value` is a kernel whose first call would have to compile it."""
    cache = getattr(value, "_cache", None)
    return isinstance(cache, KernelCache) and not cache.is_filled()
