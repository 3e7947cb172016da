"""Which failed units bring a system down."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.core.arrays import Array, Counts, Flags, Integers

# Up to this many units, adding them one by one is quicker than the binomial tail.
_FEW_UNITS = 8


class KOutOfN(NamedTuple):
    """Down when more than `spare` units have failed. A tuple, so that kernels can take it."""

    spare: int

    def down_states(self, failed: Sequence[Counts]) -> Flags:
        """Over a product of axes in C order, from the units failed in each state of each axis."""
        return total_over_axes(failed) > self.spare

    def failure_times(self, unit_failure_times: Integers) -> Integers:
        """When the system goes down, for each row of its units' times."""
        return np.partition(unit_failure_times, self.spare, axis=1)[:, self.spare]

    def chances_down(self, counts: Sequence[int], chances: Array) -> Array:
        """For units that fail independently. `chances` has a row per count, and a column per case.

        It is a sum of positive terms, so that it may be tiny.
        """
        spare, chances = self.spare, np.minimum(chances, 1)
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

    def case_work(self, counts: Sequence[int]) -> int:
        """Roughly the array operations that one case of `chances_down` takes."""
        by_tail = max(counts) if max(counts) > _FEW_UNITS else 0
        singly = sum(counts) - by_tail
        return 10 * len(counts) + (min(self.spare, singly) + 1) * (singly + 60 * bool(by_tail))

    def is_down(self, failed: Flags) -> bool:
        """For kernels, with an item for each unit."""
        return failed.sum() > self.spare

    def chance_down(self, chances: Array, lost: Array) -> float:
        """For kernels, with an item for each unit. `lost` is room for two items more."""
        for count in range(self.spare + 2):
            lost[count] = count == 0
        for unit, chance in enumerate(chances):
            for count in range(min(unit, self.spare), -1, -1):
                lost[count + 1] += lost[count] * chance
                lost[count] *= 1 - chance
        return lost[self.spare + 1]


def total_over_axes(counts: Sequence[Counts]) -> Counts:
    """The sum of each axis's count, for every state of their product."""
    total = np.zeros(1, dtype=np.int16)
    for count in reversed(counts):
        total = (total + count[:, None]).ravel()
    return total
