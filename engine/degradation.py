"""How a component's condition gets worse: the inputs alone, with no model of what to do."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, Strict, model_validator

from engine.distributions import Distribution
from engine.errors import invalid
from engine.schema import Model, Number, Positive, Probability, whole

MAX_LEVELS = 2000
MAX_GRADES = 500
# Thirds written to six decimals pass; a mistyped digit does not.
_SUM_TOLERANCE = 2e-6


def _require_sum_of_one(probabilities: list[float], *path: str | int) -> None:
    total = math.fsum(probabilities)
    if abs(total - 1) > _SUM_TOLERANCE:
        raise invalid(f"sums to {total:.9g}: make these probabilities sum to 1", *path)


class PoissonWear(Model):
    """Whole levels from 0, gained as a Poisson process."""

    type: Literal["poisson"] = "poisson"
    """The kind of wear."""
    rate: Positive
    """Mean levels gained per time unit."""


class Increments(Model):
    """Whole levels from 0, with your own probabilities for one period's gain."""

    type: Literal["increments"] = "increments"
    """The kind of wear."""
    probabilities: Annotated[
        list[Probability], Field(min_length=1, max_length=MAX_LEVELS + 1, fail_fast=True)
    ]
    """Probabilities of gaining 0, 1, 2… levels in one period. They sum to 1."""

    @model_validator(mode="after")
    def _wears(self) -> Self:
        _require_sum_of_one(self.probabilities, "probabilities")
        if self.probabilities[0] >= 1 or not any(self.probabilities[1:]):
            raise invalid("the unit never wears: make this less than 1", "probabilities", 0)
        return self


class ContinuousIncrements(Model):
    """A continuous level that gains an independent amount each period."""

    type: Literal["continuous_increments"] = "continuous_increments"
    """The kind of wear."""
    distribution: Distribution
    """The wear gained in one period, in level units."""
    initial: Number = 0
    """A new unit's level."""


class MarkovChain(Model):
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
            _require_sum_of_one(row, "matrix", i)
            if i < size - 1 and (row[i] >= 1 or not any(row[i + 1 :])):
                detail = "a unit would never leave this working grade: make this less than 1"
                raise invalid(detail, "matrix", i, i)
        return self


class GammaProcess(Model):
    """A continuous level whose gain over time t is Gamma(shape_rate × t, scale)."""

    type: Literal["gamma_process"] = "gamma_process"
    """The kind of wear."""
    shape_rate: Positive
    """Shape gained per time unit. The mean wear rate is shape_rate × scale."""
    scale: Positive
    """Scale of the gains, in level units."""
    initial: Number = 0
    """A new unit's level."""


class PowerLaw(Model):
    """Level = initial + rate × time^exponent, with a rate drawn once for each unit."""

    type: Literal["power_law"] = "power_law"
    """The kind of wear."""
    rate: Distribution
    """Spread of the rate between units, in level units per (time unit)^exponent."""
    exponent: Annotated[float, Strict(), Field(ge=0.01, le=100)]
    """1 is linear wear; below 1 it slows with age, above 1 it speeds up."""
    initial: Number = 0
    """A new unit's level."""
    initial_offset: Distribution | None = None
    """A random amount added to `initial`, drawn again at each renewal, in level units."""


class Wiener(Model):
    """A level that drifts upward with normal noise. A limit counts from its first passage."""

    type: Literal["wiener"] = "wiener"
    """The kind of wear."""
    drift: Positive
    """Mean gain per time unit."""
    volatility: Positive
    """Standard deviation of the gain over one time unit."""
    initial: Number = 0
    """A new unit's level."""
