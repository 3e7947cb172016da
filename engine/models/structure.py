"""Which failed units bring a system down: k-out-of-n blocks within each other."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import special

from engine.core.arrays import Array, Counts, Flags, Integers

# Up to this many units, adding them one by one is quicker than the binomial tail.
_FEW_UNITS = 8


@dataclass(frozen=True)
class Structure:
    """A block is down when more than its `spare` members are. Inner blocks come first.

    Its parts are sets of units within one block: a system's components, or its groups.
    """

    spare: tuple[int, ...]
    outer: tuple[int, ...]
    """For each block, the one that it is a member of; -1 for the last, which is the system."""
    home: tuple[int, ...]
    """For each part, its block."""

    @classmethod
    def flat(cls, spare: int, parts: int) -> Self:
        return cls((spare,), (-1,), (0,) * parts)

    @property
    def is_flat(self) -> bool:
        return len(self.spare) == 1

    def of_parts(self, parts: Sequence[int]) -> Self:
        """The same blocks, with parts that each lie where one of the present ones does."""
        return replace(self, home=tuple(self.home[part] for part in parts))

    def _fold(self, parts: Sequence[Any], block: Callable[[int, list[Any], list[Any]], Any]) -> Any:
        """Work outward. `block` takes its spare, its parts' items and its inner blocks' results."""
        own: list[list[Any]] = [[] for _ in self.spare]
        inner: list[list[Any]] = [[] for _ in range(len(self.spare) + 1)]
        for home, item in zip(self.home, parts, strict=True):
            own[home].append(item)
        for number, spare in enumerate(self.spare):
            inner[self.outer[number]].append(block(spare, own[number], inner[number]))
        return inner[-1][0]

    def down_states(self, failed: Sequence[Counts]) -> Flags:
        """Over a product of axes in C order, from the units failed in each state of each part."""
        if self.is_flat:
            return total_over_axes(failed) > self.spare[0]
        grids = np.meshgrid(*failed, indexing="ij", sparse=True)
        return self._fold(grids, lambda spare, own, inner: sum(own + inner) > spare).ravel()

    def failure_times(self, unit_failure_times: Integers, counts: Sequence[int]) -> Integers:
        """When the system goes down, for each row of its units' times."""

        def block(spare: int, own: list[Integers], inner: list[Integers]) -> Integers:
            return np.partition(np.column_stack(own + inner), spare, axis=1)[:, spare]

        return self._fold(np.hsplit(unit_failure_times, np.cumsum(counts)[:-1]), block)

    def chances_down(self, counts: Sequence[int], chances: Array) -> Array:
        """For units that fail independently. `chances` has a row per part, and a column per case.

        It is a sum of positive terms, so that it may be tiny.
        """
        if self.is_flat:
            return _more_than(self.spare[0], counts, chances)

        def block(spare: int, own: list[tuple[int, Array]], inner: list[Array]) -> Array:
            sizes, rows = zip(*own, *((1, row) for row in inner), strict=True)
            return _more_than(spare, sizes, np.array(rows))

        return self._fold(list(zip(counts, chances, strict=True)), block)

    def case_work(self, counts: Sequence[int]) -> int:
        """Roughly the array operations that one case of `chances_down` takes."""

        def block(spare: int, own: list[int], inner: list[int]) -> int:
            sizes = own + [1] * len(inner)
            by_tail = max(sizes) if max(sizes) > _FEW_UNITS else 0
            singly = sum(sizes) - by_tail
            adding = (min(spare, singly) + 1) * (singly + 60 * bool(by_tail))
            return sum(inner) + 10 * len(sizes) + adding

        return self._fold(counts, block)

    def fewest_to_fail(self, counts: Sequence[int]) -> int:
        """The fewest failed units that can bring the system down."""

        def block(spare: int, own: list[int], inner: list[int]) -> int:
            return sum(sorted([1] * sum(own) + inner)[: spare + 1])

        return self._fold(counts, block)

    def fewest_to_work(self, counts: Sequence[int]) -> int:
        """The fewest working units that can keep it up."""

        def block(spare: int, own: list[int], inner: list[int]) -> int:
            return sum(sorted([1] * sum(own) + inner, reverse=True)[spare:])

        return self._fold(counts, block)

    def diagram(self, counts: Sequence[int]) -> "Diagram":
        homes = np.append(np.repeat(self.home, counts), self.outer[:-1]).astype(np.int64)
        first = np.append(0, np.bincount(homes).cumsum())
        return Diagram(np.array(self.spare), first, np.argsort(homes, kind="stable"))


class Diagram(NamedTuple):
    """A structure for kernels, with an item for each unit. `room` must hold `room_needed`."""

    spare: Integers
    first_member: Integers
    """Where each block's members start, and where those of the last end."""
    members: Integers
    """Units by their numbers, and blocks by theirs plus the number of units."""

    def room_needed(self) -> int:
        return len(self.spare) + int(self.spare.max()) + 2

    def is_down(self, failed: Flags, room: Array) -> bool:
        blocks, units = len(self.spare), len(failed)
        if blocks == 1:
            return failed.sum() > self.spare[0]
        for block in range(blocks):
            lost = 0.0
            for at in range(self.first_member[block], self.first_member[block + 1]):
                member = self.members[at]
                lost += failed[member] if member < units else room[member - units]
            room[block] = lost > self.spare[block]
        return room[blocks - 1] > 0

    def chance_down(self, chances: Array, room: Array) -> float:
        blocks, units = len(self.spare), len(chances)
        lost = room[blocks:]
        for block in range(blocks):
            spare, first = self.spare[block], self.first_member[block]
            for count in range(spare + 2):
                lost[count] = count == 0
            for seen in range(self.first_member[block + 1] - first):
                member = self.members[first + seen]
                chance = chances[member] if member < units else room[member - units]
                for count in range(min(seen, spare), -1, -1):
                    lost[count + 1] += lost[count] * chance
                    lost[count] *= 1 - chance
            room[block] = lost[spare + 1]
        return room[blocks - 1]


def _more_than(spare: int, counts: Sequence[int], chances: Array) -> Array:
    """The chance that more than `spare` members fail."""
    chances = np.minimum(chances, 1)
    largest = int(np.argmax(counts)) if max(counts) > _FEW_UNITS else None
    others = [index for index in range(len(counts)) if index != largest]
    most = min(spare, sum(counts[index] for index in others))
    # Row j is P(j failed so far); the last row gathers everything beyond.
    lost = np.zeros((most + 2, chances.shape[1]))
    lost[0] = 1
    reach = 0
    for index in others:
        survives = 1 - chances[index]
        for _ in range(counts[index]):
            reach = min(reach + 1, most + 1)
            moved = lost[:reach] * chances[index]
            lost[:reach] *= survives
            lost[1 : reach + 1] += moved
    down = lost[-1].copy()
    if largest is not None:
        count, chance = counts[largest], chances[largest]
        for already in range(max(0, spare + 1 - count), most + 1):
            needed = spare + 1 - already
            down += lost[already] * special.betainc(needed, count - needed + 1, chance)
    return np.minimum(down, 1)


def total_over_axes(counts: Sequence[Counts]) -> Counts:
    """The sum of each axis's count, for every state of their product."""
    total = np.zeros(1, dtype=np.int16)
    for count in reversed(counts):
        total = (total + count[:, None]).ravel()
    return total
