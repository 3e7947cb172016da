"""The one way to compile a kernel: without the GIL, and cached on disk.

numba notices a change only in the file that defines a cached kernel, so kernels that call each
other belong in one file.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    # Fused multiply-adds are allowed; reordering sums and assuming finite values are not.
    return cast(
        F,
        numba.njit(nogil=True, cache=True, error_model="numpy", fastmath={"contract"})(function),
    )


def inlined(function: F) -> F:
    """A helper of kernels, compiled into each of them."""
    return cast(
        F, numba.njit(forceinline=True, error_model="numpy", fastmath={"contract"})(function)
    )
