"""How a solver says how far it is, and learns that it must stop."""

from collections.abc import Callable
from typing import Concatenate, ParamSpec

P = ParamSpec("P")

Progress = Callable[[float, str], None]
"""Takes the fraction done and a short message. It stops the solve by raising, so solvers call it
at least twice a second, and it must be cheap."""

Advance = Callable[[float], None]
"""A `Progress` whose message is fixed. 0 only says that the work goes on."""


def ignore_progress(fraction: float, message: str) -> None:
    """The `Progress` of a caller who does not watch."""


def stage(
    progress: Callable[Concatenate[float, P], None], start: float, end: float
) -> Callable[Concatenate[float, P], None]:
    """The `Progress` or `Advance` of one stage, whose 0 to 1 is `start` to `end` of the whole."""
    return lambda done, *rest, **named: progress(start + (end - start) * done, *rest, **named)
