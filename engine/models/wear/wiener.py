"""Measured wear that drifts upward, and may fall back."""

from typing import Literal

from engine.core.schema import Model, Number, Positive


class Wiener(Model):
    """A level that drifts upward with normal noise. A limit counts from its first passage."""

    type: Literal["wiener"] = "wiener"
    """The kind of wear."""
    drift: Positive
    """Mean gain per time unit."""
    volatility: Positive
    """Standard deviation of the gain over one time unit."""
    initial: Number = 0
    """A new unit's level."""
