"""The exponential distribution: a Weibull of shape 1."""

from typing import Any, Literal

import numpy as np

from engine.core.schema import Positive
from engine.models.distributions.weibull import WeibullForm


class Exponential(WeibullForm):
    """Exponential distribution: a constant hazard."""

    title = "exponential"

    type: Literal["exponential"] = "exponential"
    """The family."""
    mean: Positive
    """The mean, in the unit of the quantity."""

    shape = property(lambda self: 1.0)  # type: ignore[pydantic-field]
    scale = property(lambda self: self.mean)  # type: ignore[pydantic-field]

    @staticmethod
    def draw(parameters: Any, random: np.random.Generator, size: int | None) -> Any:
        return random.exponential(parameters[0], size)
