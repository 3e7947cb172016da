"""One entry of a system: a number of identical units, their costs and their wear."""

from typing import Annotated, Self

from pydantic import model_validator

from engine.core.errors import InvalidInput, invalid, pointer
from engine.core.schema import Model, Name, NonNegative, Number, whole
from engine.models.wear import AnyInspectedWear
from engine.models.wear.inspected import Level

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
    left out under `lifetime`, `grades` and a `markov_chain`."""
    degradation: AnyInspectedWear
    """How one unit wears."""
    cells: Annotated[int, *whole(2, MAX_CELLS)] | None = None
    """Continuous wear and lifetimes only: the number of working levels that it is solved on. More
    is more accurate and slower. By default it follows from the wear and the size of the system."""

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
        return abs(self.failed_level - self.new_level)

    def reading(self, worn: float) -> Level:
        """What the owner reads on a unit that has worn by so much since new."""
        if self.is_measured and self.failure_level is not None and worn >= self.span:
            return self.failed_level
        return self.degradation.reading(worn)

    def worn(self, reading: Level, *path: str | int) -> float:
        """The wear since new that a reading shows. One with no meaning is refused at `path`."""
        try:
            return self.degradation.worn(reading, self.span)
        except InvalidInput as fault:
            raise fault.under(pointer(*path)) from None

    def rough_life(self, exposure: float) -> float:
        """A unit's mean life in periods, to within a small factor."""
        return self.degradation.rough_life(exposure, self.span)

    @model_validator(mode="after")
    def _levels_fit_the_wear(self) -> Self:
        if self.cells is not None and not self.is_measured:
            detail = f"is for continuous wear and ages, not {self.degradation.type}: remove it"
            raise invalid(detail, "cells")
        self.degradation.failed_level(self.failure_level)
        return self
