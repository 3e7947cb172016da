"""Condition grades that a unit passes through one by one, each lasting an exponential time."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from engine.core.arrays import Array, flushed
from engine.core.errors import invalid
from engine.core.jitable import jitable
from engine.core.schema import Positive
from engine.core.validation import quoted
from engine.models.wear.inspected import FAILED, InspectedWear, Level

MAX_NAMED_GRADES = 100
# The series for exp(Q t) is summed over a time in which at most this many moves are expected.
_MOVES_PER_STEP = 0.5


class Grades(InspectedWear):
    """Condition grades, with the mean time that a unit spends in each."""

    is_rate = True
    can_be_periodic = False
    noun = "grade"

    type: Literal["grades"] = "grades"
    """The kind of wear."""
    mean_times: Annotated[
        list[Positive], Field(min_length=1, max_length=MAX_NAMED_GRADES, fail_fast=True)
    ]
    """Mean time in each working grade, from new on, in time units."""
    names: Annotated[list[Level], Field(max_length=MAX_NAMED_GRADES + 1)] | None = None
    """What you call the grades, in numbers or text, from new to failed: one more than
    `mean_times`. Left out, they are 1, 2, 3…"""

    @model_validator(mode="after")
    def _names_fit(self) -> Self:
        names, wanted = self.grade_names, len(self.mean_times) + 1
        if len(names) != wanted:
            detail = f"has {len(names)} entries: give {wanted}, the working grades and the failed"
            raise invalid(detail, "names")
        for index, name in enumerate(names):
            if name in names[:index]:
                raise invalid("is used twice: give each grade its own name", "names", index)
            if name == FAILED and index < wanted - 1:
                raise invalid("can name only the last grade: rename this one", "names", index)
        return self

    @property
    def grade_names(self) -> list[Level]:
        given = range(1, len(self.mean_times) + 2) if self.names is None else self.names
        return [n if isinstance(n, str) or not float(n).is_integer() else int(n) for n in given]

    def failed_level(self, given: float | None) -> float:
        if given is not None and given != self.grade_names[-1]:
            raise invalid(
                "the last of the grades is the failed one: leave this out", "failure_level"
            )
        return len(self.mean_times)

    def reading(self, worn: float) -> Level:
        return self.grade_names[round(worn)]

    def worn(self, reading: Level, span: float) -> float:
        names = self.grade_names
        if reading in names:
            return names.index(reading)
        if reading == FAILED or _is_past(reading, names):
            return span
        shown = ", ".join(quoted(n) if isinstance(n, str) else str(n) for n in names[:20])
        raise invalid(f"is not one of the grades: use {shown}{', …' * (len(names) > 20)}")

    def transition(self, exposure: float, failed: int, spacing: float) -> Array:
        return passed_through(exposure / np.array(self.mean_times))

    def leaving_rates(self, failed: int) -> Array:
        return 1 / np.array(self.mean_times)

    def least_stay(self, exposure: float, failed: int, spacing: float) -> float:
        return math.exp(-exposure / min(self.mean_times))

    def rough_life(self, exposure: float, span: float) -> float:
        return max(sum(self.mean_times) / exposure, 1)

    def draw_parameters(self, exposure: float) -> list[float]:
        return [time / exposure for time in self.mean_times]

    @staticmethod
    def draw(parameters: Array, worn: float, random: Generator) -> float:
        return _walk(parameters, worn, 1.0, random)[0]

    @staticmethod
    def draw_part(
        parameters: Array, worn: float, span: float, share: float, random: Generator
    ) -> tuple[float, float]:
        return _walk(parameters, worn, share, random)


@jitable
def _walk(mean_times: Array, grade: float, until: float, random: Generator) -> tuple[float, float]:
    time = 0.0
    while grade < len(mean_times):
        time += random.exponential(mean_times[int(grade)])
        if time > until:
            return grade, math.inf
        grade += 1
    return grade, time


def passed_through(moves: Array) -> Array:
    """exp(Q t), where `moves` has each working grade's rate of leaving times t.

    Only positive terms are added, so that tiny chances keep their digits, and the diagonal is set
    anew at each squaring, so that a slow grade keeps its own beside a fast one.
    """
    squarings = max(0, math.ceil(math.log2(max(moves.max() / _MOVES_PER_STEP, 1))))
    leaving = np.append(moves, 0) / 2.0**squarings
    most, size = leaving.max(), len(leaving)
    term, matrix = np.eye(size), np.eye(size)
    for order in range(1, size + 18):
        moved = term[:, :-1] * leaving[:-1]
        term *= most - leaving
        term[:, 1:] += moved
        term /= order
        matrix += term
    matrix *= math.exp(-most)
    for done in range(squarings + 1):
        matrix = matrix @ matrix if done else matrix
        np.fill_diagonal(flushed(matrix), np.exp(-leaving * 2.0**done))
    return matrix


def _is_past(reading: Level, names: list[Level]) -> bool:
    """Whether the names are numbers that run one way, and the reading lies beyond the last."""
    numbers = [each for each in (*names, reading) if not isinstance(each, str)]
    return len(numbers) > len(names) and len({a < b for a, b in pairwise(numbers)}) == 1
