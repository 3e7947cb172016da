"""A solved policy in the user's terms: its table, and its decisions on readings."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from engine.core.arrays import Array, Flags, Integers
from engine.jobs.kinds import Cell, ReadPart
from engine.jobs.replacement.decisions import Decision, DecisionRequest, Decisions
from engine.jobs.replacement.result import ReplacementResult
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.jobs.replacement.storage import StoredPolicy
from engine.mdp import multisets
from engine.models.readings import Reading, wear_read
from engine.models.wear.inspected import Level


class ReplacementPolicy:
    """Arrays here have a row for each state and a column for each unit, in the scenario's order."""

    def __init__(
        self, scenario: ReplacementScenario, result: ReplacementResult, read: ReadPart
    ) -> None:
        self._scenario, self._stored = scenario, StoredPolicy(read)
        self._components = scenario.components
        self._groups = self._stored.layout.groups
        stored = {entry: group for group in self._groups for entry in group.entries}
        self._units = [stored[entry].unit(c) for entry, c in enumerate(self._components)]
        edges = accumulate((component.count for component in self._components), initial=0)
        self._spans = [slice(*pair) for pair in pairwise(edges)]
        self._shape = [multisets.ways(u.component.count, u.failed + 1) for u in self._units]

    @cached_property
    def levels(self) -> dict[str, list[Level]]:
        """By component name, its levels from new to failed."""
        return {unit.component.name: unit.levels() for unit in self._units}

    def edge(self, name: str, level: int) -> Level:
        """The least worn reading of a component that counts as its level of this number."""
        return self._units[list(self.levels).index(name)].edge(level)

    @property
    def size(self) -> int:
        return math.prod(self._shape)

    @property
    def columns(self) -> Sequence[str]:
        units = [f"{c.name} {number + 1}" for c in self._components for number in range(c.count)]
        return [f"{what} {unit}" for what in ("level", "replace") for unit in units]

    def rows(self, start: int, stop: int) -> list[dict[str, Any]]:
        levels, replace = self._listed(start, stop)
        names = list(self.levels)
        return [
            {
                "levels": dict(zip(names, at, strict=True)),
                "replace": dict(zip(names, do, strict=True)),
            }
            for at, do in zip(zip(*levels, strict=True), zip(*replace, strict=True), strict=True)
        ]

    def flat_rows(self, start: int, stop: int) -> Iterator[Sequence[Cell]]:
        levels, replace = self._listed(start, stop)
        for entries in zip(*levels, *replace, strict=True):
            yield [cell for entry in entries for cell in entry]

    def decide(self, request: DecisionRequest) -> Decisions:
        levels, worn = self._read(request.readings)
        states, replace = self._replacements(levels, worn)
        costs = self._scenario.setup_cost * replace.any(axis=1).astype(float)
        for unit, span in zip(self._units, self._spans, strict=True):
            prices = unit.component.corrective_cost, unit.component.preventive_cost
            costs += (np.where(levels[:, span] == unit.failed, *prices) * replace[:, span]).sum(1)
        waiting = self._stored.waiting(states)
        named = [(c.name, span) for c, span in zip(self._components, self._spans, strict=True)]
        return Decisions(
            decisions=[
                Decision(
                    replace={name: flags[span] for name, span in named},
                    cost_now=costs[row],
                    cost_of_waiting=None
                    if waiting is None or waiting[row] == np.inf
                    else float(f"{waiting[row]:.7g}"),
                )
                for row, flags in enumerate(replace.tolist())
            ]
        )

    def _listed(self, start: int, stop: int) -> tuple[list[Any], list[Any]]:
        """Rows `start` to `stop` of the table, as lists by component."""
        # Added digit by digit, since a table of many equal entries can pass 2^63 rows.
        carry = np.arange(max(min(stop, self.size) - start, 0))
        parts: list[Integers] = []
        for unit, size in zip(self._units[::-1], self._shape[::-1], strict=True):
            start, digit = divmod(start, size)
            carry, ranks = np.divmod(carry + digit, size)
            parts.insert(0, multisets.unrank(ranks, unit.component.count, unit.failed))
        replace = self._replacements(levels := np.hstack(parts), levels)[1]
        scales = [np.array(scale, object) for scale in self.levels.values()]
        return (
            [scale[part].tolist() for scale, part in zip(scales, parts, strict=True)],
            [replace[:, span].tolist() for span in self._spans],
        )

    def _replacements(self, levels: Integers, worn: Array | Integers) -> tuple[Integers, Flags]:
        """The stored state of each row, and which of its units to replace.

        Of the units at one level the most `worn` goes first, and then the one listed first.
        """
        states, members = np.zeros(len(levels), dtype=np.int64), []
        for group in self._groups:
            columns = np.r_[tuple(self._spans[entry] for entry in group.entries)]
            order = columns[np.lexsort((-worn[:, columns], levels[:, columns]))]
            before = np.take_along_axis(levels, order, axis=1)
            size = multisets.ways(columns.size, group.failed + 1)
            states = states * size + multisets.rank(before)
            members.append((order, before, size, group.failed))
        targets, replace = self._stored.post_decision(states), np.zeros(levels.shape, dtype=bool)
        for order, before, size, failed in reversed(members):
            targets, ranks = np.divmod(targets, size)
            after = multisets.unrank(ranks, before.shape[1], failed)
            np.put_along_axis(replace, order, _gone(before, after, failed), axis=1)
        return states, replace

    def _read(self, readings: Sequence[Reading]) -> tuple[Integers, Array]:
        """Each unit's level in the table, and its wear since new."""
        rows = enumerate(readings)
        worn = np.array([wear_read(self._components, r, "readings", at) for at, r in rows], float)
        for unit, span in zip(self._units, self._spans, strict=True):
            if not unit.component.is_measured:
                worn[:, span] = np.minimum(worn[:, span], unit.failed)
        pairs = zip(self._units, self._spans, strict=True)
        return np.hstack([unit.level_of(worn[:, span]) for unit, span in pairs]), worn


def _gone(before: Integers, after: Integers, failed: int) -> Flags:
    """Which of the ascending levels `before` are missing `after`: the first ones at each level."""
    # Shifted apart, all rows form one ascending sequence.
    shift = (failed + 1) * np.arange(len(before))[:, None]
    old, new = (before + shift).ravel(), (after + shift).ravel()
    remaining = np.searchsorted(new, old, "right") - np.searchsorted(new, old, "left")
    from_here_on = np.searchsorted(old, old, "right") - np.arange(old.size)
    return (from_here_on > remaining).reshape(before.shape)
