"""The compiled evaluators. Time is counted in intervals throughout, so down k is at time k."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from engine.compiled import kernel

F = TypeVar("F", bound=Callable[..., Any])


def inner(function: F) -> F:
    """Compile a function that only kernels call. It is cached as part of them."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(F, numba.njit(**options)(function))


def entry(function: F) -> F:
    """Compile a kernel whose cache goes stale when any file that it draws on changes."""
    compiled: Any = kernel(function)
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), here.parent / "laws.py", here.parent / "cycle.py"]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources))
    # By itself numba watches only the file that defines the kernel.
    compiled._cache._cache_file._source_stamp = digest.hexdigest()
    return cast(F, compiled)
