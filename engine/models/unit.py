"""One unit on whole levels: 0 is new, `failed` is failed, and wear only moves up.

Measured wear is put on a lattice. With m cells the working levels are new + j·h for j < m, where
the spacing h is (failure level - new) / (m - ½). A reading counts as the nearest working level.
"""

from dataclasses import dataclass

from engine.core.arrays import Array
from engine.models.component import ReplacementComponent


@dataclass(frozen=True)
class Unit:
    component: ReplacementComponent
    failed: int
    """Index of the failed level, and so the number of working ones."""

    @property
    def spacing(self) -> float:
        """Distance between working levels, in the user's level units."""
        return self.component.span / (self.failed - 0.5) if self.component.is_measured else 1

    def levels(self) -> list[float]:
        """Each level in the user's units; whole numbers stay whole."""
        new, failed, spacing = self.component.new_level, self.component.failed_level, self.spacing
        if not self.component.is_measured:
            return list(range(round(new), round(failed) + 1))
        return [new + j * spacing for j in range(self.failed)] + [failed]

    def transition(self, exposure: float) -> Array:
        return self.component.degradation.transition(exposure, self.failed, self.spacing)

    def least_stay(self, exposure: float) -> float:
        return self.component.degradation.least_stay(exposure, self.failed, self.spacing)
