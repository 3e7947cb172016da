"""A measurement that moves one way from a new unit's level: up, as a crack, or down, as a tread."""

import operator
from typing import TYPE_CHECKING, Annotated, TypeVar

from pydantic import Field, Strict

from engine.core.arrays import Array
from engine.core.schema import Model

T = TypeVar("T", float, Array)


FallsWithWear = Annotated[
    bool,
    Strict(),
    Field(
        exclude_if=operator.not_,
        description="True if the measurement goes down with wear, from `initial` to a "
        "`failure_level` below it. Rates and gains stay positive.",
    ),
]


class Measurement(Model):
    """Solvers work on the wear since new, which always rises. Each kind declares the two fields."""

    if TYPE_CHECKING:
        initial: float = 0
        falls: bool = False

    @property
    def direction(self) -> int:
        return -1 if self.falls else 1

    def level_after(self, worn: T) -> T:
        """The measurement of a unit that has worn by so much."""
        return self.initial + self.direction * worn

    def wrong_side(self) -> str:
        """Why a failure level that does not lie ahead of `initial` is refused."""
        if self.falls:
            return f"must lie below a new unit's level, {self.initial:.12g}, as the wear falls"
        return (
            f"must lie above a new unit's level, {self.initial:.12g}: raise it, or set `falls` if "
            "the measurement goes down with wear"
        )
