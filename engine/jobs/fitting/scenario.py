"""Requests for a fit, and the checks that the records can carry one."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, PlainSerializer, Strict, model_validator

from engine.core.errors import invalid
from engine.core.figures import figure
from engine.core.schema import Scenario
from engine.jobs.file_source import FileSource
from engine.jobs.fitting.groups import Grouping
from engine.jobs.fitting.histories import Histories
from engine.jobs.fitting.levels import GradeScale, measured_levels
from engine.jobs.fitting.records import (
    MAX_ROWS,
    AssetEvent,
    DegradationReading,
    ExposureSummary,
    LevelOrGrade,
    LifetimeRecord,
    Lifetimes,
    Paths,
    RowLabel,
    field_values,
    refuse_rows,
    refuse_vanishing,
)
from engine.models.distributions import BY_NAME

MAX_GRADES = 30
DEFAULT_FAMILIES = ["weibull", "gamma", "lognormal", "exponential"]
if TYPE_CHECKING:
    LifetimeFamily = str
else:
    LifetimeFamily = Literal[*DEFAULT_FAMILIES, *BY_NAME]
DegradationFamily = Literal["gamma_process", "wiener", "power_law", "poisson", "grades"]

_ROWS = Field(min_length=1, max_length=MAX_ROWS, fail_fast=True)
# Written in one native call, a million rows would hold up the other threads of the API.
_ROW_BY_ROW = PlainSerializer(lambda rows: (row for row in rows), when_used="json")
_NO_FAILURE = (
    "there is no failure, and suspensions alone only show that lives are longer than the ages "
    "seen: add at least one failure, or check which status means failed"
)


class LifetimeFitScenario(Scenario):
    """Fit lifetime distributions by maximum likelihood, to one of `records`, `events` and
    `exposures`."""

    kind: Literal["lifetime_fit"] = "lifetime_fit"
    """The kind of job."""
    records: Annotated[list[LifetimeRecord], _ROWS, _ROW_BY_ROW] | None = None
    """Every unit observed, failed or not. Leaving out the survivors makes lives look short."""
    events: Annotated[list[AssetEvent], _ROWS, _ROW_BY_ROW] | None = None
    """Histories of assets that are repaired or renewed, in any order. Give each asset an `end`."""
    from_new: Annotated[bool, Strict()] = True
    """Whether the times of `events` are ages from new. If false, they count from when observation
    began, and the time before an asset's first event is no life."""
    exposures: Annotated[list[ExposureSummary], _ROWS, _ROW_BY_ROW] | None = None
    """Totals of time and failures. They hold no ages, so only the exponential is fitted."""
    families: Annotated[list[LifetimeFamily], Field(min_length=1, max_length=len(BY_NAME))] = (
        DEFAULT_FAMILIES
    )
    """The distributions to fit. Those outside the default are tried only if named here."""
    source: FileSource | None = None
    """Filled in when the records come from an uploaded file. It has no effect on the fit."""

    @property
    def listing(self) -> str:
        """The field that holds the rows."""
        return "events" if self.events else "exposures" if self.exposures else "records"

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        given = [name for name in ("records", "events", "exposures") if getattr(self, name)]
        if not given:
            raise invalid("is required, unless you give 'events' or 'exposures': add it", "records")
        if len(given) > 1:
            raise invalid(f"cannot be fitted together with {given[0]!r}: give one", given[1])
        if not (self.from_new or self.events):
            raise invalid(
                "applies only to 'events': leave it out, and give a record that was not observed "
                "from new its 'entry'",
                "from_new",
            )
        if self.records:
            _check_records(self.records)
        elif self.events:
            _check_events(self.events, self.from_new)
        elif self.exposures:
            _check_exposures(self.exposures, self.families)
        return self


def _check_records(records: list[LifetimeRecord]) -> None:
    lives = Lifetimes.of(records)
    after = np.full_like(lives.time, np.nan) if lives.after is None else lives.after
    for field, ages in ("time", lives.time), ("entry", lives.entry), ("after", after):
        refuse_vanishing(ages, "records", field)
    for faulty, field, detail in (
        (
            lives.failed & (lives.time == 0),
            "time",
            "is zero for a failure: give an age greater than 0, or leave out a unit that "
            "was dead on arrival",
        ),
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
        (
            ~lives.failed & ~np.isnan(after),
            "after",
            "is given for a unit that has not failed: leave it out, and give the age at which "
            "the unit was last seen working as its time",
        ),
        (
            after > lives.time,
            "after",
            "is later than the record's time: the unit failed between the two, so 'after' must "
            "be the smaller",
        ),
        (
            (after > 0) & (after < lives.entry),
            "after",
            "is before the entry, when the unit still worked: give the age at which it was last "
            "seen working, or 0 for the entry",
        ),
    ):
        refuse_rows(np.flatnonzero(faulty), detail, "records", field)
    if not lives.failed.any():
        raise invalid(_NO_FAILURE, "records")
    Grouping(records, "records", failed=lives.failed)


def _check_events(events: list[AssetEvent], from_new: bool) -> None:
    histories = Histories.of(events, from_new)
    histories.check()
    if not histories.failed.any():
        raise invalid(_NO_FAILURE, "events")
    if not (from_new or histories.lives().failed.any()):
        raise invalid(
            "no failure follows an earlier failure or renewal of the same asset, and the time "
            "before an asset's first event is no life: give a longer log, or ages from new",
            "events",
        )
    histories.grouping(events)


def _check_exposures(exposures: list[ExposureSummary], families: list[LifetimeFamily]) -> None:
    time, failures = field_values(exposures, "time"), field_values(exposures, "failures")
    refuse_vanishing(time, "exposures", "time")
    detail = "is zero, yet there are failures: give the total time in service"
    refuse_rows(np.flatnonzero((time == 0) & (failures > 0)), detail, "exposures", "time")
    if not failures.any():
        raise invalid(
            "there is no failure, so the mean life has no estimate. With 95% confidence it is "
            f"above {figure(time.sum() / -np.log(0.05))}: add a longer time or more units",
            "exposures",
        )
    if "exponential" not in families:
        raise invalid(
            "totals of time and failures hold no ages, so they fit only 'exponential': name it, "
            "or give each unit's age in 'records'",
            "families",
        )
    Grouping(exposures, "exposures")


class DegradationFitScenario(Scenario):
    """Fit models of wear to the inspection readings of one or more units."""

    kind: Literal["degradation_fit"] = "degradation_fit"
    """The kind of job."""
    readings: Annotated[list[DegradationReading], _ROWS, _ROW_BY_ROW]
    """The readings, in any order and at any spacing."""
    families: Annotated[list[DegradationFamily], Field(min_length=1, max_length=5)] | None = None
    """The models to fit. Left out: `grades` if they are given, and otherwise all the rest, but
    `poisson` only if every level is whole."""
    initial: LevelOrGrade | None = None
    """A new unit's level, if you know it. Left out, it is taken from the readings. With `grades`,
    give the first of them to say that every unit was new at time 0."""
    falls: Annotated[bool, Strict()] = False
    """True for a measure that shrinks with wear, such as a thickness."""
    grades: Annotated[list[RowLabel], Field(min_length=2, max_length=MAX_GRADES)] | None = None
    """The names of the condition grades, from new to failed. A number past the last, or "failed",
    counts as failed."""
    source: FileSource | None = None
    """Filled in when the readings come from an uploaded file. It has no effect on the fit."""

    def paths(self) -> tuple[Paths, float | None]:
        """The readings and a new unit's level, as numbers that rise with wear: grades by their
        rank from 0, and a falling measure with its sign changed."""
        if self.grades:
            scale = GradeScale(self.grades)
            return Paths.of(self.readings, scale.ranks(self.readings)), scale.new(self.initial)
        levels, initial = measured_levels(self.readings, self.initial, self.falls)
        return Paths.of(self.readings, levels), initial

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        if "grades" in (self.families or ()) and not self.grades:
            raise invalid("is required to fit grades: list them from new to failed", "grades")
        if self.grades and set(self.families or ()) - {"grades"}:
            raise invalid(
                "names a model of measured wear, and grades are no measurements: leave out "
                "'families', or leave out 'grades'",
                "families",
            )
        paths, initial = self.paths()
        refuse_vanishing(field_values(self.readings, "time"), "readings", "time")
        refuse_rows(
            paths.position[paths.later[(paths.spans == 0) & (paths.gains != 0)]],
            "occurs twice for this unit, with different levels: keep one reading or their "
            "mean, and give a renewed unit a new name",
            "readings",
            "time",
        )
        Grouping(self.readings, "readings", paths.unit_of_rows())
        if initial is not None:
            paths = paths.from_new(initial)
        if not paths.spans.any():
            raise invalid(
                "no unit has readings at two times, so no wear can be seen: add later readings, "
                "or give a new unit's level as 'initial'",
                "readings",
            )
        if self.grades:
            if not (paths.gains > 0).any():
                raise invalid(
                    "no unit ever moves to a worse grade: add later readings, or check that "
                    "'grades' runs from new to failed",
                    "readings",
                )
        elif paths.gains.sum() <= 0:
            raise invalid(
                "the levels rise or stay level over time, yet 'falls' is set: leave it out"
                if self.falls
                else "the levels fall or stay level over time, and wear must rise: for a measure "
                "that shrinks, such as a thickness, set 'falls'; for condition grades, give "
                "'grades'",
                "readings",
            )
        return self
