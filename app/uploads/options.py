"""What a user can say about a file. Each field is a query parameter and a command-line option."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from engine.core.schema import LARGEST, Model
from engine.jobs.fitting.scenario import DegradationFamily, LifetimeFamily

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
TimeUnit = Literal["hours", "days", "weeks", "months", "years"]
CodePage = Literal[
    "cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258",
    "cp874", "cp932", "cp936", "cp949", "cp950",
]  # fmt: skip

_Text = Annotated[str, Field(min_length=1, max_length=200)]


def _split_at_commas(value: Any) -> Any:
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list | tuple):
        return value
    return [part.strip() for item in items for part in str(item).split(",")] or None


class FileOptions(Model):
    """What both kinds of file take."""

    time: _Text | None = None
    """Column of ages, by its header or its number from 1. Any column is named in these ways."""
    start: _Text | None = None
    """Column of installation dates, from which ages are counted."""
    time_unit: TimeUnit = "days"
    """Unit of the ages worked out from dates. A year is 365.25 days, a month a twelfth of it."""
    date_order: DateOrder | None = None
    """Order of day, month and year in dates like 01/02/2024, where the file does not show it."""
    decimal: DecimalMark | None = None
    """The decimal mark in numbers like 1,234 or 1.234, where the file does not show it."""
    sheet: _Text | None = None
    """Worksheet to read, by its name or its number from 1, where several hold a table."""
    encoding: CodePage | None = None
    """Windows code page of a text file that is not Unicode, if its letters come out wrong."""
    name: Annotated[str, Field(max_length=1000)] | None = None
    """Free text, shown in job lists and reports."""
    reference: Annotated[str, Field(max_length=200)] | None = None
    """Your own id for this job, such as an asset number."""


class LifetimeOptions(FileOptions):
    """How to read a file of failures and suspensions."""

    failed: _Text | None = None
    """Column that tells failures from suspensions, or `none` if every row is a failure."""
    failed_value: _Text | None = None
    """The values in that column that mean failed, separated by commas. All others are
    suspensions."""
    entry: _Text | None = None
    """Column of the ages at which observation began, or `none`."""
    count: _Text | None = None
    """Column of the number of units that each row stands for, or `none`."""
    end: _Text | None = None
    """Column of failure or removal dates. It is empty for a unit that is still running."""
    observed_until: _Text | None = None
    """End of observation, as YYYY-MM-DD: units with no removal date were running then."""
    observed_from: _Text | None = None
    """Start of observation, as YYYY-MM-DD, if failures before it went unrecorded."""
    families: Annotated[list[LifetimeFamily] | None, BeforeValidator(_split_at_commas)] = None
    """Distributions to fit, repeated or separated by commas. Left out: all."""


class DegradationOptions(FileOptions):
    """How to read a file of inspection readings."""

    unit: _Text | None = None
    """Column that names the unit, or `none` if all readings are of one unit."""
    level: _Text | None = None
    """Column of the wear found. Higher is worse."""
    end: _Text | None = None
    """Column of inspection dates, in place of `time`."""
    initial: Annotated[float, Field(ge=-LARGEST, le=LARGEST)] | None = None
    """A new unit's level, if you know it. Left out, it is taken from the readings."""
    families: Annotated[list[DegradationFamily] | None, BeforeValidator(_split_at_commas)] = None
    """Models to fit, repeated or separated by commas. Left out: all that suit the levels."""
