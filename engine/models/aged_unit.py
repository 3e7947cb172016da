"""A unit with a lifetime, on a lattice of ages.

Where it can be afforded there is a level for each period, which is exact. On a coarser lattice a
level holds the ages of several periods, each weighted by the chance of reaching it. A unit then
stays in a level as long on average as it really does, and fails there as often, so a threshold on
one unit still costs what it should. What is lost is that units put in together stay equally old.
"""

import math
from dataclasses import dataclass
from typing import Self, cast

from engine.core.arrays import Array
from engine.models.component import ReplacementComponent
from engine.models.unit import Unit
from engine.models.wear.lifetime import Lifetime

# The share of units that may outlive an exact lattice: by default, and at the most.
_OUTLIVING, _MOST_OUTLIVING = 1e-9, 1e-6
_MOST_POINTS = 2**15
_CELLS_BETWEEN_PERIODS = 120


@dataclass(frozen=True)
class AgedUnit(Unit):
    """Level j holds the ages from j × `spacing` on."""

    step: float
    """From one of the ages within a level to the next."""
    points: int
    """The ages within a level."""
    is_steady: bool
    """Whether every period adds the same age, so that no age lies between two of those."""
    oldest: float = math.inf
    """Ages past this were not asked to be told apart."""

    @classmethod
    def of(
        cls,
        component: ReplacementComponent,
        cells: int,
        exposure: float,
        is_steady: bool,
        oldest: float,
    ) -> Self:
        """With at most `cells` levels, for periods that each add at least `exposure` to its age."""
        wear = cast(Lifetime, component.degradation)
        if is_steady or wear.is_memoryless:
            cells = min(cells, cls.wanted_cells(wear, exposure, is_steady))
        life, outliving = wear.distribution, 1 / (cells + 1) ** 2
        # The far end of a heavy tail has a falling hazard, and so nothing to decide.
        reach = min(float(life.quantile(1 - outliving)), -math.log(outliving) * life.expectation())
        periods = min(reach, oldest) / cells / exposure
        if periods >= 1 or is_steady or wear.is_memoryless:
            whole = max(math.ceil(periods) if oldest < reach else round(periods), 1)
            points = min(whole, max(_MOST_POINTS // cells, 1))
            return cls(component, cells, exposure * (whole / points), points, is_steady, oldest)
        parts = 2 ** int(-math.log2(max(periods, 2.0**-20)))
        return cls(component, cells, exposure / parts, 1, is_steady, oldest)

    @staticmethod
    def wanted_cells(wear: Lifetime, exposure: float, is_steady: bool) -> int:
        """Those of an exact lattice or, where there is none, of an accurate one."""
        if wear.is_memoryless:
            return 1
        oldest = float(wear.distribution.quantile(1 - _OUTLIVING))
        exact = math.ceil(min(oldest / exposure, 1e18)) + 1
        return exact if is_steady else max(exact, _CELLS_BETWEEN_PERIODS)

    @property
    def _wear(self) -> Lifetime:
        return cast(Lifetime, self.component.degradation)

    @property
    def spacing(self) -> float:
        return self.step * self.points

    @property
    def shift(self) -> float:
        return 0.5 / self.points

    @property
    def lead(self) -> float:
        return 0

    @property
    def is_exact(self) -> bool:
        if self._wear.is_memoryless:
            return True
        outliving = self._wear.distribution.survival((self.failed - 1) * self.step)
        return self.is_steady and self.points == 1 and bool(outliving < _MOST_OUTLIVING)

    @property
    def moves(self) -> int:
        return min(super().moves, (2 if self.is_steady else 3) * self.failed)

    def place(self, worn: float) -> float:
        return math.ceil(round(worn / self.step, 8)) / self.points

    def _steps_borne(self, exposure: float) -> float:
        # Any more would each move a unit by less than a level, and so at random.
        return round(exposure / self.spacing, 6)

    def transition(self, exposure: float) -> Array:
        return self._wear.transition(exposure, self.failed, self.spacing, self.points)

    def failure_chances(self, exposure: float, shares: Array) -> Array:
        return self._wear.failure_chances(exposure, shares, self.failed, self.spacing, self.points)

    def least_stay(self, exposure: float) -> float:
        if exposure >= self.spacing and self.failed > 1:
            return 0.0
        return float(self.transition(exposure).diagonal().min())
