"""The layout of a lifetime file that gives each record's age as a number."""

import re
from itertools import combinations

import numpy as np

from app.tables.cells import RawCell, terms, text_of
from app.tables.column import Column, listing
from app.tables.dates import holds_calendar_years, holds_dates, holds_dates_or_serials
from app.tables.numbers import holds_numbers, is_number
from app.tables.questions import COLUMN, Choice, OpenQuestion, ask, choice
from app.tables.region import EXACT
from app.uploads.counts import POSSIBLE_COUNTS, holds_counts, numbers_the_rows
from app.uploads.headers import (
    AGE_QUALIFIERS,
    AGE_WORDS,
    FAILURE_WORDS,
    IDENTIFIER,
    LIFE_WORDS,
    LIFETIME_ROLES,
    MACHINES,
    NOT_LIVES,
    OUTCOME_WORDS,
    SUSPENSION_WORDS,
    VAGUE_STARTS,
)
from app.uploads.roles import Upload
from app.uploads.status import holds_only_flags
from engine.core.arrays import Array, Flags

_EARLY_WORDS = terms("""
    start begin beginning initial install installed installation fitted fitting first einbau from
""")
_JOB_LENGTH = terms("duration time hours hour hrs hr h minutes min days d total elapsed in")
_CALENDAR = terms("day week month year")
_LIKE_A_LIFE = re.compile("(?<!down)(?<!lead)time$|surv|followup")
# '200+' and '>200' are suspensions, and '<200' had failed by then.
_BOUND = re.compile(r"([<>≤≥]?) ?(.{0,60}?\d) ?(\+?)")


def _unmarked(cell: RawCell) -> tuple[RawCell, str]:
    found = isinstance(cell, str) and _BOUND.fullmatch(text_of(cell))
    mark = found and found[1] + found[3]
    return (found[2], mark) if found and mark and len(mark) == 1 else (cell, "")


def has_a_number(column: Column) -> bool:
    return not holds_dates(column) and any(is_number(_unmarked(c)[0]) for c in column.sample)


def may_hold_ages(column: Column) -> bool:
    return has_a_number(column) and not holds_calendar_years(column)


def is_plainly_ages(column: Column) -> bool:
    named = {word for word in column.words if not word.isdigit()}
    exact = LIFETIME_ROLES["time"].match(column.header) == EXACT
    return exact or (named <= AGE_QUALIFIERS and column.key not in _CALENDAR)


def is_headed_as_lives(column: Column) -> bool:
    """'Time to failure', and not 'Hours at failure', which a meter shows too."""
    return bool(
        column.words & LIFE_WORDS or ("to" in column.words and column.words & FAILURE_WORDS)
    )


def may_be_job_length(column: Column) -> bool:
    """A repair takes 'Hours' or has a 'Duration', but it has no 'Age' and no 'Run hours'."""
    return column.words <= _JOB_LENGTH or not is_plainly_ages(column)


def _could_be_anything(column: Column) -> bool:
    numbers = column.mostly(lambda cell: is_number(_unmarked(cell)[0])) and may_hold_ages(column)
    return numbers and not (holds_only_flags(column) or numbers_the_rows(column))


def unexplained_numbers(upload: Upload) -> list[Column]:
    """The free columns of numbers whose headers do not rule out that they are the lives."""
    return [
        column
        for column in upload.free(_could_be_anything)
        if not (IDENTIFIER.match(column.header) or column.key in POSSIBLE_COUNTS)
        if not column.words & (NOT_LIVES | MACHINES | OUTCOME_WORDS | {"status"})
        # A first column with no header numbers the rows.
        if column.header or column.index or not upload.table.has_header
    ]


def as_ages(columns: list[Column]) -> list[Choice]:
    return [choice(f"{column} holds the ages", time=column) for column in columns[:6]]


def _by_dates(upload: Upload) -> list[Choice]:
    dated, starts = upload.free(holds_dates), upload.matching("start", holds_dates)
    if len(dated) > 1:
        start = starts[0] if starts else COLUMN
        ends = {} if starts else {"end": COLUMN}
        return [choice("each life lies between two dates", start=start, **ends)]
    return [choice("each row is an event in a log", date=column) for column in dated]


def choose_ages(upload: Upload) -> None:
    """By header. Another column that could as well be the lives makes it a question."""
    if not (upload.is_open("time") and upload.find("time", may_hold_ages)):
        return
    ages, role = upload.chosen["time"], upload.roles["time"]
    rivals = upload.free(lambda column: role.match(column.header) and may_hold_ages(column))
    # A list of suspensions is asked about as that.
    rivals = [column for column in rivals if not column.words & SUSPENSION_WORDS]
    others = unexplained_numbers(upload)
    doubts = [column for column in others if not (column.header or holds_counts(column))]
    if not is_plainly_ages(ages):
        doubts += rivals + others
    elif ages.key == "age":
        # It is often that of something else: a patient, a stock, a host machine.
        doubts += rivals + [column for column in others if _LIKE_A_LIFE.search(column.key)]
    elif not is_headed_as_lives(ages):
        doubts += filter(is_plainly_ages, rivals)
    if doubts:
        columns = [ages, *dict.fromkeys(doubts)]
        raise ask("Several columns could hold the ages.", *as_ages(columns), *_by_dates(upload))
    if rivals:
        upload.assume(f"{ages} was read as 'time', and not {listing(rivals)}", "time")


def choose_entry(upload: Upload) -> None:
    if not (upload.is_open("entry") and upload.find("entry", may_hold_ages)):
        return
    column = upload.chosen["entry"]
    if set(map(text_of, column.sample)) == {"0", "1"} and "truncated" in column.words:
        held = "0 and 1"
    elif numbers_the_rows(column) and not column.words & AGE_WORDS:
        held = "1, 2, 3 and so on"
    else:
        return
    raise ask(
        f"Column {column} holds {held}, which are hardly ages.",
        choice("a column holds the ages at which observation began", entry=COLUMN),
        choice("all units were observed from new", entry="none"),
    )


def is_earlier(column: Column) -> bool:
    """Beside 'Hours at removal', 'Hours at start' changes every life, in one of three ways."""
    vague = column.key in VAGUE_STARTS and not holds_dates_or_serials(column)
    early = column.words & _EARLY_WORDS and column.words & AGE_WORDS and "since" not in column.words
    return bool(vague or early) and may_hold_ages(column)


def readings_of_pair(early: Column, late: Column) -> list[Choice]:
    return [
        choice(f"a failure lies somewhere between {early} and {late}", after=early, time=late),
        choice(f"observation began at the age in {early}", entry=early, time=late),
        choice(f"a life is {late} less {early}", start=early, end=late),
    ]


def ask_about_pair(early: Column, late: Column) -> OpenQuestion:
    return ask(
        f"Columns {early} and {late} can be read in several ways.",
        *readings_of_pair(early, late),
        choice(f"{early} has no bearing on the lives", time=late, entry="none"),
    )


def check_beside_ages(upload: Upload) -> None:
    """Warn of, or ask about, the unused columns that would change what the ages mean."""
    ages, dated = upload.chosen["time"], upload.free(holds_dates)
    starts = upload.matching("start", holds_dates)
    if len(dated) > 1 and starts and not upload.options.time:
        # Beside two dates, 'Hours' may be those of the repair.
        if not is_plainly_ages(ages):
            raise ask(
                f"The lives could be in {ages}, or lie between two dates.",
                *as_ages([ages]),
                *_by_dates(upload),
            )
        passed_over = f"{ages} was read as the ages, and not the dates in {listing(dated)}"
        upload.assume(passed_over, "start", "end")
    if upload.is_open("entry") and (earlier := upload.free(is_earlier)):
        raise ask_about_pair(earlier[0], ages)


def choose_unnamed_ages(upload: Upload) -> None:
    """With no header to go by, only a file that holds nothing else leaves no doubt."""
    table, spare = upload.table, unexplained_numbers(upload)
    spare = spare or upload.free(_could_be_anything)[: len(table.columns) == 1]
    figures = upload.free(
        lambda c: holds_dates(c) or (holds_numbers(c) and not holds_only_flags(c))
    )
    alone = len(table.columns) == 1 or not table.has_header
    if alone and len(spare) == 1 and set(figures) <= set(spare):
        upload.offer("time", spare)
        upload.assume(
            f"{spare[0]} was read as the ages, since the file has no other numbers", "time"
        )
        return
    choices = as_ages(spare)
    numbers = dict(zip(spare[:4], upload.peek(*spare[:4]) if spare else (), strict=True))
    for pair in combinations(numbers, 2):
        for early, late in pair, pair[::-1]:
            if len(choices) < 9 and not (numbers[early] > numbers[late]).any():
                choices += readings_of_pair(early, late)
    raise upload.missing("time", "ages", *choices, *_by_dates(upload))


def read_ages(upload: Upload, column: Column, empty: float | None = None) -> Array:
    ages = upload.numbers(column, empty)
    column.refuse(ages < 0, "an age must be at least 0. Correct it")
    return ages


def read_bounded(upload: Upload, column: Column) -> tuple[Array, Flags, Flags]:
    """Ages, and whether each is marked as less than the life or as more."""
    text = "".join(map(str, column.cells)) if column.sample else ""
    cells = set(column.cells) if any(mark in text for mark in "+<>≤≥") else ()
    marked = {cell: found for cell in cells if (found := _unmarked(cell))[1]}
    bare = column.with_cells({cell: figure for cell, (figure, _) in marked.items()})
    beyond, before = (
        column.among([c for c, (_, mark) in marked.items() if mark in marks])
        if marked
        else np.zeros(len(column.cells), bool)
        for marks in ("+>≥", "<≤")
    )
    return read_ages(upload, bare), beyond, before
