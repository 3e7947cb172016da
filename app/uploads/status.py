"""Reads which records are failures."""

import re
from itertools import pairwise

import numpy as np

from app.uploads.cells import Cell, Column, folded, text_of
from app.uploads.errors import listed, quoted
from app.uploads.headers import FAILURE_WORDS, SUSPENSION_WORDS, key, names, words
from app.uploads.table import Table
from engine.core.errors import invalid
from engine.jobs.fitting.records import Mask

_FAILED = FAILURE_WORDS | names("""
    f fault faulty breakdown corrective notcensored exact defekt defaillant enpanne
    fallado averia defect
""")
_SUSPENDED = SUSPENSION_WORDS | names("""
    s c susp suspend censor cens rightcensored rc right survivor survive stillrunning inservice
    stillinservice inuse inoperation operating operational active ok good healthy notfailed
    nofailure unfailed preventive preventative planned scheduled pm runout inbetrieb lauft intakt
    enservice censure suspendu enservicio suspendido inbedrijf
""")
_YES = names("1 true t yes y ja j oui si wahr vrai verdadero waar")
_NO = names("0 false no n nein nee non falsch faux falso onwaar")
_PHRASE = r"[^\W\d]++(?: [^\W\d]++)*+"
_MEANS = "(?:[=:-]|if|for|means)"
_LEGENDS = (
    re.compile(rf"\b(?P<digit>[01]) ?{_MEANS} ?(?P<phrase>{_PHRASE})(?! ?[=:] ?[01])"),
    re.compile(rf"(?P<phrase>{_PHRASE}) ?[=:] ?(?P<digit>[01])\b"),
)


def _token(cell: Cell) -> str:
    text = folded(cell)
    if re.fullmatch(r"[-+]?\d+([.,]\d*)?(e[-+]?\d+)?", text, re.ASCII):
        return f"{float(text.replace(',', '.')):.15g}"
    return "".join(words(text)) or text


def said_by_word(cell: Cell) -> bool | None:
    """True for a word that means failed, False for one that means suspended, else None."""
    token = _token(cell)
    return True if token in _FAILED else False if token in _SUSPENDED else None


def is_flag(cell: Cell) -> bool:
    return _token(cell) in _YES | _NO


def _says_failed(name: str) -> bool | None:
    """Whether a header's name, such as 'Failed?' or 'Not failed', is true of a failure."""
    found = words(name)
    failure = not FAILURE_WORDS.isdisjoint(found)
    suspension = not SUSPENSION_WORDS.isdisjoint(found) or key(name) == "inservice"
    # An "event type" or a "failure code" of 1 may be any kind of event.
    if failure == suspension or not names("type code mode class free").isdisjoint(found):
        return None
    before = {first for first, word in pairwise(found) if word in FAILURE_WORDS | SUSPENSION_WORDS}
    # "No failures" may deny them or count them.
    if "no" in before:
        return None
    return failure == names("not non un nicht never without").isdisjoint(found)


def yes_means_failed(header: str) -> bool | None:
    """What the header says of 1, yes and true; None if it does not say."""
    text = folded(header)
    for pattern in _LEGENDS:
        for legend in pattern.finditer(text):
            phrase = _token(legend["phrase"])
            meaning = said_by_word(phrase)
            if phrase in _YES | _NO and (named := _says_failed(text[: legend.start()])) is not None:
                meaning = named == (phrase in _YES)
            if meaning is not None:
                return meaning == (legend["digit"] == "1")
    # A legend that is not understood may say the opposite of the name.
    if re.search(r"\b[01]\b", re.sub(r"\b[01] ?(/|or|,) ?[01]\b", "", text)):
        return None
    return _says_failed(header)


def _by_given_values(
    table: Table, column: Column, tokens: dict[Cell, str], given: str
) -> dict[Cell, bool]:
    failing = {_token(value) for value in given.split(",")}
    if failing.isdisjoint(tokens.values()):
        raise invalid(
            f"failed_value={quoted(given)} is not in column {quoted(column.name)}, which holds "
            f"{listed(list(map(text_of, tokens)))}."
        )
    present = set(tokens.values())
    if absent := [value for value in given.split(",") if _token(value) not in present]:
        table.log.warn(
            "status_not_found",
            f"No row of column {quoted(column.name)} holds {listed(absent)}: check the spelling "
            "in failed_value.",
        )
    return {cell: token in failing for cell, token in tokens.items()}


def _meaning_of_yes(table: Table, column: Column, named: bool) -> bool:
    meaning = yes_means_failed(column.name)
    if meaning is None and not named:
        raise invalid(
            f"Column {quoted(column.name)} does not say whether 1 or yes means failed or "
            f"suspended. If it means failed, set failed={quoted(column.name)}. Otherwise give the "
            "value that does, such as failed_value=0."
        )
    if meaning is None:
        table.log.note("If 1 or yes marks a suspension instead, set failed_value to the other.")
    return meaning is not False


def _by_usual_values(
    table: Table, column: Column, tokens: dict[Cell, str], named: bool
) -> dict[Cell, bool]:
    """The meaning of each cell that has one. An empty cell has none, except beside crosses."""
    present = set(tokens.values())
    if present == {"x", ""}:
        yes = _meaning_of_yes(table, column, named)
        return {cell: (token == "x") == yes for cell, token in tokens.items()}
    # F is false beside T, and alone under a header that asks a question.
    f_is_false = "t" in present or (present == {"f"} and key(column.name) == "failed")
    flags = _YES | _NO | ({"f"} if f_is_false else set())
    meanings = {}
    for cell, token in tokens.items():
        if token and token not in flags:
            said = said_by_word(cell)
            if said is None and token.isdigit() and key(column.name) == "failures":
                raise column.fault_at(
                    cell,
                    "is not a status. If the column counts failures, add one that counts "
                    f"'suspensions' or, with none, set count={quoted(column.name)} and failed=none",
                )
            if said is None:
                raise column.fault_at(
                    cell,
                    "is not a status that is known. Use failed and suspended, or list the "
                    "values that mean failed as failed_value=A,B",
                )
            meanings[cell] = said
    if flagged := [cell for cell, token in tokens.items() if token in flags]:
        yes = _meaning_of_yes(table, column, named)
        meanings |= {cell: (tokens[cell] in _YES) == yes for cell in flagged}
    return meanings


def read_status(
    table: Table, column: Column, given: str | None, named: bool, running: Mask | None
) -> Mask:
    """Whether each record is a failure. The status may be empty where `running` says it all."""
    tokens = {cell: _token(cell) for cell in dict.fromkeys(column.cells)}
    if given:
        meanings = _by_given_values(table, column, tokens, given)
    else:
        meanings = _by_usual_values(table, column, tokens, named)
        _require_status(column, set(tokens) - set(meanings), running)
    for meaning, label in ((True, "failed"), (False, "suspended")):
        if values := [text_of(cell) for cell in meanings if meanings[cell] == meaning]:
            table.log.note(f"Read as {label}: {listed(list(dict.fromkeys(values)))}.")
    return np.fromiter((meanings.get(cell, False) for cell in column.cells), bool)


def _require_status(column: Column, blanks: set[Cell], running: Mask | None) -> None:
    if not blanks:
        return
    empty = np.fromiter((cell in blanks for cell in column.cells), bool)
    if running is not None:
        empty &= ~running
    if empty.any():
        raise column.fault(
            int(empty.argmax()),
            "the status is empty. Fill it in or, if only failures are marked, give their mark as "
            "failed_value=MARK",
        )
