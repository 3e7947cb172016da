"""What wear provides where its level is read once a period, as in a replacement policy.

The solver sees levels 0 (new) to `failed`, `spacing` apart in the user's units. An `exposure` is
the time's worth of rated wear in one period: the period times the load factor.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Annotated, ClassVar

import numpy as np
from numpy.random import Generator

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.schema import Model, Name, Number, one_message

MAX_LEVELS = 2000
FAILED = "failed"
"""A reading that any unit may have."""

Level = Annotated[Number | Name, one_message("must be a number, or a name in quotes")]
"""A unit's condition as its owner writes it."""


class InspectedWear(Model):
    """Whole levels from 0. A kind defines the three abstract methods; the rest have defaults."""

    is_measured: ClassVar[bool] = False
    """Whether levels are continuous, and so solved on a lattice."""
    is_rate: ClassVar[bool] = False
    """Whether it follows `exposure`. If not, it is given per period and cannot share a load."""
    can_be_periodic: ClassVar[bool] = True
    """Whether a zero in `transition` rules a move out. If not, it is only an underflow."""
    noun: ClassVar[str] = "level"
    """What a reading is called."""

    type: str

    @abstractmethod
    def transition(self, exposure: float, failed: int, spacing: float) -> Array:
        """One period's matrix on levels 0 to `failed`: upper triangular, and a new array."""

    @abstractmethod
    def draw_parameters(self, exposure: float) -> Sequence[float] | Array:
        """The numbers that `draw` works from."""

    @staticmethod
    @abstractmethod
    def draw(parameters: Array, worn: float, random: Generator) -> float:
        """A working unit's wear since new, one period on. It may pass the failure level.

        numba compiles this into the simulator. It checks `transition`, so it must not be derived
        from it.
        """

    @staticmethod
    def draw_part(
        parameters: Array, worn: float, span: float, share: float, random: Generator
    ) -> tuple[float, float]:
        """Wear that is a rate gives this: `draw` over a `share` of a period, and then the share
        that it took to wear to `span` and so fail, which is infinite if it did not."""
        raise NotImplementedError("wear that is a rate needs a draw_part")

    @property
    def new_level(self) -> float:
        return 0

    @property
    def direction(self) -> int:
        """1 if readings rise with wear, and -1 if they fall."""
        return 1

    def reading(self, worn: float) -> Level:
        """That of a unit which has worn by so much since new. Whole levels stay whole."""
        level = self.new_level + self.direction * worn
        return level if self.is_measured else round(level)

    def worn(self, reading: Level, span: float) -> float:
        """The wear since new that a reading shows. From `span` on, the unit has failed."""
        if isinstance(reading, str):
            if reading != FAILED:
                raise invalid(f'must be a number, without quotes, or "{FAILED}"')
            return span
        worn = self.direction * (reading - self.new_level)
        if not self.is_measured and worn < span and (worn < 0 or worn % 1):
            raise invalid(f"must be a whole level, from {self.new_level:.12g} (new) upward")
        return worn

    def failed_level(self, given: float | None) -> float:
        """The level at which a unit has failed, from its component's `failure_level`."""
        if given is None:
            raise invalid("is required: add the level at which a unit fails", "failure_level")
        if not self.is_measured and not (float(given).is_integer() and 1 <= given <= MAX_LEVELS):
            detail = (
                f"must be a whole number from 1 to {MAX_LEVELS:,} under {self.type} wear; "
                "for other levels use gamma_process or continuous_increments"
            )
            raise invalid(detail, "failure_level")
        return given

    def failure_chances(self, exposure: float, shares: Array, failed: int, spacing: float) -> Array:
        """A row for each of these shares of a period: each working level's chance to fail by then.

        Under wear that is given per period, any moment of the period is as likely as another.
        """
        if not self.is_rate:
            return np.outer(shares, self._failing(exposure, failed, spacing))
        return np.array([self._failing(exposure * share, failed, spacing) for share in shares])

    def _failing(self, exposure: float, failed: int, spacing: float) -> Array:
        return self.transition(exposure, failed, spacing)[:-1, -1]

    def leaving_rates(self, failed: int) -> Array | None:
        """If it moves one level at a time, after exponential waits: the rate out of each."""
        return None

    def least_stay(self, exposure: float, failed: int, spacing: float) -> float:
        """The least chance, over the levels, that a period leaves the level as it is."""
        return float(self.transition(exposure, failed, spacing).diagonal().min())

    def rough_life(self, exposure: float, span: float) -> float:
        """The mean periods that it takes to wear by `span`, to within a small factor."""
        leaving = np.triu(self.transition(exposure, round(span), 1), 1)[:-1].sum(axis=1)
        return sum(1 / chance if chance else math.inf for chance in leaving.tolist())

    def accurate_cells(self, exposure: float, span: float) -> float:
        """For measured wear, about how many working levels an accurate lattice has."""
        return 0


def require_sum_of_one(probabilities: list[float], *path: str | int) -> None:
    # Thirds written to six decimals pass; a mistyped digit does not.
    if abs((total := math.fsum(probabilities)) - 1) > 2e-6:
        raise invalid(f"sums to {total:.9g}: make these probabilities sum to 1", *path)
