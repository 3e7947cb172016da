"""The input of a maintenance program."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, Strict, model_validator

from engine.core.errors import invalid
from engine.core.schema import (
    Model,
    NonNegative,
    Positive,
    Probability,
    Scenario,
    require_unique_names,
    until_faulty,
)
from engine.jobs.program.policies import AnyComponent
from engine.simulation.summary import Simulate

MAX_COMPONENTS = 50_000
# A bound that is a multiple of the step, but for rounding, counts as one.
_ROUNDING = 1e-12


class IntervalSearch(Model):
    """Where to look for the interval. A bound that is left out is derived from the components."""

    min: NonNegative | None = None
    """The shortest interval allowed, in time units."""
    max: Positive | None = None
    """The longest interval allowed, in time units."""
    step: Positive | None = None
    """Allow only multiples of this, in time units."""

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if self.max is None:
            return self
        if self.min is not None and self.min > self.max:
            raise invalid(f"is above max ({self.max:g}): lower it, or raise max", "min")
        if self.step is not None and not self.multiples(self.min or 0, self.max):
            raise invalid("has no multiple between min and max: make it smaller", "step")
        return self

    def longest(self) -> float | None:
        if self.max is None or self.step is None:
            return self.max
        return self.multiples(0, self.max)[-1] * self.step

    def multiples(self, low: float, high: float) -> range:
        """The k for which k × `step` lies from `low` to `high`."""
        assert self.step is not None
        first = max(1, math.ceil(low / self.step * (1 - _ROUNDING)))
        return range(first, math.floor(high / self.step * (1 + _ROUNDING)) + 1)


class ProgramRule(Model):
    """A simpler program to compare with."""

    rule: Literal["failure_based", "age_based"]
    """The policy that every `control_limit` component is put on, before optimising again."""


class ProgramScenario(Scenario):
    """Components under different policies that share the same scheduled downs."""

    kind: Literal["maintenance_program"] = "maintenance_program"
    """The kind of job."""
    setup_cost: NonNegative
    """Money for each scheduled down, with or without work."""
    components: Annotated[list[AnyComponent], *until_faulty(MAX_COMPONENTS)]
    """The components, each with its policy."""
    interval: Positive | None = None
    """Time units between scheduled downs. Left out, it is optimised."""
    interval_search: IntervalSearch | None = None
    """Bounds for the interval. They play no part when `interval` is given."""
    down_duration: NonNegative = 0
    """Time units that one scheduled down takes."""
    clock_stops_during_down: Annotated[bool, Strict()] = False
    """If true, the interval is operating time: nothing ages during a down, and each down adds
    `down_duration` to the calendar."""
    min_availability: Probability | None = None
    """The least share of time that the system must be up. `failed_share` does not count here."""
    compare: Annotated[list[ProgramRule], Field(max_length=10)] = Field(default_factory=list)
    """Simpler programs to price beside this one."""
    simulate: Simulate | None = None
    """Also simulate the chosen program."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_unique_names((component.name for component in self.components), "components")
        longest = self.interval or self.search().longest() or math.inf
        if longest <= self.down_duration and not self.clock_stops_during_down:
            raise invalid(
                f"must be longer than down_duration ({self.down_duration:g}), or the system never "
                "runs: lengthen it, or set clock_stops_during_down",
                *(["interval"] if self.interval else ["interval_search", "max"]),
            )
        return self

    def allows(self, availability: float) -> bool:
        return availability >= (self.min_availability or 0)

    def search(self) -> IntervalSearch:
        return self.interval_search or IntervalSearch()
