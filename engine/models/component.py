"""One entry of a system: a number of identical units, their costs and their wear."""

from typing import Annotated, Self

from pydantic import model_validator

from engine.core.errors import invalid
from engine.core.schema import Model, Name, NonNegative, Number, whole
from engine.models.wear import AnyInspectedWear

MAX_UNITS = 1000
MAX_CELLS = 5000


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
    degradation: AnyInspectedWear
    """How one unit wears."""
    cells: Annotated[int, *whole(2, MAX_CELLS)] | None = None
    """Continuous wear only: the number of working levels that it is solved on. More is more
    accurate and slower. By default it follows from the wear and the size of the system."""

    @property
    def is_measured(self) -> bool:
        return self.degradation.is_measured

    @property
    def new_level(self) -> float:
        return self.degradation.new_level

    @property
    def failed_level(self) -> float:
        return self.degradation.failed_level(self.failure_level)

    @property
    def span(self) -> float:
        """The wear from new to failed."""
        return self.failed_level - self.new_level

    def rough_life(self, exposure: float) -> float:
        """A unit's mean life in periods, to within a small factor."""
        return self.degradation.rough_life(exposure, self.span)

    @model_validator(mode="after")
    def _levels_fit_the_wear(self) -> Self:
        if self.cells is not None and not self.is_measured:
            detail = f"applies to continuous wear, not to {self.degradation.type}: remove it"
            raise invalid(detail, "cells")
        self.degradation.failed_level(self.failure_level)
        return self
