"""Reads a file of failures and suspensions: decides on its layout, and builds the records."""

import numpy as np

from app.tables.cells import terms
from app.tables.column import Column
from app.uploads import ages, counts, paired_columns, service_dates, status
from app.uploads.headers import AGE_WORDS, FAILURE_WORDS, LIFETIME_ROLES, OUTCOME_WORDS
from app.uploads.options import LifetimeOptions
from app.uploads.roles import FindCell, Upload
from engine.core.arrays import Flags
from engine.core.errors import invalid
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.scenario import LifetimeFitScenario


def _choose_ages_or_dates(upload: Upload, options: LifetimeOptions) -> None:
    if options.time and (options.start or options.end):
        raise invalid("Give either time, for ages, or start and end, for dates; not both.")
    ages.choose_entry(upload)
    wants_dates = options.start or options.end or options.observed_until or options.observed_from
    if not wants_dates:
        upload.find("time", ages.may_hold_ages, warn_of_rivals=True)
    if "time" not in upload.chosen:
        service_dates.choose_dates(upload)
        if wants_dates and "start" not in upload.chosen:
            raise upload.missing("start", "installation dates")
    elif wants_dates:
        raise invalid("observed_until and observed_from need dates: give start and end, not time.")
    else:
        ages.check_beside_ages(upload)


def _choose_columns(upload: Upload, options: LifetimeOptions) -> None:
    _choose_ages_or_dates(upload, options)
    upload.require_one_measure("ages", AGE_WORDS | terms("d y yr mi min"))
    if upload.is_open("failed"):
        paired_columns.choose_life_table(upload)
        status.choose_status(upload)
    counts.choose_count(upload)
    if "time" not in upload.chosen and "start" not in upload.chosen:
        ages.guess_ages(upload)
    if upload.is_open("failed"):
        paired_columns.require_no_suspensions_apart(upload)
        status.require_no_hidden_status(upload)
    if options.failed_value and "failed" not in upload.chosen:
        raise upload.missing("failed", "statuses")


def _failures(upload: Upload, options: LifetimeOptions, clock: Column, running: Flags) -> Flags:
    if (column := upload.chosen.get("failed")) and column is not upload.chosen.get("end"):
        failed = status.read_status(upload.table, column, options, running)
        clock.refuse(failed & running, "a failure needs its date. Add it")
        return failed
    if upload.is_open("failed") and not clock.words & FAILURE_WORDS:
        upload.table.warn(
            "all_taken_as_failures",
            f"The file has no status column, so every value in {clock} was taken as a failure. "
            "If some units had not failed, add a column 'failed' with 1 or 0.",
        )
    return ~running


def _read_rows(upload: Upload, options: LifetimeOptions) -> tuple[Lifetimes, FindCell]:
    chosen, clock = upload.read(), upload.clock
    if "time" in chosen:
        time, running, entry = upload.numbers(clock), np.zeros(len(clock.cells), bool), None
    else:
        time, running, entry = service_dates.read_service(upload, options)
    if "entry" in chosen and options.observed_from:
        raise invalid("Both observed_from and a column give the entry. Set entry=none.")
    if "entry" in chosen and entry is None:
        entry = upload.numbers(chosen["entry"], empty=0)
    entry = np.zeros_like(time) if entry is None else entry
    count = counts.read_counts(upload, "count") if "count" in chosen else np.ones_like(time)
    rows = np.arange(time.size)
    if "failures" in chosen:
        # Each row of a life table is two records.
        tallies = [counts.read_counts(upload, role, 0) for role in ("failures", "suspensions")]
        count = (np.column_stack(tallies) * count[:, None]).ravel()
        rows, failed = rows.repeat(2), np.tile([True, False], time.size)
    else:
        failed = _failures(upload, options, clock, running)
    if (unused := np.flatnonzero(np.bincount(rows, count) == 0)).size:
        upload.table.warn(
            "rows_left_out",
            f"{unused.size:,} of the rows, from row {clock.rows[unused[0]]} on, count no units.",
        )
    kept = count > 0
    if not kept.any():
        raise invalid("Every count in this file is 0. Give the number of units in each row.")
    rows = rows[kept]
    lives = Lifetimes(time[rows], failed[kept], entry[rows], count[kept])
    return lives, lambda record, field: (chosen.get(field, clock), int(rows[record]))


def read_lifetime(data: bytes, options: LifetimeOptions) -> LifetimeFitScenario:
    """The scenario that a CSV, TSV or xlsx file stands for, or `InvalidInput`."""
    upload = Upload(data, options, LIFETIME_ROLES, OUTCOME_WORDS)
    if options.observed_until:
        upload.declined.add("observed_until")
    status_given = options.failed or options.failed_value
    if not status_given and paired_columns.choose_lists(upload):
        lives, find_cell = paired_columns.read_lists(upload)
    else:
        _choose_columns(upload, options)
        lives, find_cell = _read_rows(upload, options)
    fields = lives.time, lives.failed, lives.entry, lives.count.astype(np.int64)
    records = [
        {"time": t, "failed": f, "entry": e, "count": n}
        for t, f, e, n in zip(*(field.tolist() for field in fields), strict=True)
    ]
    return upload.scenario(LifetimeFitScenario, {"records": records}, find_cell)
