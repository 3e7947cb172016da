"""One unit on whole levels: 0 is new, `failed` is failed, and wear only moves up.

Measured wear is put on a lattice. With m cells the working levels have worn by j·h for j < m, where
the spacing h is the wear to failure over m - ½. A reading counts as the nearest working level.
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Integers
from engine.models.component import ReplacementComponent
from engine.models.wear.inspected import Level

# The sub-steps of a period, or of a life where that is shorter.
_SUB_STEPS = 16
MOST_LIVES_IN_A_PERIOD = 64


@dataclass(frozen=True)
class Unit:
    component: ReplacementComponent
    failed: int
    """Index of the failed level, and so the number of working ones."""

    @property
    def spacing(self) -> float:
        """Distance between working levels, in the user's level units."""
        return self.component.span / (self.failed - 0.5) if self.component.is_measured else 1

    @property
    def shift(self) -> float:
        """Wear counts as the level that is the whole part of wear / `spacing` + this."""
        return 0.5

    @property
    def lead(self) -> float:
        """How far before a level the readings begin that count as it, in spacings."""
        return 0.5 if self.component.is_measured else 0

    @property
    def is_exact(self) -> bool:
        """Whether its levels tell all that matters about it."""
        return not self.component.is_measured

    @property
    def moves(self) -> int:
        """At most how many pairs of levels a period can join."""
        return math.comb(self.failed + 1, 2)

    def levels(self) -> list[Level]:
        """Each level as the owner would read it, from new to failed."""
        worn = [level * self.spacing for level in range(self.failed)]
        return list(map(self.component.reading, [*worn, self.component.span]))

    def edge(self, level: int) -> Level:
        """The least worn reading that counts as `level`."""
        if level == self.failed:
            return self.component.reading(self.component.span)
        return self.component.reading(max(level - self.lead, 0) * self.spacing)

    def place(self, worn: float) -> float:
        """The level from which a threshold at this wear replaces. A fraction lies between two.

        Given `cells` fix the model, and there the points themselves count.
        """
        if self.component.is_measured and not self.component.cells:
            return worn / self.spacing + self.lead
        return math.ceil(round(worn / self.spacing, 8))

    def level_of(self, worn: Array) -> Integers:
        """The level that each amount of wear since new counts as."""
        nearest = np.clip(np.floor(worn / self.spacing + self.shift), 0, self.failed - 1)
        return np.where(worn >= self.component.span, self.failed, nearest).astype(np.int64)

    def transition(self, exposure: float) -> Array:
        return self.component.degradation.transition(exposure, self.failed, self.spacing)

    def failure_chances(self, exposure: float, shares: Array) -> Array:
        """A row for each share of a period: each working level's chance to fail by then."""
        return self.component.degradation.failure_chances(
            exposure, shares, self.failed, self.spacing
        )

    def sub_steps(self, exposure: float) -> int:
        """How many a period may be cut into, a power of two. Each adds variance on a lattice."""
        most = _SUB_STEPS * min(self.lives_in_a_period(exposure), MOST_LIVES_IN_A_PERIOD)
        return min(2 ** int(math.log2(max(self._steps_borne(exposure), 1))), most)

    def _steps_borne(self, exposure: float) -> float:
        lives = self.lives_in_a_period(exposure) / self.component.rough_life(exposure)
        return self.failed * lives / 2

    def lives_in_a_period(self, exposure: float) -> int:
        """By the median life, up to a power of two."""
        lives = 1
        while lives < 2**60 and self.failure_chances(exposure, np.array([1 / lives]))[0, 0] > 0.5:
            lives *= 2
        return lives

    def least_stay(self, exposure: float) -> float:
        return self.component.degradation.least_stay(exposure, self.failed, self.spacing)
