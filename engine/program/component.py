"""What the components of a program have in common."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from engine.degradation import GammaProcess, PowerLaw, Wiener
from engine.errors import invalid
from engine.schema import Model, Name, NonNegative, Number, one_message, whole

MAX_EVERY = 1_000_000
Every = Annotated[int, *whole(1, MAX_EVERY)]
Wear = Annotated[PowerLaw | GammaProcess | Wiener, Field(discriminator="type")]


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


class Degrading(Component):
    degradation: Wear
    """How a unit's level rises."""
    failure_level: Number
    """The level at which a unit has failed softly: it runs on, at a cost, until the next down."""
    soft_failure_cost_rate: NonNegative
    """Money per time unit for one unit running past its failure level."""
