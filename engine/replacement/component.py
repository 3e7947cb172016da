"""One entry of a system: a number of identical units, their costs and their wear."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from engine.degradation import (
    MAX_LEVELS,
    ContinuousIncrements,
    GammaProcess,
    Increments,
    MarkovChain,
    PoissonWear,
)
from engine.errors import invalid
from engine.schema import Model, Name, NonNegative, Number, whole

MAX_UNITS = 1000
MAX_CELLS = 5000

Wear = PoissonWear | Increments | ContinuousIncrements | MarkovChain | GammaProcess


class ReplacementComponent(Model):
    """Identical units that wear independently, but for the load that they share."""

    name: Name
    """Unique within the scenario."""
    count: Annotated[int, *whole(1, MAX_UNITS)] = 1
    """Number of identical units."""
    preventive_cost: NonNegative
    """Money to replace one unit that still works."""
    corrective_cost: NonNegative
    """Money to replace one failed unit."""
    failure_level: Number | None = None
    """A unit at or past this level has failed. A whole number under `poisson` and `increments`;
    implied by a `markov_chain`."""
    degradation: Annotated[Wear, Field(discriminator="type")]
    """How one unit wears."""
    cells: Annotated[int, *whole(2, MAX_CELLS)] | None = None
    """Continuous wear only: the number of working levels that it is solved on. More is more
    accurate and slower. By default it follows from the wear and the size of the system."""

    @property
    def is_continuous(self) -> bool:
        return isinstance(self.degradation, GammaProcess | ContinuousIncrements)

    @property
    def shares_load(self) -> bool:
        """Whether the wear is given as a rate, which load sharing can scale."""
        return isinstance(self.degradation, PoissonWear | GammaProcess)

    @property
    def new_level(self) -> float:
        if isinstance(self.degradation, GammaProcess | ContinuousIncrements):
            return self.degradation.initial
        return self.degradation.first_grade if isinstance(self.degradation, MarkovChain) else 0

    @property
    def failed_level(self) -> float:
        if isinstance(self.degradation, MarkovChain):
            return self.degradation.first_grade + len(self.degradation.matrix) - 1
        assert self.failure_level is not None
        return self.failure_level

    @model_validator(mode="after")
    def _levels_fit_the_wear(self) -> Self:
        level, kind = self.failure_level, self.degradation.type
        if self.cells is not None and not self.is_continuous:
            raise invalid(f"applies to continuous wear, not to {kind}: remove it", "cells")
        if isinstance(self.degradation, MarkovChain):
            if level is not None and level != self.failed_level:
                detail = (
                    f"the matrix makes grade {self.failed_level} the failed one: leave this out"
                )
                raise invalid(detail, "failure_level")
        elif level is None:
            raise invalid("is required: add the level at which a unit fails", "failure_level")
        elif self.is_continuous:
            if level <= self.new_level or math.isclose(level, self.new_level, abs_tol=1e-30):
                detail = f"must lie above a new unit's level, {self.new_level:.12g}"
                raise invalid(detail, "failure_level")
        elif not (float(level).is_integer() and 1 <= level <= MAX_LEVELS):
            detail = (
                f"must be a whole number from 1 to {MAX_LEVELS:,} under {kind} wear; "
                "for other levels use gamma_process or continuous_increments"
            )
            raise invalid(detail, "failure_level")
        return self
