"""The rows that a fit takes, and the same rows as arrays.

Rows are plain dictionaries, since a million model instances would cost ten times as much.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Annotated, Any, NotRequired, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, Strict, with_config
from typing_extensions import TypedDict

from engine.core.arrays import Array, Flags, Integers
from engine.core.schema import LARGEST, Model, Name, Number, one_message, whole

MAX_ROWS = 2_000_000
MAX_COUNT = 10**9

_Age = Annotated[float, Strict(), Field(ge=0, le=LARGEST)]


@with_config(Model.model_config | {"use_attribute_docstrings": True})
class LifetimeRecord(TypedDict):
    """One unit's life, or that of several with the same history."""

    time: _Age
    """Age at the failure, or at which the unit was last seen working, in time units."""
    failed: Annotated[bool, Strict()]
    """True for a failure. False for a suspension: still running, or removed while working."""
    entry: NotRequired[Annotated[_Age, Field(default=0.0)]]
    """Age at which observation began, in time units, if earlier failures went unrecorded."""
    count: NotRequired[Annotated[int, *whole(1, MAX_COUNT), Field(default=1)]]
    """Number of units with this history."""


@with_config(Model.model_config | {"use_attribute_docstrings": True})
class DegradationReading(TypedDict):
    """One inspection of one unit."""

    unit: Annotated[
        Name | Annotated[int, Strict()] | Number,
        one_message("must be a number, or text of 1 to 200 characters"),
    ]
    """The unit's name or number. A unit that was renewed needs a new one."""
    time: _Age
    """The unit's age at the reading, in time units."""
    level: Number
    """The wear found, in level units. Higher is worse."""


def _column(rows: Sequence[Any], field: str, dtype: type = np.float64) -> NDArray[Any]:
    return np.fromiter(map(itemgetter(field), rows), dtype, len(rows))


@dataclass(frozen=True)
class Lifetimes:
    """Lifetime records, one array for each field."""

    time: Array
    failed: Flags
    entry: Array
    count: Array

    @classmethod
    def of(cls, records: Sequence[LifetimeRecord]) -> Self:
        return cls(
            time=_column(records, "time"),
            failed=_column(records, "failed", bool),
            entry=_column(records, "entry"),
            count=_column(records, "count"),
        )


@dataclass(frozen=True)
class Paths:
    """Readings in order of unit, then time. Units are numbered from 0 as they first appear."""

    names: list[str]
    unit: Integers
    time: Array
    level: Array
    position: Integers
    """Where each reading stood in the input."""

    @classmethod
    def of(cls, readings: Sequence[DegradationReading]) -> Self:
        numbers: dict[str | float, int] = {}
        units = (numbers.setdefault(reading["unit"], len(numbers)) for reading in readings)
        unit = np.fromiter(units, np.intp, len(readings))
        time, level = _column(readings, "time"), _column(readings, "level")
        order = np.lexsort((time, unit))
        return cls(list(map(str, numbers)), unit[order], time[order], level[order], order)

    def from_new(self, initial: float) -> Self:
        """With a reading at age 0 for each unit that lacks one."""
        at = np.flatnonzero(self.first & (self.time > 0))
        unit, position = np.insert(self.unit, at, self.unit[at]), np.insert(self.position, at, -1)
        time, level = np.insert(self.time, at, 0), np.insert(self.level, at, initial)
        return type(self)(self.names, unit, time, level, position)

    def without(self, rows: Integers) -> Self:
        columns = self.unit, self.time, self.level, self.position
        kept: list[Any] = [np.delete(column, rows) for column in columns]
        return type(self)(self.names, *kept)

    @cached_property
    def first(self) -> Flags:
        """Whether each reading is its unit's earliest."""
        return np.diff(self.unit, prepend=-1) != 0

    @cached_property
    def later(self) -> Integers:
        """The readings that follow another of the same unit."""
        return np.flatnonzero(~self.first)

    @cached_property
    def spans(self) -> Array:
        """Time since the reading before, for each of `later`."""
        return self.time[self.later] - self.time[self.later - 1]

    @cached_property
    def gains(self) -> Array:
        """Wear since the reading before, for each of `later`."""
        return self.level[self.later] - self.level[self.later - 1]
