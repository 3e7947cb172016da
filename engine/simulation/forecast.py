"""A simulation that may start from today's readings, and tell the spending of each step apart."""

import math
from typing import Self

from pydantic import model_validator

from engine.core.errors import invalid
from engine.core.schema import Positive
from engine.models.readings import Reading
from engine.simulation.summary import Simulate

MAX_STEPS = 1000
MAX_RUN_STEPS = 2_000_000


class Forecast(Simulate):
    """Run the chosen policy on the true process."""

    start: Reading | None = None
    """Today's level of every unit, by component name. The policy decides on it at once. Left out,
    all are new."""
    step: Positive | None = None
    """Also give the figures of each span of this length within the horizon, in time units."""

    @property
    def step_count(self) -> int:
        """The last may be shorter than the others."""
        return max(math.ceil(self.horizon / (self.step or self.horizon) * (1 - 1e-12)), 1)

    @model_validator(mode="after")
    def _few_enough_steps(self) -> Self:
        most = min(MAX_STEPS, MAX_RUN_STEPS // self.replications)
        if self.step_count > most:
            remedy = "make it longer" + ", or give fewer replications" * (most < MAX_STEPS)
            raise invalid(f"cuts the horizon into more than {most:,} steps: {remedy}", "step")
        return self
