"""The layout of a lifetime file with dates, or meter readings, at installation and removal."""

import re
from dataclasses import replace

import numpy as np

from app.tables import dates
from app.tables.cells import filled, folded, is_figure, key, terms, text_of
from app.tables.column import Column, listing
from app.tables.dates import holds_dates
from app.tables.numbers import holds_numbers
from app.uploads.headers import FAILURE_WORDS, SUSPENSION_WORDS, VAGUE_STARTS
from app.uploads.options import LifetimeOptions
from app.uploads.roles import Upload
from app.uploads.status import said_by_word
from engine.core.arrays import Array, Flags
from engine.core.errors import invalid
from engine.core.validation import quoted

_NO_DATE = terms("na none null nat open current present ongoing")
_TOO_LATE = "is after the end of observation. Correct it, or set a later observed_until"

ServiceAges = tuple[Array, Flags, Array | None]
"""Each unit's age, whether it has no date under `end`, and its age at entry if dates give one."""


def choose_dates(upload: Upload) -> None:
    def may_hold_figures(column: Column) -> bool:
        return not column.sample or any(map(is_figure, column.sample))

    in_service = upload.free(lambda column: column.key == "inservice" and holds_dates(column))
    upload.offer("start", upload.matching("start", holds_dates) or in_service)
    if not upload.find("start", lambda column: column.mostly(is_figure)):
        return
    upload.find("observed_until", holds_dates)
    upload.find("entry", holds_dates)
    # The dates of failures may be in one column, and those of other removals in another.
    failures = upload.free(lambda column: column.words & FAILURE_WORDS and holds_dates(column))
    removals = [
        column
        for column in upload.free(holds_dates)
        if column not in failures
        if column.words & SUSPENSION_WORDS or upload.roles["end"].match(column.name)
    ]
    if upload.is_open("end") and len(failures) == len(removals) == 1:
        upload.offer("end", failures)
        upload.offer("suspension_date", removals)
    # "Failed" over dates is the date of the failure.
    ends = upload.matching("end", may_hold_figures) + upload.matching("failed", holds_dates)
    if not upload.offer("end", list(dict.fromkeys(ends)) or failures):
        raise upload.missing("end", "removal dates", ", or name a column of ages with time=COLUMN")
    start, end = upload.chosen["start"], upload.chosen["end"]
    if not upload.options.start and start.key in VAGUE_STARTS and not holds_dates(start):
        raise invalid(
            f"Columns {start} and {end} hold numbers. If these are ages, set entry={start} and "
            f"time={end}. If a life is their difference, set start={start} and end={end}."
        )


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


def _stated_in_title(upload: Upload) -> str | None:
    """The date of a line above the header such as 'End of observation: 2024-06-30'."""
    labels = upload.roles["observed_until"].keys
    for number, cells in upload.table.titles:
        line = " ".join(map(text_of, filled(cells)))
        parts = re.fullmatch(r"(\D{1,100})(\d.{5,30})", line)
        if parts and key(parts[1]) in labels and dates.is_date(parts[2]):
            upload.table.note(f"The end of observation, {quoted(parts[2])}, is from row {number}.")
            return parts[2]
    return None


def read_service(upload: Upload, options: LifetimeOptions) -> ServiceAges:
    table, chosen = upload.table, upload.chosen
    start, end = chosen["start"], _emptied(chosen["end"])
    if holds_numbers(start) and not dates.holds_dates_or_serials(start):
        if options.observed_until or options.observed_from:
            raise invalid(
                f"Column {start} holds numbers, not dates. Leave out observed_until and "
                "observed_from, and give each running unit its latest reading."
            )
        return _from_meter(upload, start, end)
    dated = {"start": start, "end": end}
    if "observed_until" in chosen:
        dated["observed_until"] = chosen["observed_until"]
    if "suspension_date" in chosen:
        dated["suspension_date"] = _emptied(chosen["suspension_date"])
    if "entry" in chosen and holds_dates(chosen["entry"]):
        dated["entry"] = chosen["entry"]
    days = dict(zip(dated, dates.read_dates(table, list(dated.values())), strict=True))
    installed, seen = days["start"], "observed_until" in days
    start.refuse(np.isnan(installed), "is empty. Fill it in or remove the row")
    undated = np.isnan(days["end"])
    removed = np.where(undated, days.get("suspension_date", np.nan), days["end"])
    running = np.isnan(removed)
    until = days.get("observed_until", np.full(running.size, np.nan))
    if stated := options.observed_until or (None if seen else _stated_in_title(upload)):
        until[:] = dates.stated_date("observed_until", stated, options.date_order)
    end.refuse(
        running & np.isnan(until),
        "there is no date, so the unit is still running. State the end of observation with "
        "observed_until=YYYY-MM-DD",
    )
    end.refuse(np.floor(removed) > until, _TOO_LATE)
    last = np.where(running, np.maximum(until, installed), removed)
    time = upload.ages_from(start, end, last - installed)
    start.refuse(np.floor(installed) > until, _TOO_LATE)
    if running.any():
        table.note(f"Rows with no removal date, run to the end of observation: {running.sum():,}.")
        if unused := upload.free(holds_dates):
            table.warn(
                "column_assumed",
                "Units with no removal date were taken as running, whatever the dates in "
                f"{listing(unused)}. Put all removal dates in one column, beside a status.",
            )
    since: Array | float | None = days.get("entry")
    if options.observed_from:
        since = dates.stated_date("observed_from", options.observed_from, options.date_order)
        end.refuse(last < since, "is before observed_from. Remove the row, or set an earlier date")
    if since is None:
        return time, undated, None
    return time, undated, dates.in_time_unit(np.fmax(since - installed, 0), options.time_unit)


def _from_meter(upload: Upload, start: Column, end: Column) -> ServiceAges:
    upload.table.note(f"Ages are {end} less {start}, in their own unit.")
    time = upload.numbers(end) - upload.numbers(start)
    end.refuse(time < 0, f"is less than {start}. Correct one of them")
    return time, np.zeros(time.size, bool), None
