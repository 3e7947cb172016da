"""Wear along a smooth path, at a rate of each unit's own."""

from typing import Annotated, Literal

from pydantic import Field, Strict

from engine.core.schema import Model, Number
from engine.models.distributions import Distribution


class PowerLaw(Model):
    """Level = initial + rate × time^exponent, with a rate drawn once for each unit."""

    type: Literal["power_law"] = "power_law"
    """The kind of wear."""
    rate: Distribution
    """Spread of the rate between units, in level units per (time unit)^exponent."""
    exponent: Annotated[float, Strict(), Field(ge=0.01, le=100)]
    """1 is linear wear; below 1 it slows with age, above 1 it speeds up."""
    initial: Number = 0
    """A new unit's level."""
    initial_offset: Distribution | None = None
    """A random amount added to `initial`, drawn again at each renewal, in level units."""
