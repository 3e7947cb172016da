"""Condition grades, with a matrix of one period's moves."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.schema import Probability, whole
from engine.models.wear.inspected import InspectedWear, require_sum_of_one

MAX_GRADES = 500


class MarkovChain(InspectedWear):
    """Condition grades, from new to failed."""

    type: Literal["markov_chain"] = "markov_chain"
    """The kind of wear."""
    matrix: Annotated[
        list[Annotated[list[Probability], Field(max_length=MAX_GRADES, fail_fast=True)]],
        Field(min_length=2, max_length=MAX_GRADES),
    ]
    """Row i holds the probabilities of each grade one period after grade i. Upper triangular;
    only the last grade, failed, is never left."""
    first_grade: Annotated[int, *whole(-1_000_000, 1_000_000)] = 0
    """The number that you give to the new grade."""

    @model_validator(mode="after")
    def _only_worsens(self) -> Self:
        size = len(self.matrix)
        for i, row in enumerate(self.matrix):
            if len(row) != size:
                raise invalid(f"has {len(row)} entries: give {size}, one per grade", "matrix", i)
            for j in range(i):
                if row[j] > 0:
                    detail = "a unit cannot improve by itself: put 0 below the diagonal"
                    raise invalid(detail, "matrix", i, j)
            require_sum_of_one(row, "matrix", i)
            if i < size - 1 and (row[i] >= 1 or not any(row[i + 1 :])):
                detail = "a unit would never leave this working grade: make this less than 1"
                raise invalid(detail, "matrix", i, i)
        return self

    @property
    def new_level(self) -> float:
        return self.first_grade

    def failed_level(self, given: float | None) -> float:
        last = self.first_grade + len(self.matrix) - 1
        if given not in (None, last):
            detail = f"the matrix makes grade {last} the failed one: leave this out"
            raise invalid(detail, "failure_level")
        return last

    def transition(self, exposure: float, failed: int, spacing: float) -> Array:
        given = np.array(self.matrix)
        return given / given.sum(axis=1, keepdims=True)

    def draw_parameters(self, exposure: float) -> Array:
        sums = np.cumsum(self.matrix, axis=1)
        return np.append(len(sums), sums / sums[:, -1:])

    @staticmethod
    def draw(parameters: Array, worn: float, random: Generator) -> float:
        grades = int(parameters[0])
        row = 1 + int(worn) * grades
        return float(np.searchsorted(parameters[row : row + grades], random.random(), side="right"))
