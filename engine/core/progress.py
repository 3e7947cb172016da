"""How a solver says how far it is, and learns that it must stop."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Concatenate, ParamSpec

P = ParamSpec("P")

Progress = Callable[[float, str], None]
"""Takes the fraction done and a short message. It stops the solve by raising, so solvers call it
at least twice a second, and it must be cheap."""

Advance = Callable[[float], None]
"""A `Progress` whose message is fixed. 0 only says that the work goes on."""


def ignore_progress(fraction: float, message: str) -> None:
    """The `Progress` of a caller who does not watch."""


_tell: ContextVar[Callable[[str], None]] = ContextVar("tell", default=lambda message: None)


@contextmanager
def open_to_notices(progress: Progress) -> Iterator[Progress]:
    """Gives the `Progress` to solve with. Meanwhile `notice` reaches it too."""
    done = 0.0

    def remembering(fraction: float, message: str) -> None:
        nonlocal done
        done = fraction
        progress(fraction, message)

    token = _tell.set(lambda message: progress(done, message))
    try:
        yield remembering
    finally:
        _tell.reset(token)


def notice(message: str) -> None:
    """Say why the solve in hand is held up, from code that has no `Progress` of its own."""
    _tell.get()(message)


def stage(
    progress: Callable[Concatenate[float, P], None], start: float, end: float
) -> Callable[Concatenate[float, P], None]:
    """The `Progress` or `Advance` of one stage, whose 0 to 1 is `start` to `end` of the whole."""
    return lambda done, *rest, **named: progress(start + (end - start) * done, *rest, **named)
