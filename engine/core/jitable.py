"""Plain functions that kernels may call too, so that a model needs no numba to define them."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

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
    first = jitable(functions[0])
    rest = switch(functions[1:]) if functions[1:] else first

    def last(index: Any, *arguments: Any) -> Any:
        return first(*arguments)

    def branch(index: Any, *arguments: Any) -> Any:
        return first(*arguments) if index == 0 else rest(index - 1, *arguments)

    call = branch if functions[1:] else last
    call.__qualname__ = ".".join(f"{each.__module__}.{each.__qualname__}" for each in functions)
    # The cache of kernels watches their files.
    vars(call)["members"] = tuple(functions)
    return jitable(call)
