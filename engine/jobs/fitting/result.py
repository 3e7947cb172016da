"""What a fit gives back."""

import math
from typing import Annotated, Literal

from pydantic import Field

from engine.core.schema import Model, Result, ResultWarning
from engine.jobs.file_source import FileSource
from engine.models.distributions import AnyDistribution
from engine.models.distributions.weibull import Weibull
from engine.models.wear.gamma_process import GammaProcess
from engine.models.wear.grades import Grades
from engine.models.wear.poisson import PoissonWear
from engine.models.wear.power_law import PowerLaw
from engine.models.wear.wiener import Wiener

Interval = Annotated[list[float | None], Field(min_length=2, max_length=2)]
Trend = Literal["rising", "falling", "none"]
MeasuredWear = GammaProcess | Wiener | PowerLaw | PoissonWear
"""Each has `level_quantiles(shares, ages)`: the levels that a column of shares of the units stay
below, at a row of ages above 0."""
FittedWear = MeasuredWear | Grades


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


class RepairProcess(Model):
    """The power-law process, under which a repair leaves an asset as old as it was."""

    distribution: Weibull
    """The failures expected by age t are (t / scale)^shape. Paste it into a `periodic_replacement`
    as `lifetime`."""
    intervals: dict[str, Interval]
    """95% interval [low, high] of each parameter. An end that the records leave open is null."""
    trend: Trend
    """Whether an asset's failures come more or less often as it ages, by a test at the 5% level."""
    trend_p_value: float | None
    """The chance of so clear a trend if there is none. Null if too few failures allow no test."""
    failures: int
    """Number of failures used."""
    log_likelihood: float
    """Natural logarithm of the likelihood, with densities per time unit."""
    oldest_age: float
    """The greatest age seen since new or since a renewal, in time units."""


class GroupName(Model):
    name: str
    """The group or the mode, as text. For a mode within a group, both: "pump: seal"."""
    group: str | None
    """Null if it takes all groups."""
    mode: str | None
    """Null if it counts every failure."""


class FitResult(Result):
    source: FileSource | None = None
    """For an uploaded file: which column was read as what."""


class LifetimeFindings(Model):
    failures: int
    """Number of units that failed. For events, of lives that ended in a failure."""
    censored: int
    """Number of units, or lives, that were suspended."""
    fits: list[LifetimeFit]
    """The families that could be fitted, lowest `aic` first. For events they describe the times
    between them. If there is none, a warning says why."""
    oldest_age: float | None = None
    """The longest life seen, in time units, to warn of a replacement age far past it. Null for
    exposures."""
    repairs: RepairProcess | None = None
    """For events timed from new: the power-law process."""
    use: Literal["fits", "repairs"] | None = None
    """For events: which of the two suits them. Null if neither does."""
    advice: str | None = None
    """For events: the same in words, with the reason."""
    warnings: list[ResultWarning] = Field(default_factory=list)
    """Things to know before acting on these fits."""

    def has_a_model(self) -> bool:
        return bool(self.fits or self.repairs)


class LifetimeGroup(LifetimeFindings, GroupName):
    """The fits of one class or failure mode."""


class LifetimeFitResult(LifetimeFindings, FitResult):
    """Lifetime distributions fitted to all the records together, and to each group."""

    kind: Literal["lifetime_fit"] = "lifetime_fit"
    """The kind of job."""
    groups: list[LifetimeGroup] = Field(default_factory=list)
    """Each group, then each mode, then each mode within a group, as they first appear."""


class DegradationFit(Model):
    """One family's best model of the wear."""

    degradation: Annotated[FittedWear, Field(discriminator="type")]
    """Paste it into a component as `degradation`."""
    log_likelihood: float
    """Natural logarithm of the density of all gains between readings, per level unit. For
    grades, of the chance of each reading given the one before."""
    aic: float
    """Akaike's criterion, on the same gains for every family. Lower is better."""
    intervals: dict[str, Interval]
    """95% interval [low, high] of each parameter; those of a power law's rate are named like
    `rate.shape`, and those of grades like `mean_times.0`. An end that the readings leave open is
    null."""
    measurement_error: float | None = None
    """For `power_law`: standard deviation of the readings about each unit's curve, in level
    units. It is no part of the pasted model."""


class DegradationFindings(Model):
    units: int
    """Number of units in the readings."""
    fits: list[DegradationFit]
    """The families that could be fitted, lowest `aic` first. If there is none, a warning says
    why."""
    warnings: list[ResultWarning] = Field(default_factory=list)
    """Things to know before acting on these fits."""

    def has_a_model(self) -> bool:
        return bool(self.fits)


class DegradationGroup(DegradationFindings, GroupName):
    """The fits of one class."""


class DegradationFitResult(DegradationFindings, FitResult):
    """Models of wear fitted to all the readings together, and to each group."""

    kind: Literal["degradation_fit"] = "degradation_fit"
    """The kind of job."""
    groups: list[DegradationGroup] = Field(default_factory=list)
    """Each group, as they first appear."""
