"""How a file would be read, for a client to show before anything is solved."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field

from app.tables import workbook
from app.tables.cells import text_of
from app.tables.column import Column
from app.tables.dates import holds_dates
from app.tables.numbers import holds_numbers
from app.tables.questions import Blank, Choice, OpenQuestion
from app.uploads.options import UploadOptions
from app.uploads.readers import READERS, Reader
from app.uploads.roles import LISTINGS, RoleTable
from engine.core.errors import InvalidInput, Unreadable
from engine.core.schema import Model
from engine.core.validation import printable
from engine.jobs.file_source import FileSource

_FIRST_ROWS = 10


class TableColumn(Model):
    """One column of a file."""

    number: int
    """Its place, from 1."""
    name: str
    """Its header, or `column 3` if it has none."""
    holds: Literal["numbers", "dates", "text", "nothing"]
    """What most of its first cells are."""
    roles: list[str]
    """What it is read as, such as `time`. Empty if it is not used, or not yet."""


class TableChoice(Model):
    """One answer to a question."""

    when: str
    """What must be true of the file."""
    parameters: dict[str, str | None]
    """What to add to the query. The user gives a value that is null."""
    values: list[str] = Field(default_factory=list)
    """If the value to give is a list, separated by commas: what it may hold."""


class TableQuestion(Model):
    """What the file leaves open."""

    question: str
    """In words for the user."""
    choices: list[TableChoice]
    """Every reading that is left."""


class TablePreview(Model):
    """A file's table, and what would be made of it."""

    kind: str
    """What it is read for: `lifetime`, `degradation` or `plan`."""
    sheets: list[str]
    """A workbook's worksheets. Empty for a text file."""
    delimiter: str | None
    """What separates the cells of a text file."""
    columns: list[TableColumn]
    """Empty if no table was found, as when a worksheet must be chosen first."""
    rows: list[list[str]]
    """The first rows of data, as text."""
    reading: FileSource | None
    """Which column is read as what, and what is assumed. While a question is open: so far."""
    size: dict[str, int]
    """What the job would hold, such as `{"events": 78}`. Empty unless the file is accepted."""
    time_unit: str | None
    """That of the ages, if it is known."""
    questions: list[TableQuestion]
    """What to settle next. An answer may bring up another question."""
    refusal: str | None
    """What the job's own route would answer, for a question or a fault. Null if it accepts."""


def _column(column: Column, upload: RoleTable) -> TableColumn:
    figures = "dates" if holds_dates(column) else "numbers" if holds_numbers(column) else "text"
    return TableColumn(
        number=column.index + 1,
        name=column.name,
        holds=figures if column.sample else "nothing",
        roles=[role for role, chosen in upload.chosen.items() if chosen is column],
    )


def as_shown(choice: Choice) -> TableChoice:
    parameters: dict[str, str | None] = {}
    values: list[str] = []
    for name, value in choice.parameters.items():
        if isinstance(value, Blank):
            parameters[name] = None
            values += value.among
        else:
            parameters[name] = value if isinstance(value, str) else value.option
    return TableChoice(when=choice.when, parameters=parameters, values=values)


def _as_kind(
    data: bytes, kind: str, reader: Reader, options: UploadOptions, sheets: list[str]
) -> TablePreview:
    opened: list[RoleTable] = []
    scenario, refusal, questions = None, None, []
    try:
        scenario = reader.read(data, options, opened.append)
    except Unreadable:
        raise
    except InvalidInput as failure:
        refusal = str(failure)
        if isinstance(failure, OpenQuestion):
            choices = list(map(as_shown, failure.choices))
            questions.append(TableQuestion(question=failure.question, choices=choices))
    upload = opened[-1] if opened else None
    first = upload.table.first_rows[:_FIRST_ROWS] if upload else []
    listings = ((name, getattr(scenario, name, None)) for name in LISTINGS)
    return TablePreview(
        kind=kind,
        sheets=sheets,
        delimiter=upload.table.delimiter if upload else None,
        columns=[_column(column, upload) for column in upload.table.columns] if upload else [],
        rows=[[printable(text_of(cell)) for cell in row] for row in first],
        reading=upload.source() if upload else None,
        size={name: len(rows) for name, rows in listings if rows},
        time_unit=scenario.time_unit if scenario else None,
        questions=questions,
        refusal=refusal,
    )


def preview(data: bytes, kinds: Mapping[str, tuple[Reader, UploadOptions]]) -> TablePreview:
    """As the first of these kinds for which the file has telling columns, or else the first fit."""
    books = workbook.sheets(data) if workbook.is_workbook(data) else []
    sheets = [printable(sheet.name) for sheet in books]
    tried: list[TablePreview] = []
    for kind, (reader, options) in kinds.items():
        found = _as_kind(data, kind, reader, options, sheets)
        roles = {role.split()[0] for column in found.columns for role in column.roles}
        # A fault in a later kind more likely shows that the file is not of it.
        if reader.telling(roles) and not (tried and found.refusal and not found.questions):
            return found
        if kind in READERS:
            tried.append(found)
    return tried[0] if tried else found
