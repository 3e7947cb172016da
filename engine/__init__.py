"""Maintenance optimisation, with no service. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING, Any

from engine.core.errors import InvalidInput, MaintoptError, SolveFailed, TooLarge

if TYPE_CHECKING:
    from engine.jobs.solution import Solution, estimate, solve

__all__ = [
    "InvalidInput",
    "MaintoptError",
    "Solution",
    "SolveFailed",
    "TooLarge",
    "estimate",
    "solve",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that importing `engine.core.errors` does not load SciPy.
    if name in __all__:
        from engine.jobs import solution

        return getattr(solution, name)
    raise AttributeError(f"module 'engine' has no attribute {name!r}")
