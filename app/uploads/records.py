"""Builds the records of a file in which each row stands by itself."""

from typing import Any

import numpy as np

from app.tables.column import row_list
from app.tables.questions import COLUMN, ask, choice
from app.uploads import ages, counts, intervals, service_dates, status
from app.uploads.headers import FAILURE_WORDS
from app.uploads.options import LifetimeOptions
from app.uploads.roles import Upload
from app.uploads.status import Statuses
from engine.core.arrays import Array, Flags, Integers
from engine.core.errors import invalid
from engine.jobs.fitting.records import Lifetimes


def _statuses(upload: Upload, options: LifetimeOptions, running: Flags) -> Statuses | None:
    """None if no column tells failures from suspensions."""
    column, none = upload.chosen.get("failed"), np.zeros_like(running)
    if column and column is not upload.chosen.get("end"):
        if column is not upload.chosen.get("mode") or options.failed_value:
            return status.read_status(upload, options, running)
        sound = status.without_a_mode(column)
        status.note_meaning(upload.table, "suspended", sound)
        return Statuses(~column.among(sound), none, none)
    return None


def _warn_of_failures_alone(upload: Upload, running: Flags, marked: bool) -> None:
    clock = upload.clock
    if not upload.is_open("failed") or marked:
        return
    if not clock.words & (FAILURE_WORDS | intervals.FOUND):
        upload.table.warn(
            "all_taken_as_failures",
            f"The file has no status column, so every value in {clock} was taken as a failure. "
            "If some units had not failed, add a column 'failed' with 1 or 0.",
        )
    elif not running.any() and ("start" in upload.chosen or "age" in clock.words):
        upload.table.warn(
            "failures_only",
            "The file lists failures alone. If other units are still running, lives look too "
            "short: add those units. If there are none, set failed=none.",
        )


def _between_ends(upload: Upload, options: LifetimeOptions) -> tuple[Array, Flags, Array]:
    lower, upper = intervals.read_ends(upload)
    endless, column = np.isnan(upper), upload.chosen["time"]
    time, after = np.where(endless, lower, upper), np.nan_to_num(lower)
    said = None if "failures" in upload.chosen else _statuses(upload, options, endless)
    if said is None:
        _warn_of_failures_alone(upload, endless, bool(endless.any()))
        return time, ~endless, after
    if (said.failed & endless).any():
        unbounded = said.between | (said.failed & intervals.is_endless(column))
        column.refuse(unbounded & endless, "a failure needs its upper end. Add it")
    # Which of two bounds is a suspension's age differs from one program to the next.
    if intervals.is_lower(upload.chosen["after"]) or (said.left | said.between).any():
        column.refuse(
            ~said.failed & (lower > 0) & (lower < upper),
            "a suspension has one age, at which the unit was last seen working. Give it as the "
            "lower end, and leave the upper one empty",
        )
    return time, said.failed, np.where(said.left, 0, after)


def _at_one_age(
    upload: Upload, options: LifetimeOptions
) -> tuple[Array, Flags, Array, Array | None]:
    clock, entry, after = upload.clock, None, None
    if "time" in upload.chosen:
        time, running, before = ages.read_bounded(upload, clock)
        conflict = "is marked as a suspension, but its status is a failure. Correct one of them"
    else:
        time, running, entry, after = service_dates.read_service(upload, options)
        before, conflict = np.zeros_like(running), "a failure needs its date. Add it"
    marked = "time" in upload.chosen and bool(running.any())
    after = np.where(before, 0, np.nan) if after is None else after
    said = None if "failures" in upload.chosen else _statuses(upload, options, running)
    if said is None:
        _warn_of_failures_alone(upload, running, marked)
        return time, ~running, after, entry
    if marked:
        clock.refuse(said.failed & running, conflict)
    clock.refuse_missing(said.failed & running, conflict)
    if said.between.any() and "after" not in upload.chosen:
        between = np.flatnonzero(said.between).tolist()
        raise ask(
            upload.chosen["failed"].pointing_at(
                between, "a failure in an interval needs both ends"
            ),
            choice("a column holds the lower ends", after=COLUMN),
        )
    return time, said.failed, np.where(said.left, 0, after), entry


def _require_exact_ages(upload: Upload, options: LifetimeOptions, lives: Lifetimes) -> None:
    """Under 'Age at inspection', a failure was probably found then, and happened earlier."""
    clock, column = upload.clock, upload.chosen.get("failed")
    settled = not upload.is_open("after") or lives.inspected.any()
    if column and not settled and clock.words & {"inspection", "inspected"} and lives.failed.any():
        cells = [column.cells[index] for index in np.flatnonzero(lives.failed)]
        raise ask(
            f"Failures may have been found only at the age in {clock}.",
            choice(
                "they happened at any time before", left_value=",".join(status.some_of(cells).among)
            ),
            choice("they happened at that age", after="none"),
        )


def read_rows(upload: Upload, options: LifetimeOptions) -> tuple[Lifetimes, Integers]:
    """The records, and the row of each."""
    chosen, entry = upload.read(), None
    if "after" in chosen and "time" in chosen:
        time, failed, after = _between_ends(upload, options)
    else:
        time, failed, after, entry = _at_one_age(upload, options)
    if entry is None:
        entry = ages.read_ages(upload, chosen["entry"], 0) if "entry" in chosen else 0 * time
    count = counts.read_counts(upload, "count") if "count" in chosen else np.ones_like(time)
    lives, rows = Lifetimes(time, failed, entry, count, after), np.arange(time.size)
    if "failures" not in chosen:
        _require_exact_ages(upload, options, lives)
        return lives, rows
    # Each row of a life table is two records.
    tallies = [counts.read_counts(upload, role, 0) for role in ("failures", "suspensions")]
    upload.clock.refuse(~failed & (tallies[0] > 0), "failures need an age by which they happened")
    if time.size > 2 and tallies[0][1:].any() and (-np.diff(tallies[1]) == tallies[0][1:]).all():
        upload.table.note(
            f"{chosen['suspensions']} counts the units left, so only its last row counts."
        )
        tallies[1][:-1] = 0
    lives, rows = lives.only(rows.repeat(2)), rows.repeat(2)
    count = np.column_stack(tallies).ravel() * lives.count
    failed = np.tile([True, False], time.size)
    return Lifetimes(lives.time, failed, lives.entry, count, lives.after), rows


def without_empty_rows(
    upload: Upload, lives: Lifetimes, rows: Integers
) -> tuple[Lifetimes, Integers]:
    kept = lives.count > 0
    if not kept.any():
        raise invalid("Every count in this file is 0. Give the number of units in each row.")
    unused = np.flatnonzero(np.bincount(rows, lives.count) == 0).tolist()
    if unused and "inspected" not in upload.chosen:
        numbers = row_list(upload.clock.row_numbers(unused))
        upload.table.warn("rows_left_out", f"{numbers}: left out, as they count no units.")
    return lives.only(kept), rows[kept]


def as_records(lives: Lifetimes) -> list[dict[str, Any]]:
    fields = lives.time, lives.failed, lives.entry, lives.count.astype(np.int64)
    records = [
        {"time": t, "failed": f, "entry": e, "count": n}
        for t, f, e, n in zip(*(field.tolist() for field in fields), strict=True)
    ]
    if lives.after is not None:
        for index in np.flatnonzero(lives.failed & (lives.after < lives.time)).tolist():
            records[index]["after"] = float(lives.after[index])
    return records
