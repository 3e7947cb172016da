"""Histories of assets as arrays, and the lives and ages that they show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self, get_args

import numpy as np

from engine.core.arrays import Array, Flags, Integers
from engine.jobs.fitting.groups import Grouping
from engine.jobs.fitting.records import (
    AssetEvent,
    EventType,
    Lifetimes,
    field_values,
    in_input_order,
    numbered_units,
    refuse_rows,
    refuse_vanishing,
)

_CODES = {name: code for code, name in enumerate(get_args(EventType))}
START, FAILURE, RENEWAL, END = _CODES.values()
_OTHER_MODE = len(_CODES)


class Spells(NamedTuple):
    """Stretches of observation with no renewal, and the failures in them, on a clock that each
    renewal sets to 0."""

    asset: Integers
    start: Array
    end: Array
    age: Array
    """Of each failure."""
    spell: Integers
    """That in which each failure lies."""
    gap: Array
    """Its time since the failure before, or since new. NaN where that was not seen."""


@dataclass(frozen=True)
class Histories:
    """Events in order of asset, then time."""

    unit: Integers
    time: Array
    event: Integers
    position: Integers
    """Where each event stood in the input."""
    from_new: bool

    @classmethod
    def of(cls, events: Sequence[AssetEvent], from_new: bool) -> Self:
        unit, time = numbered_units(events)[1], field_values(events, "time")
        event = np.fromiter((_CODES[each["event"]] for each in events), np.intp, len(events))
        order = np.lexsort((event, time, unit))
        return cls(unit[order], time[order], event[order], order, from_new)

    def check(self) -> None:
        refuse_vanishing(in_input_order(self.time, self.position), "events", "time")
        began, ended = self.time[self.first][self.asset], self.time[self.last][self.asset]
        for faulty, detail in (
            (
                (self.event == START) & (self.time > began),
                "starts the observation after another event of this asset: give each asset one "
                "'start', no later than its first event",
            ),
            (
                (self.event == END) & (self.time < ended),
                "ends the observation before another event of this asset: give each asset one "
                "'end', no earlier than its last event. A planned replacement is a 'renewal', "
                "and the clock runs on through it",
            ),
            (
                self.failed & (self.time == 0) & self.from_new,
                "is zero for a failure: give an age greater than 0, or set 'from_new' to false "
                "if the clock did not start with the asset new",
            ),
        ):
            refuse_rows(self.position[faulty], detail, "events", "time")

    def grouping(self, events: Sequence[AssetEvent]) -> Grouping:
        unit, failed = (in_input_order(each, self.position) for each in (self.unit, self.failed))
        return Grouping(events, "events", unit, failed)

    def only(self, rows: Flags, of_mode: Flags) -> Self:
        """The assets of `rows`, counting only the failures `of_mode`. Both are in input order."""
        event = np.where(self.failed & ~of_mode[self.position], _OTHER_MODE, self.event)
        kept = rows[self.position]
        unit, time, position = self.unit[kept], self.time[kept], self.position[kept]
        return replace(self, unit=unit, time=time, event=event[kept], position=position)

    @cached_property
    def failed(self) -> Flags:
        return self.event == FAILURE

    @cached_property
    def first(self) -> Flags:
        """Whether each event is its asset's earliest."""
        return np.diff(self.unit, prepend=-1) != 0

    @cached_property
    def last(self) -> Flags:
        return np.roll(self.first, -1)

    @cached_property
    def asset(self) -> Integers:
        """Each event's asset, numbered from 0 with no gaps."""
        return np.cumsum(self.first) - 1

    def lives(self) -> Lifetimes:
        """The times between events, if every failure and renewal leaves the asset new."""
        moments = np.flatnonzero(self.first | (np.diff(self.time, prepend=0) > 0))
        time, first = self.time[moments], self.first[moments]
        failed = np.logical_or.reduceat(self.failed, moments)
        renews = np.logical_or.reduceat((self.event != START) & (self.event != END), moments)
        renews |= (time == 0) & self.from_new
        from_zero = self.from_new & (self.event[moments] != START) & (time > 0)
        known = np.where(first, from_zero, np.roll(renews, 1))
        gaps = np.where(first, time, np.diff(time, prepend=0))[known]
        return Lifetimes(gaps, failed[known], np.zeros_like(gaps), np.ones_like(gaps))

    def spells(self, renewing: bool = True) -> Spells:
        """If not `renewing`, each asset is one spell, on the clock of its events."""
        renews = (self.event == RENEWAL) & renewing
        opens = self.first | np.roll(renews, 1)
        spell, first = np.cumsum(opens) - 1, self.first[opens]
        origin = np.where(first, 0, np.roll(self.time, 1)[opens])
        start = np.where(first & (self.event[opens] == START), self.time[opens], 0)
        end = self.time[np.roll(opens, -1)] - origin
        known = ~first | ((start == 0) & self.from_new)
        # A failure at the very start is what brought the asset into view, not one seen to happen.
        failed = self.failed & (self.time - origin[spell] > start[spell])
        of, age = spell[failed], self.time[failed] - origin[spell[failed]]
        earliest = np.diff(of, prepend=-1) != 0
        gap = np.where(earliest, np.where(known[of], age, np.nan), np.diff(age, prepend=0))
        kept = end > start
        renumbered = (np.cumsum(kept) - 1)[of]
        return Spells(self.asset[opens][kept], start[kept], end[kept], age, renumbered, gap)
