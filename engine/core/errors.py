"""The errors that the engine raises on purpose. Each message names a remedy."""

from collections.abc import Iterable
from typing import NamedTuple


class MaintoptError(Exception):
    """Base of every error whose message is written for the user."""


class FieldError(NamedTuple):
    """One fault in an input: where it is, as a JSON pointer, and what to do about it."""

    pointer: str
    detail: str


class InvalidInput(MaintoptError, ValueError):
    """The input has no meaning as it stands. `errors` points at each fault.

    Raised inside a model's validator, the pointers are relative to that model.
    """

    def __init__(self, errors: Iterable[FieldError]) -> None:
        self.errors = list(errors)
        super().__init__(self.errors)

    def __str__(self) -> str:
        return "; ".join(f"{at}: {detail}" if at else detail for at, detail in self.errors)

    def under(self, prefix: str) -> "InvalidInput":
        """The same faults, where the input lies at the pointer `prefix` within a larger one."""
        return type(self)(FieldError(prefix + at, detail) for at, detail in self.errors)


class TooLarge(InvalidInput):
    """The scenario is valid, but solving it would pass a limit."""


class Unreadable(InvalidInput):
    """The bytes are not JSON, or not a table, at all: there is no field or row to point at."""

    def __init__(self, detail: str) -> None:
        super().__init__([FieldError("", detail)])


class SolveFailed(MaintoptError):
    """The scenario has no answer that can be vouched for."""


def pointer(*path: str | int) -> str:
    """The JSON pointer (RFC 6901) to a path of keys and indices."""
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)


def invalid(detail: str, *path: str | int) -> InvalidInput:
    """An `InvalidInput` with a single fault at `path`."""
    return InvalidInput([FieldError(pointer(*path), detail)])
