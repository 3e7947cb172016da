"""Components whose level rises to a soft failure: they run on, at a cost, until the next down."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.schema import NonNegative, Number
from engine.jobs.program.kernels import laws
from engine.jobs.program.policies.component import (
    Component,
    Draws,
    Life,
    Prices,
    life_columns,
    require_sane_life,
)
from engine.models.distributions import Distribution, Lognormal
from engine.models.wear.gamma_process import GammaProcess
from engine.models.wear.power_law import PowerLaw
from engine.models.wear.wiener import Wiener

Wear = Annotated[PowerLaw | GammaProcess | Wiener, Field(discriminator="type")]

MAX_GAMMA_STEPS = 1e6
_LEAST_WIENER_SHAPE = 1e-6
_NARROWEST_RATE_WITH_OFFSET = 0.004


class Degrading(Component):
    degradation: Wear
    """How a unit's level rises."""
    failure_level: Number
    """The level at which a unit has failed softly: it runs on, at a cost, until the next down."""
    soft_failure_cost_rate: NonNegative
    """Money per time unit for one unit running past its failure level."""

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        wear = self.degradation
        if self._span() <= max(1e-9 * abs(wear.initial), 1e-30):
            detail = f"must lie clearly above a new unit's level ({wear.initial:g}): raise it"
            raise invalid(detail, "failure_level")
        if (index := self._tail_index()) <= 1 + 1e-9:
            raise invalid(
                f"gives an infinite mean life, so there is no long-run cost: too many units wear "
                f"very slowly. The rate's shape × exponent is {index:.4g} and must be above 1. Use "
                "a larger shape, or a lognormal rate",
                "degradation",
                "rate",
            )
        law = self._law()
        require_sane_life(law, "degradation")
        if isinstance(wear, GammaProcess) and law.shape > MAX_GAMMA_STEPS:
            raise invalid(
                f"is less than 1/{MAX_GAMMA_STEPS:,.0f} of the way to failure, so the wear is all "
                "but certain: raise it and lower shape_rate in proportion, or use power_law",
                "degradation",
                "scale",
            )
        if isinstance(wear, Wiener) and law.shape < _LEAST_WIENER_SHAPE:
            detail = "drowns the drift: the life would vary by over 1,000 times its mean. Lower it"
            raise invalid(detail, "degradation", "volatility")
        if (offset := self._offset()) is not None:
            if offset.cdf(self._span()) < 1e-6:
                detail = "puts nearly every new unit past failure_level: make it smaller"
                raise invalid(detail, "degradation", "initial_offset")
            if self._rate_width() < _NARROWEST_RATE_WITH_OFFSET:
                raise invalid(
                    f"varies by less than {_NARROWEST_RATE_WITH_OFFSET:.1%}, too little to combine "
                    "with initial_offset: widen it that far, or drop the offset",
                    "degradation",
                    "rate",
                )
        return self

    def life(self) -> Life:
        law, offset = self._law(), self._offset()
        share = 1.0 if offset is None else laws.offset_share(offset, self._span(), self._exponent())
        mean, typical = share * math.exp(law.log_mean), share * math.exp(law.centre)
        return Life(mean, typical, law.width, self._tail_index())

    def prices(self) -> Prices:
        soft_failure = self.soft_failure_cost_rate
        return Prices(self.preventive_cost, self.corrective_cost, soft_failure=soft_failure)

    def effort(self) -> float:
        return (100.0 if isinstance(self.degradation, GammaProcess) else 15.0) * self._offsets()

    def draw_effort(self) -> float:
        return 4.0 if isinstance(self.degradation, GammaProcess) else 0.1

    def _span(self) -> float:
        return self.failure_level - self.degradation.initial

    def _law(self) -> laws.Law:
        return laws.of_passage(self.degradation, self.failure_level)

    def _offset(self) -> Distribution | None:
        return self.degradation.initial_offset if isinstance(self.degradation, PowerLaw) else None

    def _exponent(self) -> float:
        return self.degradation.exponent if isinstance(self.degradation, PowerLaw) else 1.0

    def _rate_width(self) -> float:
        return self._law().width * self._exponent()

    def _offsets(self) -> float:
        """Roughly how many initial offsets an evaluation averages over."""
        return 1.0 if self._offset() is None else 100 + 10 / self._rate_width()

    def _tail_index(self) -> float:
        wear = self.degradation
        if not isinstance(wear, PowerLaw) or isinstance(wear.rate, Lognormal):
            return math.inf
        return getattr(wear.rate, "shape", 1.0) * wear.exponent

    def _wear_parameters(self) -> tuple[float, ...]:
        offset = self._offset()
        if offset is None:
            return life_columns(self._law(), exponent=self._exponent())
        as_share = laws.of_distribution(offset, -math.log(self._span()))
        return life_columns(self._law(), as_share, self._exponent())

    def _cycles(self, interval: float, downs: Array, failure: Array) -> Draws:
        failed = failure <= downs * interval
        return Draws(
            downs=downs,
            closing_cost=np.where(failed, self.corrective_cost, self.preventive_cost),
            failed_at=np.where(failed, failure, np.inf),
        )
