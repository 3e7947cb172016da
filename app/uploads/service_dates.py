"""Turns installation and removal dates into ages."""

import re
from dataclasses import dataclass, replace

import numpy as np

from app.uploads.cells import Column, folded, text_of
from app.uploads.dates import (
    in_time_unit,
    is_date,
    is_date_or_serial,
    read_dates,
    require_filled,
    stated_date,
)
from app.uploads.errors import quoted
from app.uploads.headers import key, names
from app.uploads.layout import filled
from app.uploads.numbers import is_number, read_numbers
from app.uploads.options import LifetimeOptions
from app.uploads.status import said_by_word
from app.uploads.table import Table
from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.jobs.fitting.records import Mask

_NO_DATE = names("na none null nat open current present ongoing")


@dataclass(frozen=True)
class Service:
    time: Array
    running: Mask | None = None
    """Whether the unit has no date in the column `end`."""
    entry: Array | None = None


def _emptied(end: Column) -> Column:
    """The column with '-', 'n/a' and 'running' made empty."""
    marks = {
        cell
        for cell in set(end.cells)
        if isinstance(cell, str) and not re.match(r"\s*[\d#]", cell)
        if re.fullmatch("[-–— ]*", folded(cell))
        or key(cell) in _NO_DATE
        or said_by_word(cell) is False
    }
    return replace(end, cells=["" if cell in marks else cell for cell in end.cells])


def _stated_in_title(table: Table) -> str | None:
    """The date of a line above the header such as 'End of observation: 2024-06-30'."""
    for number, cells in table.titles:
        line = " ".join(map(text_of, filled(cells)))
        parts = re.fullmatch(r"(\D{1,100})(\d.{5,30})", line)
        if parts and key(parts[1]) in table.roles["observed_until"].keys and is_date(parts[2]):
            table.log.note(f"The end of observation, {quoted(parts[2])}, is from row {number}.")
            return parts[2]
    return None


def _refuse_first(faulty: Mask, column: Column, detail: str) -> None:
    if faulty.any():
        raise column.fault(int(faulty.argmax()), detail)


def _from_meter(table: Table, start: Column, end: Column, options: LifetimeOptions) -> Service:
    if options.observed_until or options.observed_from:
        raise invalid(
            f"Column {quoted(start.name)} holds numbers, not dates. Leave out observed_until and "
            "observed_from, and give each running unit its latest reading."
        )
    table.log.note(f"Ages are {quoted(end.name)} less {quoted(start.name)}, in their own unit.")
    time = read_numbers(table, end) - read_numbers(table, start)
    _refuse_first(time < 0, end, f"is less than {quoted(start.name)}. Correct one of them")
    return Service(time)


def _report_running(table: Table, count: int) -> None:
    table.log.note(f"Rows with no removal date, run to the end of observation: {count:,}.")
    if unused := [index for index in table.free() if table.mostly(index, is_date)]:
        table.log.warn(
            "column_assumed",
            "Units with no removal date were taken as running, whatever the dates in "
            f"{table.listing(unused)}. Put all removal dates in one column, beside a status.",
        )


def read_service(table: Table, columns: dict[str, Column], options: LifetimeOptions) -> Service:
    start, end = columns["start"], _emptied(columns["end"])
    first = table.chosen["start"]
    if table.mostly(first, is_number) and not table.mostly(first, is_date_or_serial):
        return _from_meter(table, start, end, options)
    dated = {"start": start, "end": end}
    if "observed_until" in columns:
        dated["observed_until"] = columns["observed_until"]
    if "suspension_date" in columns:
        dated["suspension_date"] = _emptied(columns["suspension_date"])
    if "entry" in columns and table.mostly(table.chosen["entry"], is_date):
        dated["entry"] = columns["entry"]
    days = dict(zip(dated, read_dates(table, list(dated.values())), strict=True))
    installed, removed, seen = days["start"], days["end"], "observed_until" in days
    require_filled(start, installed)
    undated = np.isnan(removed)
    removed = np.where(undated, days.get("suspension_date", np.nan), removed)
    running = np.isnan(removed)
    until = days.get("observed_until", np.full(running.size, np.nan))
    if stated := options.observed_until or (None if seen else _stated_in_title(table)):
        until[:] = stated_date("observed_until", stated, options.date_order)
    _refuse_first(
        running & np.isnan(until),
        end,
        "there is no date, so the unit is still running. State the end of observation with "
        "observed_until=YYYY-MM-DD",
    )
    _refuse_first(
        np.floor(removed) > until,
        end,
        "is after the end of observation. Correct it, or set a later observed_until",
    )
    _refuse_first(
        removed < installed,
        end,
        f"is before the date in {quoted(start.name)}. Correct it, or check date_order",
    )
    _refuse_first(
        np.floor(installed) > until,
        start,
        "is after the end of observation. Correct it, or set a later observed_until",
    )
    last = np.where(running, np.maximum(until, installed), removed)
    table.log.note(f"Ages are in {options.time_unit}, from {quoted(start.name)}.")
    if running.any():
        _report_running(table, int(running.sum()))
    since: Array | float | None = days.get("entry")
    if options.observed_from:
        since = stated_date("observed_from", options.observed_from, options.date_order)
        _refuse_first(
            last < since, end, "is before observed_from. Remove the row, or set an earlier date"
        )
    entry = None if since is None else in_time_unit(table, np.fmax(since - installed, 0))
    return Service(in_time_unit(table, last - installed), undated, entry)
