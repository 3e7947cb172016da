"""What every rule comes to, and the system's odds when its units are independent."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from engine.core.arrays import Array

Integers = NDArray[np.int64]
Advance = Callable[[float], None]
"""Takes the share of one rule's work that is done. 0 only says that the work goes on."""

NEVER = 2**62
"""An age or an interval that is never reached."""
TIE = 1e-11
"""Costs this close, relatively, are equal, and the rule that replaces less is chosen."""

# Up to this many units, adding them one by one is quicker than the binomial tail.
_FEW_UNITS = 8


@dataclass(frozen=True)
class Figures:
    """Long-run figures per period."""

    cost: float
    availability: float
    standard_error: float = 0


class OutOfWork(Exception):
    """A computation has had its share of the time."""


def part(advance: Advance, start: float, end: float) -> Advance:
    """An `Advance` whose 0 to 1 is `start` to `end` of the given one."""
    return lambda done: advance(start + (end - start) * done)


def first_cheapest(costs: Array) -> int:
    return int(np.argmax(costs <= costs.min() * (1 + TIE)))


def chance_of_any(counts: Sequence[int], chances: Array) -> Array:
    """P(at least one unit is hit). `chances` has a row for each count, and a column per case."""
    with np.errstate(divide="ignore"):
        spared = np.log1p(-np.minimum(chances, 1))
    return -np.expm1((np.array(counts)[:, None] * spared).sum(axis=0))


def chance_of_more_than(spare: int, counts: Sequence[int], chances: Array) -> Array:
    """P(more than `spare` units are hit), as a sum of positive terms so that it may be tiny."""
    chances = np.minimum(chances, 1)
    largest = int(np.argmax(counts)) if max(counts) > _FEW_UNITS else None
    others = [index for index in range(len(counts)) if index != largest]
    most = min(spare, sum(counts[index] for index in others))
    # Row j is P(j hit so far); the last row gathers everything beyond.
    hit = np.zeros((most + 2, chances.shape[1]))
    hit[0] = 1
    reach = 0
    for index in others:
        missed = 1 - chances[index]
        for _ in range(counts[index]):
            reach = min(reach + 1, most + 1)
            moved = hit[:reach] * chances[index]
            hit[:reach] *= missed
            hit[1 : reach + 1] += moved
    beyond = hit[-1].copy()
    if largest is not None:
        count = counts[largest]
        for already in range(max(0, spare + 1 - count), most + 1):
            needed = spare + 1 - already
            beyond += hit[already] * special.betainc(needed, count - needed + 1, chances[largest])
    return np.minimum(beyond, 1)


def case_work(spare: int, counts: Sequence[int]) -> int:
    """Roughly the array operations that one case of the two chances above takes."""
    by_tail = max(counts) if max(counts) > _FEW_UNITS else 0
    one_by_one = sum(counts) - by_tail
    return 10 * len(counts) + (min(spare, one_by_one) + 1) * (one_by_one + 60 * bool(by_tail))
