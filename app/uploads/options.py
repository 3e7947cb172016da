"""What a user can say about a file. Each field is a query parameter and a command-line option."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from app.tables.options import TableOptions
from engine.core.schema import LARGEST, Model, Name
from engine.jobs.fitting.scenario import DegradationFamily, LifetimeFamily

CalendarUnit = Literal["hours", "days", "weeks", "months", "years"]


def _split_at_commas(value: Any) -> Any:
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list | tuple):
        return value
    parts = (part.strip() for item in items for part in str(item).split(","))
    return list(dict.fromkeys(parts)) or None


class _AgeOptions(Model):
    time: Name | None = None
    """Column of ages, by its header or its number from 1. Any column is named in these ways."""
    start: Name | None = None
    """Column of installation dates, from which ages are counted."""
    time_unit: CalendarUnit = "days"
    """Unit of the ages worked out from dates; years, if only years are given. A year is 365.25
    days, a month a twelfth of it. For ages given as numbers it is only a label."""
    place: Name | None = None
    """Column that tells apart units of one name, such as a site or a measuring point, or `none`."""
    group: Name | None = None
    """Column of classes, such as makes or duties. Each is also fitted apart."""


class UploadOptions(TableOptions):
    """What every kind of file takes."""

    name: Annotated[str, Field(max_length=1000)] | None = None
    """Free text, shown in job lists and reports."""
    reference: Annotated[str, Field(max_length=200)] | None = None
    """Your own id for this job, such as an asset number."""


class FileOptions(UploadOptions, _AgeOptions):
    """What the files for both kinds of fit take."""


class LifetimeOptions(FileOptions):
    """How to read a file of failures and suspensions."""

    failed: Name | None = None
    """Column that tells failures from suspensions, or `none` if every row is a failure."""
    failed_value: Name | None = None
    """The values in that column that mean failed, separated by commas. All others are
    suspensions."""
    renewed_value: Name | None = None
    """In histories, the values in that column that mean a planned replacement, or `none`."""
    ended_value: Name | None = None
    """In a log, the values in that column that end an asset's history, as a sale does."""
    left_value: Name | None = None
    """The values in that column that mean already failed when first inspected."""
    after: Name | None = None
    """Column of the ages or dates at which units were last seen working, or `none`. A failure lies
    between that and `time`, or `end`."""
    mode: Name | None = None
    """Column of failure modes. Each is also fitted apart."""
    unit: Name | None = None
    """Column that names the asset, if an asset has several rows. `none` if each row is a unit of
    its own or, in a log, if all are one asset's."""
    clock: Literal["cumulative", "since_last", "inspections"] | None = None
    """For an asset with several rows: `cumulative` if its ages run on from new, `since_last` if
    each is one life, `inspections` if each row is a check that finds it working or failed."""
    date: Name | None = None
    """Column of event dates in a log. `end` then holds the date at which each job ended."""
    from_new: bool | None = None
    """`false` if the histories lack the failures before each asset's first row; `true` if they
    are complete."""
    failures: Name | None = None
    """Column that counts failures, beside `exposure` or `inspected`."""
    exposure: Name | None = None
    """Column of the total time in service of each row's units, or `none`."""
    inspected: Name | None = None
    """Column of the number of units inspected at each age, or `none`."""
    tally: Literal["separate", "new", "cumulative"] | None = None
    """Beside `inspected`: `separate` if each row has other units. If they are the same, `new` or
    `cumulative`, as the failures are counted since the last inspection or since the start."""
    entry: Name | None = None
    """Column of the ages at which observation began, or `none`."""
    count: Name | None = None
    """Column of the number of units that each row stands for, or `none`."""
    end: Name | None = None
    """Column of failure or removal dates. It is empty for a unit that is still running."""
    observed_until: Name | None = None
    """End of observation, as YYYY-MM-DD: when the log ends, or until when the units with no
    removal date are known to have run."""
    observed_from: Name | None = None
    """Start of observation, as YYYY-MM-DD, if failures before it went unrecorded."""
    families: Annotated[list[LifetimeFamily] | None, BeforeValidator(_split_at_commas)] = None
    """Distributions to fit, repeated or separated by commas. Left out: as in a scenario."""


class DegradationOptions(FileOptions):
    """How to read a file of inspection readings."""

    unit: Name | None = None
    """Column that names the unit, or `none` if all readings are of one unit."""
    level: Name | None = None
    """Column of the wear found."""
    falls: bool | None = None
    """Whether the measure shrinks with wear, like a thickness. Left out: as the readings show."""
    grades: Annotated[list[Name] | None, BeforeValidator(_split_at_commas)] = None
    """The names of condition grades, from new to failed, separated by commas."""
    end: Name | None = None
    """Column of inspection dates, in place of `time`."""
    initial: Annotated[float, Field(ge=-LARGEST, le=LARGEST)] | None = None
    """A new unit's level, if you know it. Left out, it is taken from the readings."""
    families: Annotated[list[DegradationFamily] | None, BeforeValidator(_split_at_commas)] = None
    """Models to fit, repeated or separated by commas. Left out: all that suit the levels."""
