"""Plain functions that kernels may call too, so that a model needs no numba to define them."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

LOADED_AT = datetime.now(UTC)
"""No function that a kernel may call was imported much before this. As a number, it would
be taken for a kernel's constant and outdate the cache."""
PENDING: list[Callable[..., Any]] = []
"""Those that numba has yet to hear of. `compiled` passes them on."""


def jitable(function: F) -> F:
    """Mark a function that numba can compile. It is compiled and cached as part of its callers.

    It may also be one of SciPy's special functions.
    """
    if function.__name__ == "<lambda>":
        # The linker takes functions of one name for the same code.
        function.__qualname__ = f"line_{function.__code__.co_firstlineno}"
    PENDING.append(function)
    return function


def switch(functions: Sequence[Callable[..., Any]]) -> Callable[..., Any]:
    """A jitable `call(i, *arguments)` that gives `functions[i](*arguments)`.

    It lets a kernel serve every member of a registry, and name none.
    """
    # Written out as one function: a chain of closures takes seconds longer to compile.
    names: dict[str, Any] = {f"f{i}": jitable(each) for i, each in enumerate(functions)}
    *others, last = names
    branches = "".join(f"{f}(*arguments) if i == {i} else " for i, f in enumerate(others))
    names["__name__"] = __name__
    call = eval(f"lambda i, *arguments: {branches}{last}(*arguments)", names)
    call.__name__ = "switch"
    call.__qualname__ = ".".join(f"{each.__module__}.{each.__qualname__}" for each in functions)
    # The cache of kernels watches their files.
    vars(call)["members"] = tuple(functions)
    return jitable(call)
