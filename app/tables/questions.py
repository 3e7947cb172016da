"""Refusals that a parameter settles. They keep their choices, so that a client can offer them."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from engine.core.errors import FieldError, InvalidInput
from engine.core.validation import printable


class Blank(NamedTuple):
    """A value that only the user knows."""

    form: str
    among: Sequence[str] = ()
    """The values of which it is a list, if it is one."""


COLUMN, DATE, NUMBER = Blank("COLUMN"), Blank("YYYY-MM-DD"), Blank("NUMBER")


class Nameable(Protocol):
    @property
    def option(self) -> str:
        """What a parameter takes to name it."""


Value = str | Blank | Nameable


class Choice(NamedTuple):
    when: str
    """What must be true, to follow 'If'."""
    parameters: Mapping[str, Value]

    def __str__(self) -> str:
        settings = (f"{name}={_spelt(value)}" for name, value in self.parameters.items())
        return f"If {self.when}, set {' and '.join(settings)}."


def choice(when: str, **parameters: Value) -> Choice:
    return Choice(when, parameters)


def _spelt(value: Value) -> str:
    if isinstance(value, Blank):
        return value.form
    if isinstance(value, str):
        return value if re.fullmatch(r"[\w,=-]{1,200}", value) else repr(printable(value))
    return value.option if value.option.isdigit() else repr(value.option)


class OpenQuestion(InvalidInput):
    """The file can be read in several ways, or lacks something that the user can state."""

    question: str
    choices: Sequence[Choice]


class MissingValues(OpenQuestion):
    """Rows that `skip_incomplete` would leave out."""

    rows: Sequence[int]


def ask(question: str, *choices: Choice, kind: type[OpenQuestion] = OpenQuestion) -> OpenQuestion:
    asked = kind([FieldError("", " ".join([question, *map(str, choices)]))])
    asked.question, asked.choices = question, choices
    return asked


def missing_values(fault: str, rows: Sequence[int], *choices: Choice) -> OpenQuestion:
    skip = choice("such rows can be left out", skip_incomplete="true")
    asked = ask(fault, *choices, skip, kind=MissingValues)
    assert isinstance(asked, MissingValues)
    asked.rows = rows
    return asked
