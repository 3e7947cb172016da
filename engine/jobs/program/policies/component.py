"""What a component provides, whatever its policy. The search knows nothing else about it."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from engine.core.arrays import Array, Integers
from engine.core.errors import invalid
from engine.core.schema import Model, Name, NonNegative, one_message, whole
from engine.jobs.program.kernels.cycle import NEVER, OPTIMISE, Evaluator

MAX_EVERY = 10**12
Every = Annotated[int, *whole(1, MAX_EVERY)]


class Prices(NamedTuple):
    """Money for one of each thing that a cycle can hold."""

    preventive: float
    corrective: float
    repair: float = 0
    inspection: float = 0
    soft_failure: float = 0


class Life(NamedTuple):
    """The time from new to failure, in outline."""

    mean: float
    typical: float
    """Near the median, whatever the tail."""
    spread: float
    """Roughly its coefficient of variation."""
    tail_index: float = math.inf
    """Its moments are finite below this order."""


class Draws(NamedTuple):
    """Simulated cycles. Ages are in time units from a cycle's start.

    A failure lies in its cycle's last interval. The time after it is lost at `Prices.soft_failure`.
    """

    downs: Array
    closing_cost: Array
    """Money spent at the down that ends the cycle."""
    failed_at: Array
    """The age at failure; infinite if the unit does not fail."""
    failure_cost: float = 0
    """Money spent at that moment."""
    running_cost: Callable[[Integers, Array, Array], Array] | None = None
    """Money spent by the chosen failed units from one age to another."""


def downs_until(age: Array, interval: float) -> Array:
    """The number of the first down at or after each age."""
    return np.maximum(np.ceil(age / interval), 1)


class Component(Model):
    name: Name
    """Unique within the program."""
    count: Annotated[int, *whole(1, 1_000_000)] = 1
    """Number of identical units. Each is maintained on its own calendar."""
    policy: str
    preventive_cost: NonNegative
    """Money for replacing one unit that has not failed."""
    corrective_cost: NonNegative
    """Money for replacing one unit at the first down after it failed."""

    @abstractmethod
    def life(self) -> Life:
        """How long a unit lasts if nothing is done."""

    @abstractmethod
    def prices(self) -> Prices:
        """What its cycles pay."""

    @abstractmethod
    def parameters(self) -> tuple[float, ...]:
        """This component's row for its `evaluator`."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, interval: float, decision: float, size: int) -> Draws:
        """Simulate cycles, using none of the evaluator's formulas."""

    def evaluator(self) -> Evaluator:
        """By default the search over `every`. A compiled one is imported only now."""
        from engine.jobs.program.kernels.every import best_every

        return best_every

    def decision(self) -> float:
        """The decision that was given, `NEVER`, or `OPTIMISE`."""
        return NEVER

    def reported(self, decision: float) -> tuple[int | None, float | None]:
        """A decision as the result's `every` and `control_limit`."""
        return None, None

    def largest_decision(self) -> float:
        """The decision that puts planned work off longest."""
        return NEVER

    def means_never(self, decision: float) -> bool:
        return decision == NEVER

    def repair_time(self) -> float:
        """Time units that the system stands still for each repair."""
        return 0.0

    def effort(self) -> float:
        """Rough microseconds to optimise it for one interval. It paces the progress reports."""
        return 10.0

    def draw_effort(self) -> float:
        """Rough microseconds to simulate one cycle."""
        return 0.1

    def _cycles(self, interval: float, downs: Array, failure: Array, planned: ArrayLike) -> Draws:
        """Cycles of so many `downs`, that cost `planned` at the end unless the unit fails."""
        failed = failure <= downs * interval
        closing_cost = np.where(failed, self.corrective_cost, planned)
        return Draws(downs, closing_cost, failed_at=np.where(failed, failure, np.inf))


class Periodic(Component):
    every: (
        Annotated[
            Every | Literal["never"],
            one_message(f'must be a whole number from 1 to {MAX_EVERY:,}, or "never"'),
        ]
        | None
    ) = None
    """Downs from a unit's last replacement or inspection to its next planned one, or "never".
    Left out, it is optimised."""
    max_every: Every | None = None
    """The largest `every` allowed, in downs. It rules out "never"."""

    @model_validator(mode="after")
    def _within_cap(self) -> Self:
        cap = self.max_every
        if cap and self.every and (self.every == "never" or self.every > cap):
            raise invalid(f"is past max_every ({cap}): lower it, or raise max_every", "every")
        return self

    def decision(self) -> float:
        if self.every is None:
            return OPTIMISE
        return NEVER if self.every == "never" else float(self.every)

    def reported(self, decision: float) -> tuple[int | None, float | None]:
        return None if decision == NEVER else int(decision), None

    def largest_decision(self) -> float:
        return float(self.max_every or NEVER)
