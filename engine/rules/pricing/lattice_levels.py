"""Thresholds in the user's units, and on the lattice of continuous wear.

Lattice point j stands for the readings within half a cell of it, so replacing from j on is the
threshold half a cell below j. Moving a given threshold to the nearest such edge would be an error
of first order: 15% of the cost for five pumps on 30 cells. So the edges on both sides are computed,
and their figures blended.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from engine.core.progress import Advance, stage
from engine.models.unit import Unit
from engine.models.wear.inspected import Level
from engine.rules.pricing.figures import Figures

# A level this close to a point or an edge, in cells, is on it.
_DIGITS = 8


def lattice_level(unit: Unit, level: Level) -> int:
    """The first of the unit's levels at or past the user's `level`."""
    return min(max(math.ceil(round(_worn(unit, level) / unit.spacing, _DIGITS)), 1), unit.failed)


def user_level(unit: Unit, index: int, given: Level | None) -> Level:
    """`given` if there is one. Otherwise the least worn reading that counts as level `index`."""
    return given if given is not None and unit.component.is_measured else unit.edge(index)


def place(unit: Unit, level: Level) -> float:
    """The level from which to replace. A fraction lies between two that are to be blended."""
    return min(max(round(unit.place(_worn(unit, level)), _DIGITS), 1), unit.failed)


def lie_between(places: Sequence[float]) -> bool:
    return any(at % 1 for at in places)


def blend(
    places: Sequence[float], figures: Callable[[list[int], Advance], Figures], advance: Advance
) -> Figures:
    """Interpolate `figures`, which takes whole levels.

    The places are rounded up one after another, the largest fraction first. That takes one case
    more than there are places, and keeps an opportunistic level at or below its threshold.
    """
    cuts = sorted({0.0, 1.0, *(round(at % 1, _DIGITS) for at in places)})
    cases = []
    for number, (cut, _) in enumerate(pairwise(cuts)):
        levels = [int(at) + (round(at % 1, _DIGITS) > cut) for at in places]
        share = stage(advance, number / (len(cuts) - 1), (number + 1) / (len(cuts) - 1))
        cases.append(figures(levels, share))
    weights, costs = np.diff(cuts), np.array([case.cost for case in cases])
    # Near the failure level the cost grows by a factor from one edge to the next.
    cost = float(np.prod(costs**weights))
    # Simulated cases share their random numbers, so their errors do not average out.
    relative_error = weights @ [case.standard_error / (case.cost or 1) for case in cases]
    availability = min(1.0, float(weights @ [case.availability for case in cases]))
    times = [case.time_availability for case in cases if case.time_availability is not None]
    time_up = min(1.0, float(weights @ times)) if len(times) == len(cases) else None
    return Figures(cost, availability, time_up, cost * float(relative_error))


def _worn(unit: Unit, level: Level) -> float:
    """No further than the lattice, since a failed age is infinite."""
    return min(unit.component.worn(level), unit.failed * unit.spacing)
