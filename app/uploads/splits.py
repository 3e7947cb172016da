"""Warns when a column that the fit does not use splits the records into different lives."""

import math

import numpy as np

from app.tables.cells import terms
from app.tables.column import Column
from app.tables.dates import holds_dates
from app.uploads.headers import CLASS_WORDS, OUTCOME_WORDS
from app.uploads.names import numbered, spelt_alike
from app.uploads.roles import Upload
from engine.core.arrays import Array, Integers
from engine.jobs.fitting.groups import MAX_GROUPS
from engine.jobs.fitting.records import Lifetimes

_FALSE_ALARMS = 0.002
_CLEAR_RATIO = 1.5
_MODE_WORDS = OUTCOME_WORDS | terms("mode cause reason damage fault")


def _expected_failures(lives: Lifetimes) -> Array:
    """Of each record, if all had one hazard (Nelson-Aalen). An interval counts at its middle."""
    time = np.where(lives.failed, (lives.time + lives.last_working) / 2, lives.time)
    ages, at = np.unique(time, return_inverse=True)
    entered = np.searchsorted(ages, lives.entry, "right")
    change = np.bincount(entered, lives.count, ages.size + 1)
    change -= np.bincount(at + 1, lives.count, ages.size + 1)
    at_risk = np.maximum(np.cumsum(change)[:-1], 1)
    hazard = np.concatenate([[0], np.cumsum(np.bincount(at, lives.count * lives.failed) / at_risk)])
    return lives.count * (hazard[at + 1] - hazard[entered])


def _differ(lives: Lifetimes, expected: Array, group: Integers, columns: int) -> bool:
    """A log-rank test, by its deviance. The difference must also be large enough to matter."""
    seen, due = np.bincount(group, lives.count * lives.failed), np.bincount(group, expected)
    seen, due = seen[due > 0], due[due > 0]
    deviance = 2 * np.sum(seen * np.log(np.where(seen > 0, seen / due, 1)))
    # A bound on the tail of chi-squared (Laurent and Massart, 2000).
    freedom, rarity = max(seen.size - 1, 1), math.log(columns / _FALSE_ALARMS)
    ratios = (seen / due)[np.maximum(seen, due) >= 3]
    significant = deviance > freedom + 2 * math.sqrt(freedom * rarity) + 2 * rarity
    return bool(significant and ratios.size and ratios.max() > _CLEAR_RATIO * ratios.min())


def warn_of_splits(
    upload: Upload, lives: Lifetimes, rows: Integers, unit: Integers | None = None
) -> None:
    """Each life comes from one of the table's `rows`. With `unit`, a class is a whole unit's."""

    def may_be_classes(column: Column) -> bool:
        # Another measure of the life, or the year of its end, differs with it by nature.
        of_life = any(upload.roles[role].match(column.header) for role in ("time", "end"))
        if not column.rows or holds_dates(column) or (of_life and not column.words & _MODE_WORDS):
            return False
        return 1 < len(set(column.cells)) <= min(MAX_GROUPS, lives.count.sum() / 4)

    columns = upload.free(may_be_classes) if upload.is_open("group") and rows.size else []
    expected = _expected_failures(lives) if columns else np.zeros(0)
    for column in columns:
        with upload.table.quietly():
            group = numbered(spelt_alike(upload.table, column))[rows]
        if (
            unit is not None
            and np.unique(unit * (MAX_GROUPS + 1) + group).size > np.unique(unit).size
        ):
            continue
        # A cause, a cost or a remark is written after the failure, and so goes with the status.
        mixed = np.intersect1d(group[lives.failed], group[~lives.failed]).size
        of_failures = column.words & _MODE_WORDS or not (mixed or column.words & CLASS_WORDS)
        if of_failures and not lives.failed.all():
            failures = lives.only(lives.failed)
            differ = _differ(
                failures, _expected_failures(failures), group[lives.failed], len(columns)
            )
        else:
            differ = _differ(lives, expected, group, len(columns))
        role = "mode" if column.words & _MODE_WORDS else "group"
        if differ and upload.is_open(role):
            upload.table.warn(
                "lives_differ",
                f"Lives differ clearly by {column}, and one fit of them all can hide wear-out. To "
                f"fit each apart, set {role}={column}.",
            )
