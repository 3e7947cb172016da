"""Requests for a fit, and the checks that the records can carry one."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, PlainSerializer, Strict, model_validator

from engine.core.arrays import Array, Flags
from engine.core.errors import invalid
from engine.core.schema import SMALLEST, Model, Number, ResultWarning, Scenario
from engine.jobs.fitting.records import (
    MAX_ROWS,
    DegradationReading,
    LifetimeRecord,
    Lifetimes,
    Paths,
)
from engine.models.distributions import BY_NAME

DEFAULT_FAMILIES = ["weibull", "gamma", "lognormal", "exponential"]
if TYPE_CHECKING:
    LifetimeFamily = str
else:
    LifetimeFamily = Literal[*DEFAULT_FAMILIES, *BY_NAME]
DegradationFamily = Literal["gamma_process", "wiener", "power_law", "poisson"]

_Text = Annotated[str, Strict(), Field(max_length=2000)]
_ROWS = Field(min_length=1, max_length=MAX_ROWS, fail_fast=True)
# Written in one native call, a million rows would hold up the other threads of the API.
_ROW_BY_ROW = PlainSerializer(lambda rows: (row for row in rows), when_used="json")


class FileSource(Model):
    """How an uploaded file was read."""

    columns: Annotated[dict[_Text, _Text], Field(max_length=20)]
    """The header of the column that was read as each field, such as `{"time": "Hours"}`."""
    sheet: _Text | None = None
    """The worksheet, for a workbook."""
    notes: Annotated[list[_Text], Field(max_length=50)] = Field(default_factory=list)
    """What else was decided: the meaning of each status, the order of dates, the unit of ages."""
    warnings: Annotated[list[ResultWarning], Field(max_length=50)] = Field(default_factory=list)
    """Rows left out and assumptions to check. The result's `warnings` repeat them."""


def _vanishing(ages: Array) -> Flags:
    return (ages > 0) & (ages < SMALLEST)


_VANISHING = f"is too close to 0: give 0 or at least {SMALLEST:g}, in other units if needed"


class LifetimeFitScenario(Scenario):
    """Fit lifetime distributions to failures and suspensions, by maximum likelihood."""

    kind: Literal["lifetime_fit"] = "lifetime_fit"
    """The kind of job."""
    records: Annotated[list[LifetimeRecord], _ROWS, _ROW_BY_ROW]
    """Every unit observed, failed or not. Leaving out the survivors makes lives look short."""
    families: Annotated[list[LifetimeFamily], Field(min_length=1, max_length=len(BY_NAME))] = (
        DEFAULT_FAMILIES
    )
    """The distributions to fit. Those outside the default are tried only if named here."""
    source: FileSource | None = None
    """Filled in when the records come from an uploaded file. It has no effect on the fit."""

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        lives = Lifetimes.of(self.records)
        for faulty, field, detail in (
            (
                lives.failed & (lives.time == 0),
                "time",
                "is zero for a failure: give an age greater than 0, or leave out a unit that "
                "was dead on arrival",
            ),
            (_vanishing(lives.time), "time", _VANISHING),
            (_vanishing(lives.entry), "entry", _VANISHING),
            (
                lives.entry > lives.time,
                "entry",
                "is after the record's time: entry is the age at which observation began, so "
                "it must be the smaller",
            ),
            (
                lives.failed & (lives.entry == lives.time),
                "entry",
                "equals the time of the failure: give the earlier age at which observation began",
            ),
        ):
            if faulty.any():
                raise invalid(detail, "records", int(faulty.argmax()), field)
        if not lives.failed.any():
            raise invalid(
                "there is no failure, and suspensions alone only show that lives are longer than "
                "the ages seen: add at least one failure, or check which status means failed",
                "records",
            )
        return self


class DegradationFitScenario(Scenario):
    """Fit models of wear to the inspection readings of one or more units."""

    kind: Literal["degradation_fit"] = "degradation_fit"
    """The kind of job."""
    readings: Annotated[list[DegradationReading], _ROWS, _ROW_BY_ROW]
    """The readings, in any order and at any spacing."""
    families: Annotated[list[DegradationFamily], Field(min_length=1, max_length=4)] | None = None
    """The models to fit. Left out: all of them, but `poisson` only if every level is whole."""
    initial: Number | None = None
    """A new unit's level, if you know it. Left out, it is taken from the readings."""
    source: FileSource | None = None
    """Filled in when the readings come from an uploaded file. It has no effect on the fit."""

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        paths = Paths.of(self.readings)
        clash = paths.later[(paths.spans == 0) & (paths.gains != 0)]
        for faulty, detail in (
            (paths.position[_vanishing(paths.time)], _VANISHING),
            (
                paths.position[clash],
                "occurs twice for this unit, with different levels: keep one reading or their "
                "mean, and give a renewed unit a new name",
            ),
        ):
            if faulty.size:
                raise invalid(detail, "readings", int(faulty.min()), "time")
        if self.initial is not None:
            paths = paths.from_new(self.initial)
        if not paths.spans.any():
            raise invalid(
                "no unit has readings at two times, so no wear can be seen: add later readings, "
                "or give a new unit's level as 'initial'",
                "readings",
            )
        if paths.gains.sum() <= 0:
            raise invalid(
                "the levels fall or stay level over time, and wear must rise: for a measure that "
                "shrinks, such as a thickness, give the loss from new",
                "readings",
            )
        return self
