"""What a rule costs, and the small pieces that every method of pricing uses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array

NEVER = 2**62
"""An age or an interval that is never reached."""
TIE = 1e-11
"""Costs this close, relatively, are equal, and the rule that replaces less is chosen."""


@dataclass(frozen=True)
class Figures:
    """Long-run figures per period."""

    cost: float
    availability: float
    time_availability: float | None
    """None where the method cannot tell."""
    standard_error: float = 0


class OutOfWork(Exception):
    """A computation has had its share of the time."""


def first_cheapest(costs: Array | list[float]) -> int:
    return int(np.argmax(costs <= np.min(costs) * (1 + TIE)))


def chance_of_any(counts: Sequence[int], chances: Array) -> Array:
    """P(at least one unit is hit). `chances` has a row for each count, and a column per case."""
    with np.errstate(divide="ignore"):
        spared = np.log1p(-np.minimum(chances, 1))
    return -np.expm1((np.array(counts)[:, None] * spared).sum(axis=0))
