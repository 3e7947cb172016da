"""One unit on whole levels: 0 is new, `failed` is failed, and wear only moves up.

Measured wear is put on a lattice. With m cells the working levels have worn by j·h for j < m, where
the spacing h is the wear to failure over m - ½. A reading counts as the nearest working level.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Integers
from engine.models.component import ReplacementComponent
from engine.models.wear.inspected import Level


@dataclass(frozen=True)
class Unit:
    component: ReplacementComponent
    failed: int
    """Index of the failed level, and so the number of working ones."""

    @property
    def spacing(self) -> float:
        """Distance between working levels, in the user's level units."""
        return self.component.span / (self.failed - 0.5) if self.component.is_measured else 1

    def levels(self) -> list[Level]:
        """Each level as the owner would read it, from new to failed."""
        worn = [level * self.spacing for level in range(self.failed)]
        return list(map(self.component.reading, [*worn, self.component.span]))

    def edge(self, level: int) -> Level:
        """The least worn reading that counts as `level`."""
        if level == self.failed:
            return self.component.reading(self.component.span)
        before = 0.5 if self.component.is_measured and level else 0
        return self.component.reading((level - before) * self.spacing)

    def level_of(self, worn: Array) -> Integers:
        """The level that each amount of wear since new counts as."""
        nearest = np.clip(np.floor(worn / self.spacing + 0.5), 0, self.failed - 1)
        return np.where(worn >= self.component.span, self.failed, nearest).astype(np.int64)

    def transition(self, exposure: float) -> Array:
        return self.component.degradation.transition(exposure, self.failed, self.spacing)

    def least_stay(self, exposure: float) -> float:
        return self.component.degradation.least_stay(exposure, self.failed, self.spacing)
