"""The layout that gives the number of units inspected at each age, and the number found failed."""

import numpy as np

from app.tables.cells import is_figure
from app.tables.questions import COLUMN, ask, choice
from app.uploads import ages, counts, names
from app.uploads.options import LifetimeOptions
from app.uploads.roles import Upload
from engine.core.arrays import Array, Integers
from engine.jobs.fitting.records import Lifetimes

_TALLIES = {
    "separate": "each row has other units",
    "new": "the same units are inspected again, and each row counts the new failures",
    "cumulative": "the same units are inspected again, and each row counts all failures so far",
}


def _possible_tallies(size: Array, failures: Array, later: Integers) -> list[str]:
    """Each row of `later` follows the one before it, in age and in its group."""
    earlier, possible = later - 1, ["separate"]
    left = size[earlier] - failures[earlier]
    steady = later.size and (size[later] == size[earlier]).all()
    if later.size > 1 and (size[later] == left).all() and failures[earlier].any():
        return ["new"]
    if later.size and ((size[later] <= left).all() or (steady and failures.sum() <= size[0])):
        possible.append("new")
    if steady and (failures[later] >= failures[earlier]).all():
        possible.append("cumulative")
    return possible


def _cohorts(upload: Upload, time: Array) -> Integers:
    """Each row's series of inspections: its group, or the class within which no age repeats."""
    labels = upload.free(lambda column: column.rows and not column.mostly(is_figure))
    for column in [upload.chosen["group"]] if "group" in upload.chosen else labels:
        cohort = names.peek_units(upload.table, column)
        distinct = len(set(zip(cohort.tolist(), time.tolist(), strict=True))) == time.size
        if "group" in upload.chosen or (distinct and np.unique(time).size < time.size):
            return cohort
    return np.zeros(time.size, np.int64)


def _settle_tally(upload: Upload, size: Array, failures: Array, later: Integers) -> str:
    possible = _possible_tallies(size, failures, later)
    # Units 'at risk' are the survivors of the row before, even where newcomers join them.
    if later.size and upload.chosen["inspected"].words & {"risk", "test"}:
        possible = list(dict.fromkeys([*possible, "new"]))
    if "after" in upload.chosen:
        possible = [tally for tally in possible if tally != "separate"] or ["new"]
    if len(possible) > 1:
        raise ask(
            "The rows may count the same units, or other ones.",
            *(choice(_TALLIES[tally], tally=tally) for tally in possible),
        )
    return possible[0]


def read_inspected(upload: Upload, options: LifetimeOptions) -> tuple[Lifetimes, Integers]:
    """The records, and the row of each."""
    chosen = upload.read()
    if "time" not in chosen or "entry" in chosen:
        raise ask(
            f"The counts in {chosen['inspected']} need the age at each inspection, and no other.",
            choice("a column holds it", time=COLUMN, entry="none"),
        )
    time = ages.read_ages(upload, chosen["time"])
    cohort = _cohorts(upload, time)
    rows = np.lexsort((time, cohort))
    time, first = time[rows], np.diff(cohort[rows], prepend=-1) != 0
    size, failures = (counts.read_counts(upload, role)[rows] for role in ("inspected", "failures"))
    found = chosen["failures"].taken(rows.tolist())
    found.refuse(failures > size, f"is more than {chosen['inspected']}. Correct one of them")
    later = np.flatnonzero(~first)
    tally = options.tally or _settle_tally(upload, size, failures, later)
    upload.table.note(f"Read as inspections, where {_TALLIES[tally]}.")
    after, entry, survivors = np.zeros_like(time), np.zeros_like(time), size - failures
    if tally != "separate":
        after[later] = time[later - 1]
        follows = after.copy()
        after = ages.read_ages(upload, chosen["after"], 0)[rows] if "after" in chosen else after
        found.refuse(after >= time, "is for a span of no length. Give each age of a series one row")
        if tally == "cumulative":
            failures[later] -= failures[later - 1]
        elif (size[later] == size[later - 1]).all():
            total = np.cumsum(failures)
            survivors = size - total + np.maximum.accumulate(np.where(first, total - failures, 0))
        found.refuse((failures < 0) | (survivors < 0), f"does not add up with tally={tally}")
        carried = survivors[later] + failures[later]
        if (after == follows).all() and (carried <= survivors[later - 1]).all():
            # A unit that is not inspected again was last seen working at this age.
            survivors[later - 1] -= carried
        else:
            entry = after
            upload.table.note("Units join along the way, so each span was counted by itself.")
    failed, count = np.repeat([True, False], time.size), np.concatenate([failures, survivors])
    after = np.where(failed, np.tile(after, 2), np.nan)
    return Lifetimes(np.tile(time, 2), failed, np.tile(entry, 2), count, after), np.tile(rows, 2)
