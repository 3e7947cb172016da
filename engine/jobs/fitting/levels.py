"""Turns the levels of readings, measured or graded, into numbers that rise with wear."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.validation import listed
from engine.jobs.fitting.records import DegradationReading, as_text, field_values, refuse_rows

_NOT_A_NUMBER = "must be a number, without quotes, unless 'grades' lists the names"


def measured_levels(
    readings: Sequence[DegradationReading], initial: float | str | None, falls: bool
) -> tuple[Array, float | None]:
    """Those of the readings and of a new unit."""
    if isinstance(initial, str):
        raise invalid(_NOT_A_NUMBER, "initial")
    texts = np.flatnonzero([isinstance(reading["level"], str) for reading in readings])
    refuse_rows(texts, _NOT_A_NUMBER, "readings", "level")
    sign = -1 if falls else 1
    return sign * field_values(readings, "level"), None if initial is None else sign * initial


def _number(name: str | float) -> float:
    try:
        return float(as_text(name))
    except ValueError:
        return math.nan


class GradeScale:
    """Condition grades, ranked from 0 for new."""

    def __init__(self, names: Sequence[str | float]) -> None:
        self._ranks: dict[str, int] = {}
        for rank, name in enumerate(map(as_text, names)):
            if self._ranks.setdefault(name, rank) != rank:
                raise invalid("is used twice: give each grade its own name", "grades", rank)
            if name == "failed" and rank < len(names) - 1:
                raise invalid("means a failed unit, so it must be the last", "grades", rank)
        self._failed = len(names) - 1
        numbers = list(map(_number, names))
        steps = {np.sign(b - a) for a, b in pairwise(numbers)}
        self._last, self._direction = numbers[-1], steps.pop() if len(steps) == 1 else math.nan

    def _rank(self, level: str | float) -> int:
        """-1 for a level that is no grade."""
        worse = level == "failed" or 0 < (_number(level) - self._last) * self._direction < math.inf
        return self._ranks.get(as_text(level), self._failed if worse else -1)

    def ranks(self, readings: Sequence[DegradationReading]) -> Array:
        levels = [reading["level"] for reading in readings]
        known = {level: self._rank(level) for level in set(levels)}
        ranks = np.fromiter(map(known.__getitem__, levels), np.float64, len(levels))
        detail = f"is not among the grades ({listed(list(self._ranks))}): correct it, or add it"
        refuse_rows(np.flatnonzero(ranks < 0), detail, "readings", "level")
        return ranks

    def new(self, initial: str | float | None) -> float | None:
        if initial is not None and self._rank(initial) != 0:
            raise invalid(
                "must be the first of 'grades', which is a new unit's: give that, or leave it out",
                "initial",
            )
        return None if initial is None else 0.0
