"""Components whose wear ends in a soft failure: they run on, at a cost, until the next down."""

import math
from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import model_validator

from engine.core.errors import invalid
from engine.core.schema import NonNegative, Number, one_of
from engine.jobs.program.kernels.cycle import SOFT_AGEING
from engine.jobs.program.kernels.laws import PASSAGE_WEARS, life_columns
from engine.jobs.program.policies.component import Component, Draws, Life, Prices, downs_until
from engine.models.wear.measured import Measurement
from engine.models.wear.passage import PassageWear

if TYPE_CHECKING:
    AnyPassageWear = PassageWear
else:
    AnyPassageWear = one_of(PASSAGE_WEARS, "type")


class Degrading(Component):
    degradation: AnyPassageWear
    """How a unit wears."""
    failure_level: Number | None = None
    """The level at which a unit has failed softly: it runs on, at a cost, until the next down.
    Required, except for a `lifetime`."""
    soft_failure_cost_rate: NonNegative
    """Money per time unit for one unit that has failed, until the next down."""

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        wear = self.degradation
        if not isinstance(wear, Measurement):
            if self.failure_level is not None:
                raise invalid(f"has no meaning for a {wear.type}: remove it", "failure_level")
        elif self.failure_level is None:
            raise invalid("is required: add the level at which a unit fails", "failure_level")
        elif self.span() <= max(1e-9 * abs(wear.initial), 1e-30):
            raise invalid(wear.wrong_side(), "failure_level")
        wear.check_passage(self.span())
        return self

    def life(self) -> Life:
        wear = self.degradation
        law, share = wear.passage(self.span()), wear.life_share(self.span())
        mean, typical = share * math.exp(law.log_mean), share * math.exp(law.centre)
        return Life(mean, typical, law.width, wear.tail_index())

    def prices(self) -> Prices:
        soft_failure = self.soft_failure_cost_rate
        return Prices(self.preventive_cost, self.corrective_cost, soft_failure=soft_failure)

    def parameters(self) -> tuple[float, ...]:
        """For replacement by age, which is the default. Failure-based is the age "never"."""
        return *self._wear_parameters(), SOFT_AGEING, 0.0, self.largest_decision()

    def draw(self, rng: np.random.Generator, interval: float, decision: float, size: int) -> Draws:
        (failure,) = self.degradation.draw_passages(rng, [self.span()], interval, size)
        downs = np.minimum(downs_until(failure, interval), decision)
        return self._cycles(interval, downs, failure, self.preventive_cost)

    def effort(self) -> float:
        return self.degradation.effort * self._offsets()

    def draw_effort(self) -> float:
        return self.degradation.draw_effort

    def span(self) -> float:
        """The wear from new to failed. Where nothing is measured, it is 1."""
        wear = self.degradation
        if self.failure_level is None or not isinstance(wear, Measurement):
            return 1.0
        return wear.direction * (self.failure_level - wear.initial)

    def _offsets(self) -> float:
        """Roughly how many initial offsets an evaluation averages over."""
        wear, span = self.degradation, self.span()
        offset, exponent = wear.offset(span)
        return 100 + 10 / (wear.passage(span).width * exponent) if offset else 1.0

    def _wear_parameters(self) -> tuple[float, ...]:
        wear, span = self.degradation, self.span()
        return life_columns(wear.passage(span), *wear.offset(span))
