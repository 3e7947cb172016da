"""Wear along a smooth path, at a rate of each unit's own."""

import math
from typing import Annotated, Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field, Strict
from scipy import special

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.schema import Number
from engine.models.distributions import AnyDistribution
from engine.models.distributions.law import Law
from engine.models.wear.measured import FallsWithWear, Measurement
from engine.models.wear.passage import PassageWear

_NARROWEST_RATE_WITH_OFFSET = 0.004


class PowerLaw(Measurement, PassageWear):
    """Level = initial + rate × time^exponent, with a rate drawn once for each unit."""

    type: Literal["power_law"] = "power_law"
    """The kind of wear."""
    rate: AnyDistribution
    """Spread of the rate between units, in level units per (time unit)^exponent."""
    exponent: Annotated[float, Strict(), Field(ge=0.01, le=100)]
    """1 is linear wear; below 1 it slows with age, above 1 it speeds up."""
    initial: Number = 0
    """A new unit's level."""
    falls: FallsWithWear = False
    initial_offset: AnyDistribution | None = None
    """A random wear that a new unit already has, drawn at each renewal, in level units."""

    def passage(self, span: float) -> Law:
        return self.rate.law(math.log(span) / self.exponent, -1 / self.exponent)

    def draw_passages(
        self, random: Generator, spans: list[float], interval: float, size: int
    ) -> list[Array]:
        rate = np.maximum(self.rate.sample(random, size), np.finfo(float).tiny)
        start = self.initial_offset.sample(random, size) if self.initial_offset else 0
        with np.errstate(over="ignore"):
            powers = [np.maximum(span - start, 0) / rate for span in spans]
            return [np.minimum(power ** (1 / self.exponent), 1e200) for power in powers]

    def check_passage(self, span: float) -> None:
        if (index := self.tail_index()) <= 1 + 1e-9:
            remedy = (
                f"The rate's shape × exponent is {index:.4g} and must be above 1. "
                "Use a larger shape"
                if self.rate.index_at_zero is None
                else f"A {self.rate.title} rate needs an exponent above {self.exponent / index:g}. "
                "Use a larger exponent"
            )
            raise invalid(
                "gives an infinite mean life, so there is no long-run cost: too many units wear "
                f"very slowly. {remedy}, or a lognormal rate",
                "degradation",
                "rate",
            )
        super().check_passage(span)
        if self.initial_offset is None:
            return
        if self.initial_offset.cdf(span) < 1e-6:
            detail = "puts nearly every new unit past failure_level: make it smaller"
            raise invalid(detail, "degradation", "initial_offset")
        if self.passage(span).width * self.exponent < _NARROWEST_RATE_WITH_OFFSET:
            raise invalid(
                f"varies by less than {_NARROWEST_RATE_WITH_OFFSET:.1%}, too little to combine "
                "with initial_offset: widen it that far, or drop the offset",
                "degradation",
                "rate",
            )

    def tail_index(self) -> float:
        return (self.rate.index_at_zero or self.rate.shape) * self.exponent

    def offset(self, span: float) -> tuple[Law | None, float]:
        offset = self.initial_offset
        return offset.law(-math.log(span)) if offset else None, self.exponent

    def life_share(self, span: float) -> float:
        if self.initial_offset is None:
            return 1.0
        # Tanh-sinh nodes in probability: the quantile function is singular at both ends.
        step = 1 / 32
        t = np.arange(-100, 101) * step
        p = special.expit(np.pi * np.sinh(t))
        weights = step * np.pi * np.cosh(t) * p * special.expit(-np.pi * np.sinh(t))
        working = float(self.initial_offset.cdf(span))
        left = np.maximum(1 - self.initial_offset.quantile(working * p) / span, 0)
        return working * float(weights @ left ** (1 / self.exponent))

    def level_quantiles(self, shares: Array, ages: Array) -> Array:
        growth = ages**self.exponent
        if self.initial_offset is None:
            return self.level_after(self.rate.quantile(shares) * growth)
        grid = (np.arange(100) + 0.5) / 100
        rates, offsets = np.meshgrid(self.rate.quantile(grid), self.initial_offset.quantile(grid))
        levels = rates.reshape(-1, 1) * growth + offsets.reshape(-1, 1)
        return self.level_after(np.quantile(levels, shares[:, 0], axis=0))
