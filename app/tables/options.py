"""What a user can say of how a file was saved. Each field is a query parameter and a flag."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from engine.core.errors import invalid
from engine.core.schema import Model, Name

CodePage = Literal[
    "cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258",
    "cp874", "cp932", "cp936", "cp949", "cp950",
]  # fmt: skip
_DELIMITERS = {
    "comma": ",", "semicolon": ";", "bar": "|", "pipe": "|",
    "tab": "\t", "\\t": "\t", "space": " ", "spaces": " ", "whitespace": " ",
}  # fmt: skip


def _one_character(given: str) -> str:
    mark = _DELIMITERS.get(given.casefold(), given)
    if len(mark) != 1 or mark.isalnum() or mark in '"\r\n\x00':
        raise invalid("must be comma, semicolon, tab, space, or one other sign such as |")
    return mark


def as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _condition(given: str) -> str:
    if "=" not in given[1:]:
        raise invalid("must be a column and a value, as in Site=North")
    return given


class TableOptions(Model):
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Order of day, month and year in dates like 01/02/2024, where the file does not show it."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark in numbers like 1,234 or 1.234, where the file does not show it."""
    sheet: Name | None = None
    """Worksheet to read, by its name or its number from 1, where several hold a table."""
    encoding: CodePage | None = None
    """Windows code page of a text file that is not Unicode, if its letters come out wrong."""
    delimiter: Annotated[str, AfterValidator(_one_character)] | None = None
    """What separates the cells, if it is found wrong: `comma`, `semicolon`, `tab`, `space`, or
    the sign itself."""
    header: Literal["none"] | None = None
    """`none` if the first row is data. Columns are then named by their numbers."""
    where: Annotated[
        Annotated[list[Annotated[Name, AfterValidator(_condition)]], Field(max_length=100)] | None,
        BeforeValidator(as_list),
    ] = None
    """Keep only the rows with this value, as `COLUMN=VALUE`. Repeat it for other values, of which
    any will do, or for other columns, which must all match."""
    skip_incomplete: bool = False
    """Leave out the rows that lack a value, and list them in a warning."""
