"""The layouts with a column for failures and another for suspensions, in place of a status."""

import numpy as np

from app.tables.cells import is_figure, terms
from app.tables.column import Column, listing
from app.tables.dates import holds_years
from app.tables.numbers import holds_numbers
from app.tables.questions import ask, choice
from app.uploads.headers import FAILURE_WORDS, IDENTIFIER, NOT_STATUS, SUSPENSION_WORDS, WITHDRAWN
from app.uploads.roles import FindCell, Upload
from app.uploads.status import holds_only_flags
from engine.jobs.fitting.records import Lifetimes

_COUNTING = terms("n no num number of units")
_STATES = terms("running alive working")


def _headed(upload: Upload, vocabulary: frozenset[str]) -> list[Column]:
    """The free columns of numbers that have one of these words in their header."""
    return upload.free(lambda column: column.words & vocabulary and holds_numbers(column))


def choose_lists(upload: Upload) -> bool:
    """Two lists side by side: the ages of the failures, and those of the suspensions."""
    failures, suspensions = _headed(upload, FAILURE_WORDS), _headed(upload, SUSPENSION_WORDS)
    if upload.chosen or len(failures) != 1 or len(suspensions) != 1 or failures == suspensions:
        return False
    pair = failures + suspensions
    others = upload.free(lambda column: column not in pair and column.mostly(is_figure))
    if upload.roles["time"].match(failures[0].name):
        others = [column for column in others if not IDENTIFIER.match(column.name)]
    if others or any(map(holds_only_flags, pair)):
        return False
    upload.offer("time", failures)
    upload.offer("suspension_time", suspensions)
    upload.table.note(f"{listing(pair)} were read as two lists of ages, not as counts.")
    return True


def read_lists(upload: Upload) -> tuple[Lifetimes, FindCell]:
    lists = list(upload.read().values())
    time, across, down = upload.stacked(lists)
    lives = Lifetimes(time, across == 0, np.zeros_like(time), np.ones_like(time))
    return lives, lambda record, field: (lists[across[record]], down[record])


def count_suspensions(upload: Upload) -> list[Column]:
    """The columns that could count them in a life table."""
    return [
        column
        for column in _headed(upload, WITHDRAWN)
        if not (column.words & NOT_STATUS or holds_years(column))
        # Flags under 'Running' are no counts: a removed unit has 0 there and under 'Failed'.
        if not (
            holds_only_flags(column)
            and (column.key in _STATES or not column.words & SUSPENSION_WORDS)
        )
        if column.words & SUSPENSION_WORDS or column.words <= WITHDRAWN | _COUNTING
    ]


def choose_life_table(upload: Upload) -> None:
    """One column counts the failures at each age, and another the suspensions."""
    failures = [c for c in _headed(upload, FAILURE_WORDS) if not c.words & NOT_STATUS]
    suspensions = count_suspensions(upload)
    if len(failures) == len(suspensions) == 1 and failures != suspensions:
        upload.offer("failures", failures)
        upload.offer("suspensions", suspensions)
        upload.declined.add("failed")


def require_no_suspensions_apart(upload: Upload) -> None:
    """Before every age is taken as a failure's, make sure that no column holds the survivors'."""
    if others := _headed(upload, SUSPENSION_WORDS):
        raise ask(
            f"Column {others[0]} may hold suspensions. If so, put all ages in one column, beside "
            "a column 'failed' with 1 or 0.",
            choice("no unit was suspended", failed="none"),
        )
