"""The classes and failure modes that rows name, and the parts of the data that are fitted apart."""

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from engine.core.arrays import Flags, Integers
from engine.core.errors import invalid
from engine.jobs.fitting.records import as_text, refuse_rows

MAX_GROUPS = 200


class Subset(NamedTuple):
    """A class, a mode, or a mode within a class. None stands for all."""

    name: str
    group: str | None
    mode: str | None


EVERYTHING = Subset("", None, None)


class _Labels(NamedTuple):
    numbers: dict[str, int]
    """The names as they first appear."""
    of_row: Integers
    """-1 for a row that has none."""

    @classmethod
    def read(cls, rows: Sequence[Any], field: str, counts: Flags | None = None) -> "_Labels":
        """Of the rows that `counts`, or of all."""
        at = np.arange(len(rows)) if counts is None else np.flatnonzero(counts)
        labels = [row.get(field) for row in (rows if counts is None else compress(rows, counts))]
        numbers: dict[str, int] = {}
        known = {
            label: -1 if label is None else numbers.setdefault(as_text(label), len(numbers))
            for label in dict.fromkeys(labels)
        }
        of_row = np.full(len(rows), -1)
        if numbers:
            of_row[at] = np.fromiter(map(known.__getitem__, labels), np.intp, len(labels))
        return cls(numbers, of_row)

    def rows(self, name: str | None) -> Flags:
        if name is None:
            return np.ones(self.of_row.size, bool)
        return self.of_row == self.numbers[name]


class Grouping:
    """The subsets that the rows of the list `listing` ask for, or `InvalidInput`.

    With each row's `unit`, a class holds for the whole unit. Only rows that `failed` have a mode.
    """

    def __init__(
        self,
        rows: Sequence[Any],
        listing: str,
        unit: Integers | None = None,
        failed: Flags | None = None,
    ) -> None:
        self.groups = _Labels.read(rows, "group")
        failed = np.zeros(len(rows), bool) if failed is None else failed
        self.modes = _Labels.read(rows, "mode", failed)
        if unit is not None and self.groups.numbers:
            self.groups = self.groups._replace(of_row=self._of_units(unit, listing)[unit])
        groups, modes = list(self.groups.numbers), list(self.modes.numbers)
        self.without_group = int((self.groups.of_row < 0).sum()) if groups else 0
        self.without_mode = int((failed & (self.modes.of_row < 0)).sum()) if modes else 0
        both = (self.groups.of_row >= 0) & (self.modes.of_row >= 0)
        pairs = np.unique(self.groups.of_row[both] * len(modes) + self.modes.of_row[both])
        if (count := len(groups) + len(modes) + pairs.size) > MAX_GROUPS:
            raise invalid(
                f"the groups and modes ask for {count:,} separate fits, and the limit is "
                f"{MAX_GROUPS}: merge the small ones, or fit some at a time",
                listing,
            )
        self.subsets = [Subset(group, group, None) for group in groups]
        self.subsets += [Subset("mode " * (m in groups) + m, None, m) for m in modes]
        for group, mode in (divmod(pair, len(modes)) for pair in pairs.tolist()):
            self.subsets.append(
                Subset(f"{groups[group]}: {modes[mode]}", groups[group], modes[mode])
            )

    def rows(self, subset: Subset) -> tuple[Flags, Flags]:
        """The rows that it takes, and the rows whose failures count in it."""
        return self.groups.rows(subset.group), self.modes.rows(subset.mode)

    def _of_units(self, unit: Integers, listing: str) -> Integers:
        named = np.flatnonzero(self.groups.of_row >= 0)
        units, first = np.unique(unit[named], return_index=True)
        of_unit = np.full(unit.max() + 1, -1)
        of_unit[units] = self.groups.of_row[named[first]]
        advice = ", and give the kind of a failure as its 'mode'" if listing == "events" else ""
        refuse_rows(
            named[self.groups.of_row[named] != of_unit[unit[named]]],
            f"differs from the group that this unit has earlier: keep each unit in one{advice}",
            listing,
            "group",
        )
        return of_unit
