"""Compiling with no count of the references to arrays, for code that allocates none.

It is as `borrowed`, but also holds within the helpers, which pass dozens of arrays around.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.extending import register_jitable

from engine.core.compiled import kernel

F = TypeVar("F", bound=Callable[..., Any])


def lean(function: F) -> F:
    """As `inlined`."""
    return cast(F, register_jitable(forceinline=True, error_model="numpy", _nrt=False)(function))


def lean_kernel(function: F) -> F:
    compiled: Any = kernel(function)
    compiled.targetoptions["_nrt"] = False
    return cast(F, compiled)
