"""What a fit gives back."""

import math
from typing import Annotated, Literal

from pydantic import Field

from engine.core.schema import Model, Result
from engine.jobs.fitting.scenario import FileSource
from engine.models.distributions import AnyDistribution
from engine.models.wear.gamma_process import GammaProcess
from engine.models.wear.poisson import PoissonWear
from engine.models.wear.power_law import PowerLaw
from engine.models.wear.wiener import Wiener

Interval = Annotated[list[float | None], Field(min_length=2, max_length=2)]
FittedWear = GammaProcess | Wiener | PowerLaw | PoissonWear
"""Each has `level_quantiles(shares, ages)`: the levels that a column of shares of the units stay
below, at a row of ages above 0."""


class LifetimeFit(Model):
    """One family's best distribution."""

    distribution: AnyDistribution
    """Paste it into a scenario as `lifetime`."""
    log_likelihood: float
    """Natural logarithm of the likelihood, with densities per time unit."""
    aic: float
    """Akaike's criterion. Lower is better, and a difference below 2 means little."""
    intervals: dict[str, Interval]
    """95% interval [low, high] of each parameter. An end that the records leave open is null."""
    mean_life: float
    """Mean of the distribution, in time units."""
    b10_life: float
    """Age by which 10% have failed, in time units."""

    def allows_constant_hazard(self) -> bool:
        low, high = self.intervals["shape"]
        return (low or 0) <= self.distribution.constant_hazard_shape <= (high or math.inf)


class LifetimeFitResult(Result):
    """Lifetime distributions fitted to the records."""

    kind: Literal["lifetime_fit"] = "lifetime_fit"
    """The kind of job."""
    failures: int
    """Number of units that failed."""
    censored: int
    """Number of units that were suspended."""
    fits: list[LifetimeFit]
    """The families that could be fitted, lowest `aic` first. Never empty."""
    source: FileSource | None = None
    """For an uploaded file: which column was read as what."""


class DegradationFit(Model):
    """One family's best model of the wear."""

    degradation: Annotated[FittedWear, Field(discriminator="type")]
    """Paste it into a component as `degradation`."""
    log_likelihood: float
    """Natural logarithm of the density of all gains between readings, per level unit."""
    aic: float
    """Akaike's criterion, on the same gains for every family. Lower is better."""
    intervals: dict[str, Interval]
    """95% interval [low, high] of each parameter; those of a power law's rate are named like
    `rate.shape`. An end that the readings leave open is null."""
    measurement_error: float | None = None
    """For `power_law`: standard deviation of the readings about each unit's curve, in level
    units. It is no part of the pasted model."""


class DegradationFitResult(Result):
    """Models of wear fitted to the readings."""

    kind: Literal["degradation_fit"] = "degradation_fit"
    """The kind of job."""
    units: int
    """Number of units in the readings."""
    fits: list[DegradationFit]
    """The families that could be fitted, lowest `aic` first. Never empty."""
    source: FileSource | None = None
    """For an uploaded file: which column was read as what."""
