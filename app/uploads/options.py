"""What a user can say about a file. Each field is a query parameter and a command-line option."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from app.tables.options import TableOptions
from engine.core.schema import LARGEST, Model, Name
from engine.jobs.fitting.scenario import DegradationFamily, LifetimeFamily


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
    time_unit: Literal["hours", "days", "weeks", "months", "years"] = "days"
    """Unit of the ages worked out from dates. A year is 365.25 days, a month a twelfth of it."""


class FileOptions(TableOptions, _AgeOptions):
    """What both kinds of file take."""

    name: Annotated[str, Field(max_length=1000)] | None = None
    """Free text, shown in job lists and reports."""
    reference: Annotated[str, Field(max_length=200)] | None = None
    """Your own id for this job, such as an asset number."""


class LifetimeOptions(FileOptions):
    """How to read a file of failures and suspensions."""

    failed: Name | None = None
    """Column that tells failures from suspensions, or `none` if every row is a failure."""
    failed_value: Name | None = None
    """The values in that column that mean failed, separated by commas. All others are
    suspensions."""
    entry: Name | None = None
    """Column of the ages at which observation began, or `none`."""
    count: Name | None = None
    """Column of the number of units that each row stands for, or `none`."""
    end: Name | None = None
    """Column of failure or removal dates. It is empty for a unit that is still running."""
    observed_until: Name | None = None
    """End of observation, as YYYY-MM-DD: units with no removal date were running then."""
    observed_from: Name | None = None
    """Start of observation, as YYYY-MM-DD, if failures before it went unrecorded."""
    families: Annotated[list[LifetimeFamily] | None, BeforeValidator(_split_at_commas)] = None
    """Distributions to fit, repeated or separated by commas. Left out: as in a scenario."""


class DegradationOptions(FileOptions):
    """How to read a file of inspection readings."""

    unit: Name | None = None
    """Column that names the unit, or `none` if all readings are of one unit."""
    level: Name | None = None
    """Column of the wear found. Higher is worse."""
    end: Name | None = None
    """Column of inspection dates, in place of `time`."""
    initial: Annotated[float, Field(ge=-LARGEST, le=LARGEST)] | None = None
    """A new unit's level, if you know it. Left out, it is taken from the readings."""
    families: Annotated[list[DegradationFamily] | None, BeforeValidator(_split_at_commas)] = None
    """Models to fit, repeated or separated by commas. Left out: all that suit the levels."""
