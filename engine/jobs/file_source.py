"""What a scenario that was made from a spreadsheet keeps of it, and passes on to its result."""

from typing import Annotated

from pydantic import Field, Strict

from engine.core.schema import Model, ResultWarning

_Text = Annotated[str, Strict(), Field(max_length=2000)]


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
