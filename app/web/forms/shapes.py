"""The kinds of input. Each fills a draft from a value, and reads the value back.

`widget` names the macro in fields.html that draws it.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from app.formats.json_input import read_json
from app.reports.shared.wording import quoted
from app.web.forms.draft import Draft
from app.web.forms.texts import DoubtfulMark, Mistyped, Typing
from engine.core.errors import pointer

MAX_ROWS = 300
# A list that is larger, as JSON, would slow the page down.
_MOST_CHARACTERS = 80_000
LEFT_OUT: Any = object()


class Misfit(ValueError):
    """A form has no place for the value."""


class Spot(NamedTuple):
    """Where a value is: in the scenario, and in words."""

    pointer: str = ""
    trail: tuple[str, ...] = ()

    def within(self, step: str | int, label: str = "") -> "Spot":
        return Spot(self.pointer + pointer(step), (*self.trail, label) if label else self.trail)

    def __str__(self) -> str:
        return " › ".join(self.trail)


@dataclass
class FormReading:
    """What comes up while a draft is read."""

    decimal: str = ""
    inputs: dict[str, tuple[Draft, Spot]] = field(default_factory=dict)
    """By pointer."""
    mistyped: dict[str, str] = field(default_factory=dict)
    """By pointer, what is wrong."""
    doubts_mark: bool = False


class InputShape:
    widget = "line"
    is_wide = False
    """It takes a whole line of the form."""

    def fill(self, draft: Draft, value: Any) -> None:
        raise NotImplementedError

    def value(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        raise NotImplementedError

    def parts(self, draft: Draft) -> Iterator[tuple["InputShape", Draft]]:
        """The inputs that are shown within this one."""
        return iter(())

    def begin(self, draft: Draft) -> None:
        """Add what must be there before anything can be typed, such as a first row."""

    def read(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        reading.inputs.setdefault(spot.pointer, (draft, spot))
        try:
            return self.value(draft, spot, reading)
        except Mistyped as fault:
            reading.mistyped[spot.pointer] = str(fault)
            reading.doubts_mark |= isinstance(fault, DoubtfulMark)
            return LEFT_OUT

    def walk(self, draft: Draft) -> Iterator[tuple["InputShape", Draft]]:
        self.begin(draft)
        yield self, draft
        for shape, part in self.parts(draft):
            yield from shape.walk(part)


@dataclass
class OneValue(InputShape):
    typing: Typing
    offers: str = ""
    """Names a list of values that the page may offer for it, such as the components' names."""

    def fill(self, draft: Draft, value: Any) -> None:
        draft.text = self.typing.write(value)
        if self.typing.numbers and not self.typing.text and re.fullmatch(r"\d{5,15}", draft.text):
            draft.text = f"{int(draft.text):,}".replace(",", " ")

    def value(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        return self.typing.read(draft.text, reading.decimal) if draft.text.strip() else LEFT_OUT


@dataclass
class ValueList(InputShape):
    widget = "list"
    typing: Typing
    or_one: bool = False
    """A single value may stand in place of the list."""

    def fill(self, draft: Draft, value: Any) -> None:
        is_list = isinstance(value, list)
        draft.text = self.typing.write_list(value if is_list else [value], is_list and self.or_one)

    def value(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        if not draft.text.strip():
            return LEFT_OUT
        values = self.typing.read_list(draft.text, reading.decimal)
        return values[0] if self.or_one and len(values) == 1 and ";" not in draft.text else values


@dataclass
class ValueMatrix(InputShape):
    widget, is_wide = "lines", True
    typing: Typing

    def fill(self, draft: Draft, value: Any) -> None:
        draft.text = "\n".join(map(self.typing.write_list, value))

    def value(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        lines = filter(str.strip, draft.text.split("\n"))
        return [self.typing.read_list(line, reading.decimal) for line in lines] or LEFT_OUT


@dataclass
class OneOption(InputShape):
    widget = "select"
    options: Mapping[str, str]
    """By value, its label."""
    is_flag: bool = False

    def fill(self, draft: Draft, value: Any) -> None:
        draft.text = json.dumps(value) if self.is_flag else value

    def value(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        if not draft.text:
            return LEFT_OUT
        if draft.text not in self.options:
            choices = ", ".join(self.options.values())
            raise Mistyped(f"{quoted(draft.text)} is none of the choices: {choices}")
        return draft.text == "true" if self.is_flag else draft.text


@dataclass
class SomeOptions(InputShape):
    widget, is_wide = "ticks", True
    options: Mapping[str, str]

    def fill(self, draft: Draft, value: Any) -> None:
        for option in value:
            draft[option].text = "on"

    def ticked(self, draft: Draft) -> list[str]:
        return [name for name, box in draft.children.items() if box.text and name in self.options]

    def value(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        return self.ticked(draft) or LEFT_OUT


class Carried(InputShape):
    """Goes through the form unseen."""

    widget = "hidden"

    def fill(self, draft: Draft, value: Any) -> None:
        draft.text = json.dumps(value, separators=(",", ":"))

    def value(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        return read_json(draft.text.encode()) if draft.text else LEFT_OUT


@dataclass
class FormField:
    name: str
    shape: InputShape
    label: str
    help: str = ""
    unit: str = ""
    """One of the kinds of unit in `wording.unit_in_words`."""
    required: bool = False
    rare: bool = False
    default: Any = None
    empty: str = ""
    """What an empty input stands for."""
    unless: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """By the name of a choice beside it, the branches under which it has no meaning."""


@dataclass
class FieldGroup(InputShape):
    widget, is_wide = "group", True
    list_fields: Callable[[], Sequence[FormField]]
    """Called on first use, since a block may hold blocks."""
    about: str = ""

    @cached_property
    def fields(self) -> dict[str, FormField]:
        return {each.name: each for each in self.list_fields()}

    def applies(self, which: FormField, draft: Draft) -> bool:
        """If not, the field is neither shown nor read, but keeps what was typed."""
        return not any(draft[n].text in no for n, no in which.unless.items() if n in self.fields)

    def fill(self, draft: Draft, value: Any) -> None:
        for name, each in self.fields.items():
            given = value.get(name)
            if given is not None and (given != each.default or isinstance(given, list)):
                each.shape.fill(draft[name], given)

    def value(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        values = (
            (name, each.shape.read(draft[name], spot.within(name, each.label), reading))
            for name, each in self.fields.items()
            if self.applies(each, draft)
        )
        return {name: value for name, value in values if value is not LEFT_OUT}

    def parts(self, draft: Draft) -> Iterator[tuple[InputShape, Draft]]:
        return ((each.shape, draft[name]) for name, each in self.fields.items())


@dataclass
class Branching(InputShape):
    """A choice on which the inputs below it depend. The other branches keep what was typed."""

    widget, is_wide = "branching", True
    branches: Mapping[str, InputShape]
    options: Mapping[str, str]
    tag: str = ""
    """The field that names the branch. Without one, the value's type tells it."""
    optional: bool = False

    def branch_of(self, value: Any) -> str:
        if self.tag:
            if value[self.tag] not in self.branches:
                raise Misfit(value[self.tag])
            return value[self.tag]
        is_group = isinstance(value, dict)
        return next(k for k, s in self.branches.items() if isinstance(s, FieldGroup) == is_group)

    def fill(self, draft: Draft, value: Any) -> None:
        draft.text = self.branch_of(value)
        self.branches[draft.text].fill(draft[draft.text], value)

    def begin(self, draft: Draft) -> None:
        if not (draft.text or self.optional):
            draft.text = next(iter(self.branches))
        # The branch that was shown is posted first.
        shown = next(iter(draft.children), draft.text)
        if shown != draft.text and draft.text in self.branches:
            self._carry_over(draft, shown)
            draft.children = {draft.text: draft[draft.text], **draft.children}

    def _carry_over(self, draft: Draft, shown: str) -> None:
        """A component keeps its costs under another policy. No model takes another's parameters."""
        old, new = self.branches.get(shown), self.branches[draft.text]
        if self.tag != "type" and isinstance(old, FieldGroup) and isinstance(new, FieldGroup):
            for name, each in new.fields.items():
                if name in old.fields and old.fields[name].help == each.help:
                    draft[draft.text][name].copy_from(draft[shown][name])

    def value(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        if not draft.text:
            return LEFT_OUT
        if draft.text not in self.branches:
            choices = ", ".join(self.options.values())
            raise Mistyped(f"{quoted(draft.text)} is none of the choices: {choices}")
        value = self.branches[draft.text].value(draft[draft.text], spot, reading)
        return {self.tag: draft.text, **value} if self.tag else value

    def parts(self, draft: Draft) -> Iterator[tuple[InputShape, Draft]]:
        if draft.text in self.branches:
            yield self.branches[draft.text], draft[draft.text]


@dataclass
class RowList(InputShape):
    """Rows that can be added and removed. A long list is carried whole, in `kept`."""

    widget, is_wide = "rows", True
    row: InputShape
    noun: str
    required: bool = False

    @cached_property
    def columns(self) -> list[FormField]:
        """The fields of a row, if each fits in one cell of a table."""
        fields = list(self.row.fields.values()) if isinstance(self.row, FieldGroup) else []
        is_wide = any(each.shape.is_wide for each in fields)
        return [] if is_wide else sorted(fields, key=lambda f: (not f.required, f.unit == "money"))

    @cached_property
    def _row_fields(self) -> list[FormField]:
        groups = self.row.branches.values() if isinstance(self.row, Branching) else [self.row]
        return [f for g in groups if isinstance(g, FieldGroup) for f in g.fields.values()]

    @property
    def is_named(self) -> bool:
        return any(each.name == "name" for each in self._row_fields)

    @property
    def takes_paste(self) -> bool:
        nests = any(isinstance(f.shape, RowList) and f.required for f in self._row_fields)
        return bool(self.columns or self.is_named) and not nests

    def fill(self, draft: Draft, value: Any) -> None:
        if len(value) > MAX_ROWS or len(json.dumps(value)) > _MOST_CHARACTERS:
            Carried().fill(draft["kept"], value)
            draft["size"].text = f"{len(value):,}"
            return
        for item in value:
            self.row.fill(draft.new_row(), item)

    def begin(self, draft: Draft) -> None:
        if self.required and not draft.rows and not draft["kept"].text:
            draft.new_row()

    def title(self, row: Draft, number: int) -> str:
        inner = row[row.text] if isinstance(self.row, Branching) and row.text else row
        name = inner.children.get("name")
        return self.titled(name.text if name else "", number)

    def titled(self, name: str, number: int) -> str:
        return f"{self.noun.capitalize()} {quoted(name) if name.strip() else number}"

    def value(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        if draft["kept"].text:
            return Carried().value(draft["kept"], spot, reading)
        values = []
        for index, row in enumerate(draft.rows):
            here = Spot(f"{spot.pointer}/{index}", (*spot.trail[:-1], self.title(row, index + 1)))
            value = self.row.read(row, here, reading)
            if value is LEFT_OUT:
                reading.mistyped.setdefault(here.pointer, "is empty. Fill it in, or remove it")
            values.append(None if value is LEFT_OUT else value)
        return values or LEFT_OUT

    def parts(self, draft: Draft) -> Iterator[tuple[InputShape, Draft]]:
        return ((self.row, row) for row in draft.rows)


@dataclass
class NamedRows(RowList):
    """A map, as rows of a `key` and a `value`. An empty value is null."""

    takes_paste = False

    def fill(self, draft: Draft, value: Any) -> None:
        for key, item in value.items():
            self.row.fill(draft.new_row(), {"key": key, "value": item})

    def value(self, draft: Draft, spot: Spot, reading: FormReading) -> Any:
        assert isinstance(self.row, FieldGroup)
        names, items = (each.shape for each in self.row.fields.values())
        found = {}
        for row in draft.rows:
            key = names.value(row["key"], spot, reading)
            if key is LEFT_OUT or key in found:
                raise Mistyped("needs a name in each row, and no name twice")
            item = items.read(row["value"], spot.within(key, quoted(key)), reading)
            found[key] = None if item is LEFT_OUT else item
        return found or LEFT_OUT
