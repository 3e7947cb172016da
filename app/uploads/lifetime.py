"""Reads a file of failures and suspensions."""

import numpy as np

from app.uploads.cells import Column
from app.uploads.errors import quoted
from app.uploads.headers import FAILURE_WORDS, LIFETIME_ROLES, words
from app.uploads.lifetime_columns import choose_columns
from app.uploads.numbers import read_numbers
from app.uploads.options import LifetimeOptions
from app.uploads.service_dates import read_service
from app.uploads.status import read_status
from app.uploads.table import Table
from engine.distributions import Array
from engine.errors import invalid
from engine.fitting.records import MAX_COUNT, Mask
from engine.fitting.scenario import LifetimeFitScenario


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


def read_lifetime(data: bytes, options: LifetimeOptions) -> LifetimeFitScenario:
    """The scenario that a CSV, TSV or xlsx file stands for, or `InvalidInput`."""
    table = Table(data, options, LIFETIME_ROLES)
    choose_columns(table, options)
    columns = table.read()
    ages = columns.get("time") or columns["end"]
    if "time" in columns:
        time, running, entry = read_numbers(table, ages), None, None
    else:
        service = read_service(table, columns, options)
        time, running, entry = service.time, service.running, service.entry
    if "entry" in columns:
        if entry is not None:
            raise invalid("Both observed_from and a column give the entry. Set entry=none.")
        entry = read_numbers(table, columns["entry"], empty=0)
    entry = np.zeros_like(time) if entry is None else entry
    count = _counts(table, columns["count"]) if "count" in columns else np.ones_like(time)

    rows = np.arange(time.size)
    if "failures" in columns:
        tallies = [_counts(table, columns[role], empty=0) for role in ("failures", "suspensions")]
        count = (np.column_stack(tallies) * count[:, None]).ravel()
        rows, failed = rows.repeat(2), np.tile([True, False], time.size)
    else:
        failed = _failures(table, columns, options, running)
    if (unused := np.flatnonzero(np.bincount(rows, count) == 0)).size:
        table.log.warn(
            "rows_left_out",
            f"{unused.size:,} of the rows, from row {ages.rows[unused[0]]} on, count no units.",
        )
    rows, failed, count = rows[count > 0], failed[count > 0], count[count > 0].astype(np.int64)
    if not rows.size:
        raise invalid("Every count in this file is 0. Give the number of units in each row.")

    fields = time[rows].tolist(), failed.tolist(), entry[rows].tolist(), count.tolist()
    records = [
        {"time": t, "failed": f, "entry": e, "count": n} for t, f, e, n in zip(*fields, strict=True)
    ]
    return table.scenario(
        LifetimeFitScenario,
        {
            "records": records,
            "families": options.families and list(dict.fromkeys(options.families)),
        },
        lambda record, field: (columns.get(field, ages), int(rows[record])),
    )
