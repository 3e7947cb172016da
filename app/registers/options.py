"""What a user can say about a register. Each field is a query parameter and a flag."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from app.tables.options import as_list
from app.uploads.options import CalendarUnit, UploadOptions
from engine.core.errors import invalid
from engine.core.schema import LARGEST, SMALLEST, Label, Model, Name

_Time = Annotated[float, Field(ge=SMALLEST, le=LARGEST)]
_Stated = Annotated[str, Field(min_length=1, max_length=4000)]


def _amounts(value: Any) -> Any:
    items = value if isinstance(value, list | tuple) else [value]
    parts = [part.strip() for item in items if item is not None for part in str(item).split(",")]
    if any(re.match(r"0\d\d", part) for part in parts):
        raise invalid("has commas between periods alone: write each amount as in 250000")
    return parts or None


def _share(value: Any) -> Any:
    percent = re.fullmatch(r"(\d+\.?\d*) ?%", value) if isinstance(value, str) else None
    return float(percent[1]) / 100 if percent else value


class _PlanOptions(Model):
    horizon: _Time | None = None
    """How far ahead to plan, in time units. It is required."""
    period: _Time = 1
    """The time that one budget covers, in time units."""
    discount_rate: Annotated[float, Field(ge=0, le=LARGEST), BeforeValidator(_share)] = 0
    """Continuous, per time unit, as in 0.04."""
    budget: Annotated[
        list[Annotated[float, Field(ge=0, le=LARGEST)]] | None, BeforeValidator(_amounts)
    ] = None
    """The most that planned work may cost in a period: one amount, or one for each period,
    repeated or separated by commas. Left out, there is no limit."""
    as_of: Name | None = None
    """The day on which the plan starts, as YYYY-MM-DD. Left out: today."""
    time_unit: CalendarUnit = "years"
    """Unit of all times: the horizon, the period, ages and scales. A fit is converted to it."""
    currency: Label | None = None
    """What costs are in, such as EUR. It changes no number. Left out: as the file shows it."""
    fit: Annotated[
        Annotated[list[_Stated], Field(max_length=10)] | None, BeforeValidator(as_list)
    ] = None
    """A fit whose groups give the classes their models: its job's id or, on the command line, a
    file with its result. Repeat it for several."""
    fit_time_unit: CalendarUnit | None = None
    """Unit of the times in a fit that does not know its own."""
    fit_group: _Stated | None = None
    """For classes with no group of their own name: `CLASS=GROUP`, separated by commas. `all`, as
    a group or alone, stands for the fit of all records together."""


class RegisterOptions(UploadOptions, _PlanOptions):
    """How to read an asset register, and what to plan for."""

    id: Name | None = None
    """Column that names each asset, by its header or its number from 1. Any column is named in
    these ways. With `none`, assets are named by their rows."""
    class_: Name | None = Field(None, alias="class")
    """Column of classes, or `none`."""
    fill_down: bool = False
    """Whether a class is written once, in a merged cell or as a heading, for the rows below."""
    place: Name | None = None
    """Column that tells apart assets of one name, such as a site."""
    repeated_ids: Literal["separate", "first", "last"] | None = None
    """Whether rows with one id are `separate` assets, or only the `first` or `last` counts."""
    age: Name | None = None
    """Column of ages, or `none`."""
    installed: Name | None = None
    """Column of installation dates or years, or `none`."""
    ages_on: Name | None = None
    """The day on which the column of ages was right, as YYYY-MM-DD. Left out: `as_of`."""
    renewed: Name | None = None
    """Column of the dates of past replacements, from which ages then count, or `none`."""
    retired: Name | None = None
    """Column of the dates at which assets were taken out of service for good, or `none`."""
    level: Name | None = None
    """Column of condition grades or measured wear, or `none`."""
    count: Name | None = None
    """Column of the number of assets that each row stands for, or `none`."""
    status: Name | None = None
    """Column that says which assets are in service, or `none`."""
    working_value: Name | None = None
    """The statuses of assets to plan for, separated by commas, besides the usual words."""
    failed_value: Name | None = None
    """The statuses of assets that have failed, and must be replaced at once."""
    ended_value: Name | None = None
    """The statuses of assets to leave out, such as those sold or in store."""
    preventive_cost: _Stated | None = None
    """Cost of replacing one asset as planned: a column, one number for all, or `CLASS=NUMBER`
    separated by commas."""
    corrective_cost: _Stated | None = None
    """Money spent on replacing one that has failed, given in the same ways."""
    consequence_cost: _Stated | None = None
    """The further loss from a failure, given in the same ways, or `none`."""
    length: Name | None = None
    """Column of lengths, for costs with a header such as `Cost per m`, or `none`."""
    currency_column: Name | None = None
    """Column that names the currency of each row's costs, or `none`."""
    shape: _Stated | None = None
    """Weibull shape of the life: a column, one number for all, or `CLASS=NUMBER`."""
    scale: _Stated | None = None
    """Weibull scale of the life, in time units, given in the same ways."""
    mean_life: _Stated | None = None
    """Mean of that life, in place of `scale`."""
    life_unit: CalendarUnit | None = None
    """Unit of the column of scales or mean lives. Left out: as its header says, or `time_unit`."""
    failure_level: _Stated | None = None
    """The level of measured wear at which an asset has failed, given in the same ways."""
