"""Finds the column that tells failures from suspensions, and reads it."""

import re
from itertools import pairwise

import numpy as np

from app.tables.cells import RawCell, folded, key, terms, text_of, words
from app.tables.column import Column
from app.tables.dates import holds_dates
from app.tables.table import RawTable
from app.uploads.counts import POSSIBLE_COUNTS
from app.uploads.headers import FAILURE_WORDS, IDENTIFIER, OUTCOME_WORDS, SUSPENSION_WORDS
from app.uploads.options import LifetimeOptions
from app.uploads.roles import Upload
from engine.core.arrays import Flags
from engine.core.errors import invalid
from engine.core.validation import listed, quoted

_FAILED = FAILURE_WORDS | terms("""
    f fault faulty breakdown corrective notcensored exact defekt defaillant enpanne
    fallado averia defect
""")
_SUSPENDED = SUSPENSION_WORDS | terms("""
    s c susp suspend censor cens rightcensored rc right survivor survive stillrunning inservice
    stillinservice inuse inoperation operating operational active ok good healthy notfailed
    nofailure unfailed preventive preventative planned scheduled pm runout inbetrieb lauft intakt
    enservice censure suspendu enservicio suspendido inbedrijf
""")
_YES = terms("1 true t yes y ja j oui si wahr vrai verdadero waar")
_NO = terms("0 false no n nein nee non falsch faux falso onwaar")
# These describe a unit, however few their values.
_DESCRIPTIONS = terms("""
    site location plant area line region country manufacturer maker make model vendor supplier
    brand material batch lot fleet customer standort hersteller
""")
_PHRASE = r"[^\W\d]++(?: [^\W\d]++)*+"
_MEANS = "(?:[=:-]|if|for|means)"
_LEGENDS = (
    re.compile(rf"\b(?P<digit>[01]) ?{_MEANS} ?(?P<phrase>{_PHRASE})(?! ?[=:] ?[01])"),
    re.compile(rf"(?P<phrase>{_PHRASE}) ?[=:] ?(?P<digit>[01])\b"),
)


def _token(cell: RawCell) -> str:
    text = folded(cell)
    if re.fullmatch(r"[-+]?\d+([.,]\d*)?(e[-+]?\d+)?", text, re.ASCII):
        return f"{float(text.replace(',', '.')):.15g}"
    return "".join(words(text)) or text


def said_by_word(cell: RawCell) -> bool | None:
    """True for a word that means failed, False for one that means suspended, else None."""
    token = _token(cell)
    return True if token in _FAILED else False if token in _SUSPENDED else None


def _is_flag(cell: RawCell) -> bool:
    return _token(cell) in _YES | _NO


def holds_only_flags(column: Column) -> bool:
    return all(map(_is_flag, column.sample))


def _says_failed(name: str) -> bool | None:
    """Whether a header's name, such as 'Failed?' or 'Not failed', is true of a failure."""
    found = words(name)
    failure = not FAILURE_WORDS.isdisjoint(found)
    suspension = not SUSPENSION_WORDS.isdisjoint(found) or key(name) == "inservice"
    # An "event type" or a "failure code" of 1 may be any kind of event.
    if failure == suspension or not terms("type code mode class free").isdisjoint(found):
        return None
    before = {first for first, word in pairwise(found) if word in OUTCOME_WORDS}
    # "No failures" may deny them or count them.
    if "no" in before:
        return None
    return failure == terms("not non un nicht never without").isdisjoint(found)


def _yes_means_failed(header: str) -> bool | None:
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


def choose_status(upload: Upload) -> None:
    def worded(column: Column) -> bool:
        return bool(column.sample) and None not in map(said_by_word, set(column.sample))

    def clear(column: Column) -> bool:
        says = _yes_means_failed(column.name) is not None
        return worded(column) or (says and column.mostly(_is_flag))

    upload.offer(
        "failed",
        upload.matching("failed", clear)
        or upload.matching("failed", lambda column: not holds_dates(column))
        # Under another header it must hold a failure: S or C alone may be a size or a class.
        or [column for column in upload.free(worded) if any(map(said_by_word, column.sample))],
    )


def require_no_hidden_status(upload: Upload) -> None:
    """Before every row is taken as a failure, make sure that no column might say otherwise."""
    rows = max(len(column.sample) for column in upload.table.columns)
    for column in upload.free():
        values, size = set(map(folded, column.sample)), len(column.sample)
        names_rows = IDENTIFIER.match(column.name) and len(values) == rows > 2
        if names_rows or column.key in _DESCRIPTIONS:
            continue
        few = 1 < len(values) <= 3 < size and column.key not in POSSIBLE_COUNTS
        # Among many names, a C or an F is one more name.
        said = [v for v in values if said_by_word(v) is not None]
        telling = all(map(_is_flag, values)) or any(len(v) > 1 or len(values) < 4 for v in said)
        # A failure mode is left empty for a unit that has not failed.
        gaps = size < rows and column.words & FAILURE_WORDS
        reasons = len(values) > 1 and {"reason", "removal"} <= column.words
        if few or telling or gaps or reasons:
            raise invalid(
                f"No column is headed as a status, but {column} may be one. If so, set "
                f"failed={column}, with the values that mean failed as failed_value=A,B. If every "
                "record is a failure, set failed=none."
            )


def _by_given_values(
    table: RawTable, column: Column, tokens: dict[RawCell, str], given: str
) -> dict[RawCell, bool]:
    failing = {_token(value) for value in given.split(",")}
    if failing.isdisjoint(tokens.values()):
        raise invalid(
            f"failed_value={quoted(given)} is not in column {column}, which holds "
            f"{listed(list(map(text_of, tokens)))}."
        )
    present = set(tokens.values())
    if absent := [value for value in given.split(",") if _token(value) not in present]:
        table.warn(
            "status_not_found",
            f"No row of column {column} holds {listed(absent)}: check the spelling "
            "in failed_value.",
        )
    return {cell: token in failing for cell, token in tokens.items()}


def _meaning_of_yes(table: RawTable, column: Column, named: bool) -> bool:
    meaning = _yes_means_failed(column.name)
    if meaning is None and not named:
        raise invalid(
            f"Column {column} does not say whether 1 or yes means failed or "
            f"suspended. If it means failed, set failed={column}. Otherwise give the "
            "value that does, such as failed_value=0."
        )
    if meaning is None:
        table.note("If 1 or yes marks a suspension instead, set failed_value to the other.")
    return meaning is not False


def _by_usual_values(
    table: RawTable, column: Column, tokens: dict[RawCell, str], named: bool
) -> dict[RawCell, bool]:
    """The meaning of each cell that has one. An empty cell has none, except beside crosses."""
    present = set(tokens.values())
    if present == {"x", ""}:
        yes = _meaning_of_yes(table, column, named)
        return {cell: (token == "x") == yes for cell, token in tokens.items()}
    # F is false beside T, and alone under a header that asks a question.
    f_is_false = "t" in present or (present == {"f"} and column.key == "failed")
    flags = _YES | _NO | ({"f"} if f_is_false else set())
    meanings = {}
    for cell, token in tokens.items():
        if token and token not in flags:
            said = said_by_word(cell)
            if said is None and token.isdigit() and column.key == "failures":
                raise column.fault_at(
                    cell,
                    "is not a status. If the column counts failures, add one that counts "
                    f"'suspensions' or, with none, set count={column} and failed=none",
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


def read_status(table: RawTable, column: Column, options: LifetimeOptions, running: Flags) -> Flags:
    """Whether each record is a failure. A unit that is `running` needs no status."""
    tokens = {cell: _token(cell) for cell in dict.fromkeys(column.cells)}
    if options.failed_value:
        meanings = _by_given_values(table, column, tokens, options.failed_value)
    else:
        meanings = _by_usual_values(table, column, tokens, named=bool(options.failed))
        if len(meanings) < len(tokens):
            column.refuse(
                np.fromiter((cell not in meanings for cell in column.cells), bool) & ~running,
                "the status is empty. Fill it in or, if only failures are marked, give their mark "
                "as failed_value=MARK",
            )
    for meaning, label in ((True, "failed"), (False, "suspended")):
        if values := [text_of(cell) for cell in meanings if meanings[cell] == meaning]:
            table.note(f"Read as {label}: {listed(list(dict.fromkeys(values)))}.")
    return np.fromiter((meanings.get(cell, False) for cell in column.cells), bool)
