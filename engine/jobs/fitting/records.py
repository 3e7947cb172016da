"""The rows that a fit takes, and the same rows as arrays.

Rows are plain dictionaries, since a million model instances would cost ten times as much.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Annotated, Any, Literal, NotRequired, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, Strict, with_config
from typing_extensions import TypedDict

from engine.core.arrays import Array, Flags, Integers
from engine.core.errors import FieldError, InvalidInput, pointer
from engine.core.schema import LARGEST, SMALLEST, Model, Name, Number, one_message, whole

MAX_ROWS = 2_000_000
MAX_COUNT = 10**9
_MOST_FAULTS = 20

_Age = Annotated[float, Strict(), Field(ge=0, le=LARGEST)]
_TEXT_OR_NUMBER = one_message("must be a number, or text of 1 to 200 characters")
RowLabel = Annotated[Name | Annotated[int, Strict()] | Number, _TEXT_OR_NUMBER]
LevelOrGrade = Annotated[
    Number | Name, one_message("must be a number from -1e30 to 1e30, or the name of a grade")
]
EventType = Literal["start", "failure", "renewal", "end"]
"""In the order in which events at one time are taken."""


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
    after: NotRequired[_Age | None]
    """For a failure found at an inspection: it came after this age and by `time`. 0 if the unit
    was never seen working, which with an `entry` means after the entry."""
    group: NotRequired[RowLabel | None]
    """The unit's class. Each class is also fitted apart."""
    mode: NotRequired[RowLabel | None]
    """How it failed. Each mode is also fitted apart, with the other failures as suspensions."""


@with_config(Model.model_config | {"use_attribute_docstrings": True})
class AssetEvent(TypedDict):
    """One entry in the history of an asset."""

    unit: RowLabel
    """The asset's name or number."""
    time: _Age
    """The asset's clock at the event, in time units. It runs on through failures and renewals."""
    event: EventType
    """A `failure`, a planned `renewal`, or the `start` or `end` of observation."""
    group: NotRequired[RowLabel | None]
    """The asset's class, on any of its events. Each class is also fitted apart."""
    mode: NotRequired[RowLabel | None]
    """How it failed. Each mode is also fitted apart."""


@with_config(Model.model_config | {"use_attribute_docstrings": True})
class ExposureSummary(TypedDict):
    """The failures of some units in their total time of service."""

    time: _Age
    """The time in service, summed over the units, in time units."""
    failures: Annotated[int, *whole(0, MAX_COUNT)]
    """Number of failures in that time."""
    group: NotRequired[RowLabel | None]
    """The units' class. Each class is also fitted apart."""


@with_config(Model.model_config | {"use_attribute_docstrings": True})
class DegradationReading(TypedDict):
    """One inspection of one unit."""

    unit: RowLabel
    """The unit's name or number. A unit that was renewed needs a new one."""
    time: _Age
    """The unit's age at the reading, in time units."""
    level: LevelOrGrade
    """The wear found, in level units: higher is worse, unless it `falls`. Or one of `grades`."""
    group: NotRequired[RowLabel | None]
    """The unit's class, on any of its readings. Each class is also fitted apart."""


def field_values(rows: Sequence[Any], field: str, dtype: type = np.float64) -> NDArray[Any]:
    return np.fromiter(map(itemgetter(field), rows), dtype, len(rows))


def numbered_units(rows: Sequence[Any]) -> tuple[list[str], Integers]:
    """The units' names as they first appear, and each row's place among them."""
    numbers: dict[str | float, int] = {}
    units = (numbers.setdefault(row["unit"], len(numbers)) for row in rows)
    unit = np.fromiter(units, np.intp, len(rows))
    return list(map(str, numbers)), unit


def in_input_order(values: NDArray[Any], position: Integers) -> NDArray[Any]:
    """Sorted values put back, each at its `position`."""
    unsorted = np.empty_like(values)
    unsorted[position] = values
    return unsorted


def as_text(label: str | float) -> str:
    """A name by which 7, 7.0 and "7" are the same."""
    return str(label).removesuffix(".0") if isinstance(label, float) else str(label)


def refuse_rows(rows: Integers, detail: str, listing: str, field: str) -> None:
    """Refuse `field` in these rows of the list `listing`, if there are any."""
    if rows.size:
        first = np.sort(rows)[:_MOST_FAULTS].tolist()
        raise InvalidInput(FieldError(pointer(listing, row, field), detail) for row in first)


def refuse_vanishing(ages: Array, listing: str, field: str) -> None:
    detail = f"is too close to 0: give 0 or at least {SMALLEST:g}, in other units if needed"
    refuse_rows(np.flatnonzero((ages > 0) & (ages < SMALLEST)), detail, listing, field)


@dataclass(frozen=True)
class Lifetimes:
    """Lifetime records, one array for each field."""

    time: Array
    failed: Flags
    entry: Array
    count: Array
    after: Array | None = None
    """NaN where a record has none."""

    @classmethod
    def of(cls, records: Sequence[LifetimeRecord]) -> Self:
        after = np.array([record.get("after") for record in records], np.float64)
        return cls(
            time=field_values(records, "time"),
            failed=field_values(records, "failed", bool),
            entry=field_values(records, "entry"),
            count=field_values(records, "count"),
            after=None if np.isnan(after).all() else after,
        )

    @cached_property
    def last_working(self) -> Array:
        """The greatest age that each unit is known to have reached."""
        if self.after is None:
            return self.time
        return np.maximum(np.fmin(self.after, self.time), self.entry)

    @cached_property
    def inspected(self) -> Flags:
        """Whether each record is a failure whose age is known only to lie in an interval."""
        return self.last_working < self.time

    def counting(self, of_mode: Flags) -> Self:
        """With the other failures as suspensions: midway, for those that lie in an interval."""
        others = self.failed & ~of_mode
        time = np.where(others, (self.last_working + self.time) / 2, self.time)
        after = None if self.after is None else np.where(others, np.nan, self.after)
        return type(self)(time, self.failed & of_mode, self.entry, self.count, after)

    def only(self, rows: Flags | Integers) -> Self:
        after = None if self.after is None else self.after[rows]
        columns: list[Any] = [self.time, self.failed, self.entry, self.count]
        time, failed, entry, count = (column[rows] for column in columns)
        return type(self)(time, failed, entry, count, after)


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
    def of(cls, readings: Sequence[DegradationReading], level: Array) -> Self:
        """`level` stands for each reading's own, as a number that rises with wear."""
        names, unit = numbered_units(readings)
        time = field_values(readings, "time")
        order = np.lexsort((time, unit))
        return cls(names, unit[order], time[order], level[order], order)

    def unit_of_rows(self) -> Integers:
        """Each reading's unit, in the order of the input."""
        return in_input_order(self.unit, self.position)

    def from_new(self, initial: float) -> Self:
        """With a reading at age 0 for each unit that lacks one."""
        at = np.flatnonzero(self.first & (self.time > 0))
        unit, position = np.insert(self.unit, at, self.unit[at]), np.insert(self.position, at, -1)
        time, level = np.insert(self.time, at, 0), np.insert(self.level, at, initial)
        return type(self)(self.names, unit, time, level, position)

    def only(self, rows: Flags) -> Self:
        """The readings at these rows of the input, with their units numbered anew."""
        kept = rows[self.position]
        units, unit = np.unique(self.unit[kept], return_inverse=True)
        names = [self.names[each] for each in units.tolist()]
        return type(self)(names, unit, self.time[kept], self.level[kept], self.position[kept])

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
