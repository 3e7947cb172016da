"""The question and the answer of age replacement."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from engine.core.errors import invalid
from engine.core.schema import Model, NonNegative, Positive, Result, Scenario, one_message
from engine.models.distributions import AnyDistribution


class AgeReplacementScenario(Scenario):
    """One component, replaced when it fails or when it reaches an age, whichever comes first."""

    kind: Literal["age_replacement"] = "age_replacement"
    """The kind of job."""
    lifetime: AnyDistribution
    """Time to failure of a new unit, in time units."""
    preventive_cost: NonNegative
    """Cost of replacing a working unit, in money."""
    corrective_cost: NonNegative
    """Whole cost of replacing a failed unit, the failure's consequences included, in money."""
    discount_rate: NonNegative = 0
    """Continuous rate per time unit: a cost at time t counts for exp(-rate × t) of its amount."""
    age: Annotated[
        Positive | Literal["never"] | None,
        one_message('must be a number from 1e-30 to 1e30, "never", or null to find the best age'),
    ] = None
    """Replacement age to evaluate, in time units, or "never". Leave it out to find the best."""
    oldest_age: Positive | None = None
    """The oldest age in the records behind `lifetime`, as a fit gives it. It changes no number,
    and brings a warning if the replacement age lies far beyond it."""

    @model_validator(mode="after")
    def _has_a_best_age(self) -> Self:
        free = self.preventive_cost == 0 < self.corrective_cost
        if free and self.age is None and self.lifetime.wears_out():
            raise invalid(
                "is 0, so replacing sooner is always cheaper and no age is best: "
                "give a cost above 0, or an 'age' to evaluate",
                "preventive_cost",
            )
        return self


class AgeCurvePoint(Model):
    """The cost of one replacement age."""

    age: float
    """Replacement age, in time units."""
    cost_rate: float
    """Money per time unit."""


class AgeReplacementResult(Result):
    """The replacement age and what it costs."""

    kind: Literal["age_replacement"] = "age_replacement"
    """The kind of job."""
    age: float | None
    """The best replacement age, or the one given, in time units. Null: never, run to failure."""
    cost_rate: float
    """Long-run money per time unit. With discounting, the steady rate of equal present value."""
    failure_based_cost_rate: float
    """The same for a unit that is replaced only when it fails."""
    failure_probability: float
    """Share of the units that fail before they reach `age`."""
    mean_life: float
    """Mean time to failure of a unit left in service, in time units."""
    curve: list[AgeCurvePoint]
    """The cost at other ages, in ascending order of age."""
