"""One form: a shape with its draft, the changes asked of it, and its faults."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from app.web.forms import wording
from app.web.forms.draft import Draft
from app.web.forms.paste import pasted_rows
from app.web.forms.shapes import MAX_ROWS, FieldGroup, FormReading, RowList, Spot
from app.web.forms.texts import Mistyped
from engine.core.errors import FieldError, InvalidInput

T = TypeVar("T")


class ShownFault(NamedTuple):
    input: str
    """The name of the input, or nothing for a fault of the whole."""
    where: str
    detail: str


class Form:
    def __init__(
        self, shape: FieldGroup, draft: Draft, decimal: str = "", owners: tuple[str, ...] = ()
    ) -> None:
        self.shape, self.draft, self.decimal, self._owners = shape, draft, decimal, owners
        self.faults: list[ShownFault] = []
        self.focus = ""
        """The name of the input that the cursor goes to."""
        self.notice = ""
        self.read()

    @classmethod
    def filled(cls, shape: FieldGroup, document: Any) -> "Form":
        shape.fill(draft := Draft(), document)
        return cls(shape, draft)

    def read(self) -> None:
        walked = self.shape.walk(self.draft)
        self._lists = [(shape, part) for shape, part in walked if isinstance(shape, RowList)]
        self.reading = FormReading(self.decimal)
        self.document: dict[str, Any] = self.shape.read(self.draft, Spot(), self.reading)

    def change(self, verb: str, name: str) -> None:
        """Do what the button of a list, or of one of its rows, asks."""
        for rows, draft in self._lists:
            if name in (draft.name, *(row.name for row in draft.rows)):
                focus = self._change_rows(rows, draft, verb, name)
                focus.unfold()
                self.focus = focus.name
        self.read()

    def _change_rows(self, rows: RowList, draft: Draft, verb: str, name: str) -> Draft:
        """Gives where the cursor belongs."""
        row = next((row for row in draft.rows if row.name == name), None)
        if verb == "remove" and row:
            row.remove()
            return draft["add"]
        if verb in ("paste", "append"):
            return self._paste(rows, draft, verb == "append" and not draft["kept"].text)
        if len(draft.rows) >= MAX_ROWS:
            self.blame(draft, "", f"A form takes at most {MAX_ROWS} rows. For more, load a file")
            return draft
        new = draft.new_row()
        if row:
            new.copy_from(row)
        return new

    def _paste(self, rows: RowList, draft: Draft, keep: bool) -> Draft:
        try:
            made = pasted_rows(rows, draft)
            if keep and len(made) + len(draft.rows) > MAX_ROWS:
                raise Mistyped(f"would make more than {MAX_ROWS} rows. For more, load a file")
        except Mistyped as fault:
            self.blame(draft["paste"], "Pasted text", str(fault))
            return draft["paste"]
        for old in [] if keep else draft.rows:
            old.remove()
        draft["paste"].text = draft["kept"].text = ""
        for row in made:
            draft.new_row().copy_from(row)
        self.notice = f"Rows pasted: {len(made)}."
        return draft["add"]

    def accepted(self, accept: Callable[[dict[str, Any]], T], show: bool = True) -> T | None:
        """What `accept` makes of the form's values. Otherwise None, with the faults if `show`."""
        faults = [FieldError(*each) for each in self.reading.mistyped.items()]
        # Text that still waits in a box would be missing from the answer, unseen.
        waiting = [draft["paste"] for _, draft in self._lists if draft["paste"].text.strip()]
        try:
            made = accept(self.document)
            if not (faults or waiting):
                return made
        except InvalidInput as failure:
            faults += [each for each in failure.errors if each.pointer not in self.reading.mistyped]
        if show:
            self.show(faults)
            for box in waiting:
                self.blame(box, "Pasted text", "is not in the rows yet. Use it, or clear the box")
        return None

    def show(self, faults: Iterable[FieldError]) -> None:
        """Each at the nearest input that holds what it points at."""
        for at, detail in faults:
            found = at
            while found not in self.reading.inputs:
                found = found.rpartition("/")[0]
            draft, spot = self.reading.inputs[found]
            steps = at.removeprefix(found).split("/")[1:]
            rest = [f"no. {int(s) + 1}" if s.isdecimal() else self._label(s) for s in steps]
            if at not in self.reading.mistyped:
                detail = wording.plainly(detail, self._owners)
            self.blame(draft, str(spot), f"{', '.join(rest)}: {detail}" if rest else detail)

    def _label(self, name: str) -> str:
        return wording.about(self._owners, name)["label"].lower()

    def blame(self, draft: Draft, where: str, detail: str) -> None:
        detail = wording.as_sentence(detail)
        draft.faults.append(detail)
        draft.unfold()
        self.faults.append(ShownFault(draft.name if draft.parent else "", where, detail))
