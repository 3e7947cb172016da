"""Whole levels, with a table of one period's gains."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, model_validator

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.schema import Probability
from engine.models.wear.gains import IndependentGains
from engine.models.wear.inspected import MAX_LEVELS, require_sum_of_one


class Increments(IndependentGains):
    """Whole levels from 0, with your own probabilities for one period's gain."""

    type: Literal["increments"] = "increments"
    """The kind of wear."""
    probabilities: Annotated[
        list[Probability], Field(min_length=1, max_length=MAX_LEVELS + 1, fail_fast=True)
    ]
    """Probabilities of gaining 0, 1, 2… levels in one period. They sum to 1."""

    @model_validator(mode="after")
    def _wears(self) -> Self:
        require_sum_of_one(self.probabilities, "probabilities")
        if self.probabilities[0] >= 1 or not any(self.probabilities[1:]):
            raise invalid("the unit never wears: make this less than 1", "probabilities", 0)
        return self

    def gains(self, exposure: float, size: int, spacing: float) -> tuple[Array, Array]:
        given = np.append(self.probabilities, np.zeros(size + 1))
        given /= given.sum()
        return given[:size], np.cumsum(given[::-1])[::-1][1 : size + 1]

    def mean_gain(self, exposure: float, most: float) -> float:
        return sum(chance * min(gain, most) for gain, chance in enumerate(self.probabilities))

    def draw_parameters(self, exposure: float) -> Array:
        sums = np.cumsum(self.probabilities)
        return sums / sums[-1]

    @staticmethod
    def draw(parameters: Array, worn: float, random: Generator) -> float:
        return worn + int(np.searchsorted(parameters, random.random(), side="right"))
