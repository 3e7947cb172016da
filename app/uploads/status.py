"""Finds the column that tells failures from suspensions, and reads it."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from app.tables.cells import RawCell, folded, is_missing, terms, text_of
from app.tables.column import Column
from app.tables.dates import holds_dates
from app.tables.questions import Blank, Choice, OpenQuestion, ask, choice
from app.tables.table import RawTable
from app.uploads.counts import POSSIBLE_COUNTS, numbers_the_rows
from app.uploads.headers import AGE_WORDS, CLASS_WORDS, FAILURE_WORDS, IDENTIFIER, MACHINES
from app.uploads.legends import yes_means_failed
from app.uploads.options import LifetimeOptions
from app.uploads.roles import ColumnTest, Upload
from app.uploads.vocabulary import INTERVAL, LEFT, NO, YES, Said, is_flag, said, says_failed, token
from engine.core.arrays import Flags
from engine.core.errors import invalid
from engine.core.validation import listed, printable, quoted

# These describe a unit, however few their values.
_DESCRIPTIONS = CLASS_WORDS - terms("type class category group service")
_CODES = terms("-1 0 1 2")
_CODE_HEADERS = terms("c cens censor censoring censorcode censoringcode censoringtype censortype")
_MOST_VALUES = 100


class Statuses(NamedTuple):
    failed: Flags
    left: Flags
    """It had already failed when first inspected."""
    between: Flags
    """It failed between two inspections."""


def holds_only_flags(column: Column) -> bool:
    return all(map(is_flag, set(column.sample)))


def is_worded(column: Column) -> bool:
    return bool(column.sample) and all(said(cell) is not None for cell in set(column.sample))


def _holds_codes(column: Column) -> bool:
    """Whether -1, 0, 1 and 2 plainly mean left-censored, exact, suspended and in an interval."""
    if column.words & FAILURE_WORDS or len(values := set(column.cells or column.sample)) > 12:
        return False
    present = set(map(token, values))
    headed = column.key in _CODE_HEADERS and {"-1", "1"} <= present
    return present <= _CODES and (headed or {"-1", "2"} <= present)


def is_clear(column: Column) -> bool:
    says = yes_means_failed(column.name) is not None
    return is_worded(column) or (says and column.mostly(is_flag))


def shows_survivors(column: Column) -> bool:
    """A list of jobs has no rows for the units that run on."""
    values = set(column.sample)
    flags = len(values) > 1 and all(map(is_flag, values))
    return flags or any(said(cell) in (Said.SUSPENDED, Said.RUNNING) for cell in values)


def choose_status(upload: Upload) -> None:
    def holds_a_failure(column: Column) -> bool:
        # S or C alone may be a size or a class, and Left a side.
        return any(says_failed(cell) and token(cell) != "left" for cell in set(column.sample))

    upload.offer(
        "failed",
        upload.matching("failed", is_clear)
        or upload.matching("failed", lambda c: not (holds_dates(c) or numbers_the_rows(c)))
        or upload.free(lambda column: is_worded(column) and holds_a_failure(column))
        or upload.free(lambda column: column.key in _CODE_HEADERS and _holds_codes(column)),
    )


def some_of(cells: Iterable[RawCell]) -> Blank:
    """A list of a column's values that the user is to make."""
    texts = (printable(text_of(cell)).replace(",", " ") for cell in cells)
    return Blank("A,B", list(filter(None, dict.fromkeys(texts)))[:_MOST_VALUES])


def require_no_hidden_status(upload: Upload, suits: ColumnTest = bool) -> None:
    """Before every row is taken as a failure, make sure that no column might say otherwise."""
    rows, suspects = max(len(column.sample) for column in upload.table.columns), []
    for column in upload.free(suits):
        values, size = set(map(folded, column.sample)), len(column.sample)
        names_rows = IDENTIFIER.match(column.name) and len(values) == rows > 2
        sides = "left" in values and "right" in values
        if names_rows or (column.key in _DESCRIPTIONS | MACHINES and not sides):
            continue
        few = 1 < len(values) <= 3 < size and column.key not in POSSIBLE_COUNTS
        few = few and not (column.words & AGE_WORDS or column.key == "priority")
        # Among many names, a C or an F is one more name.
        known = [value for value in values if says_failed(value) is not None]
        telling = all(map(is_flag, values)) or any(len(v) > 1 or len(values) < 4 for v in known)
        coded = len(values) > 1 and "0" in values and set(map(token, values)) <= _CODES | {"3"}
        # A failure mode is left empty for a unit that has not failed.
        gaps = size < rows and (column.words & FAILURE_WORDS or values == {"x"})
        reasons = len(values) > 1 and {"reason", "removal"} <= column.words
        if few or telling or coded or gaps or reasons:
            suspects.append(column)
    if suspects:
        raise ask(
            "No column is headed as a status, but there may be one.",
            *(
                choice(f"{each} tells which rows are failures", failed=each)
                for each in suspects[:5]
            ),
            choice("every record is a failure", failed="none"),
        )


def given_cells(table: RawTable, column: Column, parameter: str, given: str | None) -> set[RawCell]:
    """The values of the column that a parameter lists."""
    if not given:
        return set()
    tokens = {cell: token(cell) or "empty" for cell in dict.fromkeys(column.cells)}
    wanted, present = set(map(token, given.split(","))), set(tokens.values())
    if wanted.isdisjoint(present):
        if given == "none" and parameter != "failed_value":
            return set()
        raise invalid(
            f"{parameter}={quoted(given)} is not in column {column}, which holds "
            f"{listed(list(map(text_of, tokens)))}."
        )
    if absent := [value for value in given.split(",") if token(value) not in present]:
        table.warn(
            "status_not_found",
            f"No row of column {column} holds {listed(absent)}: check the spelling in {parameter}.",
        )
    return {cell for cell, each in tokens.items() if each in wanted}


def _meaning_of_yes(table: RawTable, column: Column, named: bool, no: str) -> bool:
    meaning = yes_means_failed(column.name)
    if meaning is None and not named:
        raise ask(
            f"Column {column} does not say whether 1 or yes means failed or suspended.",
            choice("it means failed", failed=column),
            choice("it means suspended", failed=column, failed_value=no),
        )
    if meaning is None:
        table.note("If 1 or yes marks a suspension instead, set failed_value to the other.")
    return meaning is not False


def ask_for_failures(
    column: Column, unknown: list[RawCell], *first: Choice, hint: str = ""
) -> OpenQuestion:
    values = list(dict.fromkeys(column.cells))
    present, choices = set(map(token, values)), list(first)
    for codes, failing, left in ((_CODES, "0,2", "-1"), (terms("0 1 2 3"), "1,3", "2")):
        failing = ",".join(code for code in failing.split(",") if code in present)
        if present <= codes and left in present and failing:
            when = f"{left} means already failed when inspected, and {failing} failed"
            choices.append(choice(when, failed_value=failing, left_value=left))
    if len(unknown) == 1 and not any(map(is_flag, values)):
        failing = ",".join(some_of([*filter(says_failed, values), *unknown]).among)
        choices.append(choice(f"{quoted(text_of(unknown[0]))} is a failure", failed_value=failing))
    choices.append(choice("some values mean failed, and no others", failed_value=some_of(values)))
    # A few such rows are slips to correct. Many are a file's own words.
    at = np.flatnonzero(column.among(unknown)).tolist()
    detail = f"{quoted(text_of(column.cells[at[0]]))} is not a status that is known"
    fault = column.pointing_at(at if len(at) <= 10 else at[:1], detail)
    held = listed(list(some_of(values[:20]).among))
    hint = hint or "In a history, renewed_value=A,B lists those that mean a planned replacement."
    return ask(f"{fault} The column holds {held}. {hint}", *choices)


def usual_meanings(
    table: RawTable, column: Column, named: bool, settled: Collection[RawCell]
) -> dict[RawCell, Said]:
    """The meaning of each value that is not `settled`. An empty one has none, except beside x."""
    tokens = {cell: token(cell) for cell in dict.fromkeys(column.cells) if cell not in settled}
    present = set(tokens.values())
    if present == {"x", ""}:
        yes = _meaning_of_yes(table, column, named, "empty")
        return {c: Said.FAILURE if (t == "x") == yes else Said.SUSPENDED for c, t in tokens.items()}
    # F is false beside T, and alone under a header that asks a question.
    f_is_false = "t" in present or (present == {"f"} and column.key == "failed")
    flags = YES | NO | ({"f"} if f_is_false else set())
    worded = {c: said(c) for c, t in tokens.items() if t not in flags and not is_missing(c)}
    if unknown := [cell for cell, meaning in worded.items() if meaning is None]:
        raise ask_for_failures(column, unknown)
    meanings = {cell: meaning for cell, meaning in worded.items() if meaning is not None}
    if flagged := {cell: each in YES for cell, each in tokens.items() if each in flags}:
        no = next((text_of(cell) for cell, is_yes in flagged.items() if not is_yes), "0")
        yes = _meaning_of_yes(table, column, named, no)
        meanings |= {
            c: Said.FAILURE if is_yes == yes else Said.SUSPENDED for c, is_yes in flagged.items()
        }
    return meanings


def without_a_mode(column: Column) -> list[RawCell]:
    """The values of a column of failure modes that mark a unit which has not failed."""
    values = list(dict.fromkeys(column.cells))
    sound = [c for c in values if is_missing(c) or token(c) == "0" or says_failed(c) is False]
    if letters := [cell for cell in sound if text_of(cell).isalpha() and len(text_of(cell)) == 1]:
        raise ask(
            column.quoting(letters, "may be a failure mode, or mark a suspension"),
            choice("some values are failures, and no others", failed_value=some_of(values)),
        )
    return sound


def refuse_empty(column: Column, empty: Flags) -> None:
    column.refuse_missing(
        empty,
        "the status is empty. Fill it in or, if only failures are marked, give their mark as "
        "failed_value=MARK",
    )


def note_meaning(table: RawTable, label: str, cells: Iterable[RawCell]) -> None:
    if values := list(dict.fromkeys(map(text_of, cells))):
        table.note(f"Read as {label}: {listed(values)}.")


def read_status(upload: Upload, options: LifetimeOptions, running: Flags) -> Statuses:
    """A unit that is `running` needs no status."""
    table, column = upload.table, upload.chosen["failed"]
    tokens = {cell: token(cell) for cell in dict.fromkeys(column.cells)}
    left = given_cells(table, column, "left_value", options.left_value)
    left |= {cell for cell in tokens if tokens[cell] in LEFT}
    between = {cell for cell in tokens if tokens[cell] in INTERVAL}
    renewed = given_cells(table, column, "renewed_value", options.renewed_value)
    with_ends = "after" in upload.chosen and column.key in _CODE_HEADERS
    coded = _holds_codes(column) or (with_ends and set(tokens.values()) == terms("0 1 2"))
    if coded and not options.left_value and options.failed_value in (None, "0"):
        left, between, failing = ({c for c in tokens if tokens[c] == t} for t in ("-1", "2", "0"))
        read = set(tokens)
    elif options.failed_value:
        failing = given_cells(table, column, "failed_value", options.failed_value)
        read = set(tokens)
    else:
        meanings = usual_meanings(table, column, bool(options.failed), left | renewed)
        if unsure := [
            c for c, m in meanings.items() if m in (Said.NEW, Said.START, Said.LOOKED_AT)
        ]:
            raise ask_for_failures(column, unsure)
        failing = {cell for cell, meaning in meanings.items() if meaning is Said.FAILURE}
        read = {*meanings, *left, *renewed}
        if len(read) < len(tokens):
            refuse_empty(column, ~column.among(read) & ~running)
    failing |= left | between
    note_meaning(table, "failed", (cell for cell in tokens if cell in failing - left))
    note_meaning(table, "already failed when inspected", (cell for cell in tokens if cell in left))
    note_meaning(table, "suspended", (cell for cell in tokens if cell in read - failing))
    return Statuses(column.among(failing), column.among(left), column.among(between))
