"""What a user can say of how a file was saved. Each field is a query parameter and a flag."""

from typing import Literal

from engine.core.schema import Model, Name

CodePage = Literal[
    "cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp1258",
    "cp874", "cp932", "cp936", "cp949", "cp950",
]  # fmt: skip


class TableOptions(Model):
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Order of day, month and year in dates like 01/02/2024, where the file does not show it."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark in numbers like 1,234 or 1.234, where the file does not show it."""
    sheet: Name | None = None
    """Worksheet to read, by its name or its number from 1, where several hold a table."""
    encoding: CodePage | None = None
    """Windows code page of a text file that is not Unicode, if its letters come out wrong."""
