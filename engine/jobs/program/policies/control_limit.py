"""Replacement at the first down past a control limit (Zhu, Peng and van Houtum 2015)."""

import math
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from pydantic import model_validator

from engine.core.errors import invalid
from engine.core.schema import Number, Positive
from engine.jobs.program.kernels.cycle import OPTIMISE, Evaluator
from engine.jobs.program.policies.component import Draws, downs_until
from engine.jobs.program.policies.degrading import Degrading
from engine.models.wear.measured import Measurement
from engine.models.wear.passage import PassageWear

if TYPE_CHECKING:

    class _Measured(Measurement, PassageWear): ...


MAX_LIMITS = 1_000_000
# A limit's cycle depends on the whole path, so only these kinds of wear have a kernel for it.
# With each, the rough microseconds of one search.
_EFFORTS = {"power_law": 30, "gamma_process": 200, "wiener": 200}


class ControlLimitComponent(Degrading):
    """Monitored, and replaced at the first down after its level passes a limit."""

    policy: Literal["control_limit"] = "control_limit"
    """The policy."""
    control_limit: Number | None = None
    """The limit, in level units: past a new unit's level and at most `failure_level`, which means
    no preventive replacement. Left out, it is optimised."""
    control_limit_step: Positive | None = None
    """Search only the multiples of this, in level units, and `failure_level` itself."""
    if TYPE_CHECKING:
        degradation: _Measured
        failure_level: float = 0

    @model_validator(mode="after")
    def _within_range(self) -> Self:
        if self.degradation.type not in _EFFORTS:
            raise invalid("has no control limit: use the policy age_based", "degradation")
        (new, failed), step = self._rising_ends(), self.control_limit_step
        between = (
            f"{'below' if self.degradation.falls else 'above'} a new unit's level "
            f"({self.degradation.initial:g}) and at most at failure_level "
            f"({self.failure_level:g})"
        )
        if self.control_limit is not None:
            if not 1e-100 * self.span() < self.decision() - new or self.decision() > failed:
                raise invalid(f"must lie {between}", "control_limit")
        elif step is not None:
            if self.span() > MAX_LIMITS * step * (1 + 1e-9) or abs(new) > 1e8 * step:
                raise invalid(
                    f"makes a search of {max(self.span(), abs(new)) / step:.3g} limits, and the "
                    f"most is {MAX_LIMITS:,}: use a larger step, or none for the exact optimum",
                    "control_limit_step",
                )
            if math.floor(new / step + 1e-7) + 1 > failed / step + 1e-7:
                raise invalid(f"has no multiple {between}: make it smaller", "control_limit_step")
        return self

    def evaluator(self) -> Evaluator:
        from engine.jobs.program.kernels.limit import best_limit

        return best_limit

    def parameters(self) -> tuple[float, ...]:
        return *self._wear_parameters(), *self._rising_ends(), self.control_limit_step or 0.0

    def decision(self) -> float:
        return OPTIMISE if self.control_limit is None else self._mirrored(self.control_limit)

    def reported(self, decision: float) -> tuple[int | None, float | None]:
        on_step = self.control_limit is None and self.control_limit_step is not None
        # 408 × 0.02 should read 8.16.
        tidy = on_step and not self.means_never(decision)
        return None, self._mirrored(float(f"{decision:.15g}") if tidy else decision)

    def means_never(self, decision: float) -> bool:
        return decision == self._mirrored(self.failure_level)

    def effort(self) -> float:
        return _EFFORTS[self.degradation.type] * self._offsets()

    def draw(self, rng: np.random.Generator, interval: float, decision: float, size: int) -> Draws:
        spans = [decision - self._rising_ends()[0], self.span()]
        limit, failure = self.degradation.draw_passages(rng, spans, interval, size)
        return self._cycles(interval, downs_until(limit, interval), failure, self.preventive_cost)

    def _mirrored(self, level: float) -> float:
        """A decision is a level that rises with wear, so one that falls has its sign changed."""
        return 0.0 - level if self.degradation.falls else level

    def _rising_ends(self) -> tuple[float, float]:
        return self._mirrored(self.degradation.initial), self._mirrored(self.failure_level)
