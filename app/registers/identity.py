"""Which asset each row is, of which class, and whether it is in service."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from app.registers import outline
from app.registers.headers import OTHER_CLASSES, OTHER_NAMES
from app.registers.rows import Register, class_key
from app.tables.cells import is_missing, key, terms, text_of, words
from app.tables.column import Column
from app.tables.dates import holds_dates
from app.tables.questions import Blank, Choice, ask, choice
from app.uploads.headers import FAILURE_WORDS, GONE, PLACES
from app.uploads.vocabulary import NO, YES, Said, said, token
from engine.core.arrays import Flags
from engine.core.errors import invalid
from engine.core.validation import listed

ONE_CLASS = "assets"
_ENDED = GONE | terms("""
    removed abandoned demolished dismantled deleted writtenoff stillgelegt ausgebaut verschrottet
""")
_WORKING = terms("""
    installed inst commissioned live energised energized online existing aktiv actif activo
""")
_STATES = {
    "working_value": "are to be planned for",
    "ended_value": "are gone, or otherwise no part of the plan",
    "failed_value": "have failed, and must be replaced at once",
}
_LONGEST_NAME = 150
_FILL_DOWN = choice("a class is written once, for the rows below it", fill_down="true")


def choose_class(register: Register, groups: Collection[str]) -> None:
    """Best of all is a column that holds the names of a fit's `groups`."""
    if groups:
        holding = register.free(lambda c: c.mostly(lambda cell: class_key(str(cell)) in groups))
        worded = [c for c in holding if not all(text_of(cell).isdigit() for cell in c.sample)]
        usual = register.matching("class", holding.__contains__)
        register.offer(
            "class", usual or register.like(OTHER_CLASSES, holding.__contains__) or worded
        )
    register.find("class", bool)
    register.offer("class", register.like(OTHER_CLASSES, lambda column: column.sample))


def choose_id(register: Register) -> None:
    def filled(column: Column) -> bool:
        return bool(column.sample) and not holds_dates(column)

    found = register.matching("id", filled) or register.like(OTHER_NAMES, filled)
    first = register.table.columns[0]
    if not found and first in register.free(filled) and not first.repeats:
        found = [first] if re.search(r"[^\d\W]|^0\d", text_of(first.sample[0])) else []
    # An id changes no figure, so it is worth no question.
    register.offer("id", sorted(found, key=lambda column: column.repeats)[:1])


def choose_status(register: Register) -> None:
    def suits(column: Column) -> bool:
        known = any(_usual_state(column, cell) for cell in column.sample)
        return known or (column.key.endswith("status") and len(set(column.sample)) > 1)

    register.find("status", suits)
    given = [name for name in _STATES if getattr(register.options, name)]
    if given and "status" not in register.chosen:
        raise register.missing("status", f"statuses for {given[0]}=")


def _usual_state(column: Column, cell: object) -> str | None:
    word = token(str(cell))
    if word in YES | NO | {"x", ""}:
        marked = word not in NO and word != ""
        if column.words & (_ENDED | FAILURE_WORDS):
            state = "ended_value" if column.words & _ENDED else "failed_value"
            return state if marked else "working_value"
        # 'Not in service' may be gone, failed or only resting.
        return "working_value" if marked and column.key in ("inservice", "active") else None
    # SAP lists several statuses in one cell, of which DLFL is its flag for deletion.
    if word in _ENDED or "dlfl" in words(str(cell)):
        return "ended_value"
    if word in _WORKING or said(word) is Said.RUNNING:
        return "working_value"
    return "failed_value" if word in terms("failed broken dead ausgefallen") else None


def read_status(register: Register) -> Flags:
    """Leave out the assets that are gone. Gives whether each has failed."""
    if "status" not in register.chosen:
        return np.zeros(register.kept.size, bool)
    column, options = register.column("status"), register.options
    found = list(dict.fromkeys(np.array(column.cells, object)[register.kept]))
    held = {token(cell) or "empty" for cell in found}
    selected = register.chosen["status"] in register.table.selection.wanted
    given: dict[str, str] = {}
    for state in _STATES:
        for value in filter(str.strip, (getattr(options, state) or "").split(",")):
            if given.setdefault(token(value), state) != state:
                raise invalid(f"{given[token(value)]}= and {state}= share a status. Give it once.")
            if token(value) not in held:
                message = f"No row has the status {listed([value])}, which {state}= lists."
                register.table.warn("status_not_found", message)
    states = {
        cell: given.get(token(cell) or "empty")
        or _usual_state(column, cell)
        or ("working_value" if selected else None)
        for cell in found
    }
    if unknown := [cell for cell in found if not states[cell]]:
        raise _ask_about(register, column, unknown)

    def rows(state: str) -> Flags:
        return column.among([cell for cell in found if states[cell] == state]) & register.kept

    register.leave_out(rows("ended_value"), f"as {column} shows them to be out of service")
    return rows("failed_value")


def _ask_about(register: Register, column: Column, unknown: list) -> Exception:
    """One status at a time, since each may mean something else."""
    names = list(dict.fromkeys(text_of(cell).replace(",", " ") or "empty" for cell in unknown))
    choices = []
    for state, meaning in _STATES.items():
        earlier = getattr(register.options, state)
        choices.append(
            Choice(
                f"such assets {meaning}", {state: f"{earlier},{names[0]}" if earlier else names[0]}
            )
        )
    if len(names) > 1:
        listing = Blank("STATUS,…", names[:30])
        choices.append(choice("several of them are to be planned for", working_value=listing))
    rows = column.among(unknown[:1]) & register.kept
    fault = f"the status {listed(names[:1])} does not say whether the asset is in service"
    others = f" Nor do {listed(names[1:])}." * (len(names) > 1)
    return ask(
        register.pointing_at(rows, fault, "status") + others,
        *choices,
        choice("the column has no bearing on the plan", status="none"),
    )


def read_classes(register: Register) -> None:
    options = register.options
    undecided = not (options.skip_incomplete or "fill_down" in options.model_fields_set)
    if undecided and outline.looks_sectioned(register):
        raise ask(
            f"Row {register.rows[0]} has nothing but its first cell.",
            _FILL_DOWN,
            choice("it is an asset", fill_down="false"),
        )
    if options.fill_down:
        texts = outline.classes_from_above(register)
    elif "class" in register.chosen:
        texts = register.texts("class")
    else:
        register.classes = [ONE_CLASS] * register.kept.size
        return
    spellings = dict[str, str]()
    names = {
        text: "" if is_missing(text) else spellings.setdefault(class_key(text), text)
        for text in dict.fromkeys(re.sub(r"^(\d+)\.0$", r"\1", text) for text in texts)
    }
    if any(name and name != text for text, name in names.items()):
        register.table.note("Classes that differ only in case or spaces are one.")
    register.classes = [names.get(text, text.removesuffix(".0")) for text in texts]


def require_classes(register: Register) -> None:
    above = [_FILL_DOWN] * bool(register.classes[0] and not register.options.fill_down)
    register.require("class", np.array(register.classes, object) == "", "no class", *above)
    _require_short(register, "class", register.classes)


def _require_short(register: Register, role: str, names: list[str]) -> None:
    long = np.fromiter(map(len, names), int) > _LONGEST_NAME
    register.refuse(role, long, f"is over {_LONGEST_NAME} characters long. Shorten it")


def read_ids(register: Register) -> None:
    """Give each asset a name of its own."""
    by_row = [f"row {number}" for number in register.rows]
    if not register.ids:
        register.unused("place", "no column names the assets")
        register.table.note("Assets are named by their rows.")
        register.ids = by_row
        return
    nameless = np.array([not name[-1:].isdigit() and is_missing(name) for name in register.ids])
    register.warn("ids_missing", nameless, "there is no id, so the row's number stands for it")
    ids = np.where(nameless, np.array(by_row, object), np.array(register.ids, object)).tolist()
    if "place" in register.chosen:
        places = register.texts("place")
        ids = [f"{name} ({at})" if at else name for name, at in zip(ids, places, strict=True)]
    _require_short(register, "id", ids)
    register.ids = ids
    at = np.flatnonzero(register.kept).tolist()
    times = Counter(ids[index] for index in at)
    repeated = np.array([times[name] > 1 for name in ids]) & register.kept
    if not repeated.any():
        return
    if (rule := register.options.repeated_ids) is None:
        raise _ask_about_repeats(register, repeated)
    if rule == "separate":
        for index in np.flatnonzero(repeated).tolist():
            ids[index] = f"{ids[index]} ({by_row[index]})"
        register.table.note("Assets that share an id have their row's number added to it.")
        return
    counting = {ids[index]: index for index in (at if rule == "last" else reversed(at))}
    repeated[list(counting.values())] = False
    register.leave_out(repeated, f"as only the {rule} row with an id counts")


def _ask_about_repeats(register: Register, repeated: Flags) -> Exception:
    others = register.free(lambda column: column.words & PLACES or key(column.name) == "substation")
    if "class" in register.chosen and register.chosen["class"] is not register.chosen["id"]:
        others.append(register.chosen["class"])
    return ask(
        register.pointing_at(repeated, "the same id is in more than one row", "id"),
        choice("each row is an asset of its own", repeated_ids="separate"),
        *(choice(f"each {column} has an asset of that id", place=column) for column in others[:3]),
        choice("they are one asset, and its first row counts", repeated_ids="first"),
        choice("its last row counts", repeated_ids="last"),
    )
