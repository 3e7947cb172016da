"""An uploaded file's page: how it is read, what is open, and the settings that answer it."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from app.reports.shared.measures import Measures
from app.reports.shared.wording import shorten
from app.tables.cells import key
from app.uploads import Reader
from app.uploads.preview import TableChoice, TableColumn, TablePreview, preview
from app.web.forms import wording
from app.web.forms.draft import Draft
from app.web.forms.form import Form
from app.web.forms.schema import shape_of
from app.web.forms.shapes import OneValue, RowList, SomeOptions, ValueList
from app.web.questions import QUESTIONS
from engine.core.validation import validate


class UploadForm:
    """The page sends the file again with each change, so nothing is stored until the job is."""

    def __init__(self, kind: str, reader: Reader, fields: Sequence[tuple[str, str]]) -> None:
        self.kind, self.reader = kind, reader
        self.owners = ("upload", reader.options.__name__)
        self.preview: TablePreview | None = None
        self.fits: dict[str, str] = {}
        """By id, the owner's fits."""
        self.is_unanswered = False
        self._shape, draft = shape_of(reader.options, "upload"), Draft.posted(fields)
        typed = dict(fields)
        self.action = typed.get("do", "")
        verb, _, name = self.action.partition(" ")
        if not verb:
            for setting, text in QUESTIONS["uploads"][kind].get("filled", {}).items():
                draft[setting].text = text
        elif verb == "answer":
            self._answer(draft, typed.get("choice", ""), fields)
        elif verb == "forget" and name in self._shape.fields:
            draft[name].copy_from(Draft())
        # What was typed for a question stays until that question is answered.
        self.pending = fields if verb != "answer" or self.is_unanswered else ()
        self.form = Form(self._shape, draft, typed.get("decimal", ""), self.owners)
        self.form.change(verb, name)

    def _answer(self, draft: Draft, choice: str, fields: Sequence[tuple[str, str]]) -> None:
        """An input of a choice is named after it and a setting, as in `2.observed_until`."""
        given: dict[str, list[str]] = {}
        for path, text in fields:
            number, _, name = path.partition(".")
            if number == choice and name in self._shape.fields:
                given.setdefault(name, []).extend(filter(str.strip, [text]))
        self.is_unanswered = not (given and all(given.values()))
        for name, values in {} if self.is_unanswered else given.items():
            shape, value = self._shape.fields[name].shape, ",".join(values)
            if isinstance(shape, SomeOptions | RowList):
                shape.fill(draft[name], value.split(","))
            elif isinstance(shape, ValueList) and name == "where":
                both = f"{draft[name].text.rstrip('; ')}; {shape.typing.write_list([value])}"
                draft[name].text = both.lstrip("; ")
            elif isinstance(shape, OneValue) and shape.typing.text:
                shape.fill(draft[name], value)
            else:
                draft[name].text = value

    def options(self) -> Any:
        """None if the form has a fault."""
        return self.form.accepted(lambda document: validate(self.reader.options, document))

    def look_at(self, data: bytes, options: Any) -> None:
        self.preview = preview(data, {self.kind: (self.reader, options)})

    @property
    def measures(self) -> Measures:
        default = self.reader.options.model_fields["time_unit"].default
        known = self.preview.time_unit if self.preview else None
        return Measures.of(self.form.document, {"time_unit": known or default})

    @property
    def offers(self) -> dict[str, Any]:
        seen = self.preview
        return {
            "columns": _column_options(seen.columns if seen else []),
            "headers": [column.name for column in seen.columns] if seen else [],
            "sheets": seen.sheets if seen else [],
            "fits": self.fits,
        }

    @property
    def answers(self) -> dict[str, str]:
        """By name, each setting that is given but folded away, in words."""
        fields = self._shape.fields
        return {
            name: f"{fields[name].label}: {_in_words(fields[name].shape, value)}"
            for name, value in self.form.document.items()
            if fields[name].rare
        }

    def label(self, name: str) -> str:
        """Of a setting, or of a role such as "time 2"."""
        first, _, rest = name.partition(" ")
        return f"{wording.about(self.owners, first)['label']} {rest}".strip()

    def plainly(self, text: str) -> str:
        return wording.plainly(text, self.owners)

    def blanks(self, choice: TableChoice) -> list[Any]:
        """The fields that the user fills in for this choice."""
        return [self._shape.fields[n] for n, value in choice.parameters.items() if value is None]


def _column_options(columns: Sequence[TableColumn]) -> dict[str, str]:
    """A column goes by its number where its header could mean something else."""
    uses = Counter(["none", *(key(column.name) for column in columns)])

    def is_clear(name: str) -> bool:
        return uses[key(name)] == 1 and name[:1].isalpha() and len(name) <= 100

    named = {c.name if is_clear(c.name) else str(c.number): shorten(c.name) for c in columns}
    return named | {"none": "None: no such column"}


def _in_words(shape: Any, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return getattr(shape, "options", {}).get(value, str(value))
