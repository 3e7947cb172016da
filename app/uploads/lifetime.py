"""Reads a file of failures and suspensions."""

from dataclasses import replace

import numpy as np

from app.uploads.cells import Column
from app.uploads.errors import quoted
from app.uploads.headers import FAILURE_WORDS, LIFETIME_ROLES, words
from app.uploads.lifetime_columns import choose_columns
from app.uploads.numbers import read_numbers
from app.uploads.options import LifetimeOptions
from app.uploads.service_dates import Service, read_service
from app.uploads.status import read_status
from app.uploads.table import Place, Table
from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.jobs.fitting.records import MAX_COUNT, Lifetimes, Mask
from engine.jobs.fitting.scenario import LifetimeFitScenario


def _counts(table: Table, column: Column, empty: float | None = None) -> Array:
    counts = read_numbers(table, column, empty)
    faulty = (counts < 0) | (counts > MAX_COUNT) | (counts != np.round(counts))
    if faulty.any():
        cell = column.cells[faulty.argmax()]
        raise column.fault_at(cell, f"is not a count. Give a whole number up to {MAX_COUNT:,}")
    return counts


def _failures(
    table: Table, columns: dict[str, Column], options: LifetimeOptions, running: Mask | None
) -> Mask:
    ages = columns.get("time") or columns["end"]
    if "failed" in columns and table.chosen["failed"] != table.chosen.get("end"):
        status = columns["failed"]
        failed = read_status(table, status, options.failed_value, bool(options.failed), running)
        if running is not None and (failed & running).any():
            raise ages.fault(int((failed & running).argmax()), "a failure needs its date. Add it")
        return failed
    if table.is_open("failed") and FAILURE_WORDS.isdisjoint(words(ages.name)):
        table.log.warn(
            "all_taken_as_failures",
            f"The file has no status column, so every value in {quoted(ages.name)} was taken as "
            "a failure. If some units had not failed, add a column 'failed' with 1 or 0.",
        )
    return np.ones(len(ages.cells), bool) if running is None else ~running


def _ages(table: Table, columns: dict[str, Column], options: LifetimeOptions) -> Service:
    if "time" in columns:
        service = Service(read_numbers(table, columns["time"]))
    else:
        service = read_service(table, columns, options)
    if "entry" not in columns:
        return service
    if options.observed_from:
        raise invalid("Both observed_from and a column give the entry. Set entry=none.")
    if service.entry is not None:
        return service
    return replace(service, entry=read_numbers(table, columns["entry"], empty=0))


def _from_lists(table: Table, columns: dict[str, Column]) -> tuple[Lifetimes, Place]:
    lists = columns["time"], columns["suspension_time"]
    size = len(lists[0].cells)
    time = np.concatenate([read_numbers(table, column, empty=np.nan) for column in lists])
    cells = np.flatnonzero(~np.isnan(time))
    lives = Lifetimes(time[cells], cells < size, np.zeros(cells.size), np.ones(cells.size))
    return lives, lambda record, field: (lists[cells[record] // size], int(cells[record] % size))


def _from_rows(
    table: Table, columns: dict[str, Column], options: LifetimeOptions
) -> tuple[Lifetimes, Place]:
    ages = columns.get("time") or columns["end"]
    service = _ages(table, columns, options)
    time = service.time
    entry = np.zeros_like(time) if service.entry is None else service.entry
    count = _counts(table, columns["count"]) if "count" in columns else np.ones_like(time)
    rows = np.arange(time.size)
    if "failures" in columns:
        tallies = [_counts(table, columns[role], empty=0) for role in ("failures", "suspensions")]
        count = (np.column_stack(tallies) * count[:, None]).ravel()
        rows, failed = rows.repeat(2), np.tile([True, False], time.size)
    else:
        failed = _failures(table, columns, options, service.running)
    if (unused := np.flatnonzero(np.bincount(rows, count) == 0)).size:
        table.log.warn(
            "rows_left_out",
            f"{unused.size:,} of the rows, from row {ages.rows[unused[0]]} on, count no units.",
        )
    kept = count > 0
    if not kept.any():
        raise invalid("Every count in this file is 0. Give the number of units in each row.")
    rows = rows[kept]
    lives = Lifetimes(time[rows], failed[kept], entry[rows], count[kept])
    return lives, lambda record, field: (columns.get(field, ages), int(rows[record]))


def read_lifetime(data: bytes, options: LifetimeOptions) -> LifetimeFitScenario:
    """The scenario that a CSV, TSV or xlsx file stands for, or `InvalidInput`."""
    table = Table(data, options, LIFETIME_ROLES)
    choose_columns(table, options)
    columns = table.read()
    if "suspension_time" in columns:
        lives, place = _from_lists(table, columns)
    else:
        lives, place = _from_rows(table, columns, options)
    fields = lives.time, lives.failed, lives.entry, lives.count.astype(np.int64)
    records = [
        {"time": t, "failed": f, "entry": e, "count": n}
        for t, f, e, n in zip(*(field.tolist() for field in fields), strict=True)
    ]
    families = options.families and list(dict.fromkeys(options.families))
    return table.scenario(LifetimeFitScenario, {"records": records, "families": families}, place)
