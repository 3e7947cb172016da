"""The layout of a lifetime file with dates, or meter readings, at installation and removal."""

import re
from typing import NamedTuple

import numpy as np

from app.tables import dates
from app.tables.cells import filled, folded, is_figure, key, terms, text_of
from app.tables.column import Column, listing
from app.tables.dates import holds_dates, holds_years
from app.tables.numbers import holds_numbers
from app.tables.questions import DATE, ask, choice
from app.uploads import ages, intervals
from app.uploads.headers import AGE_WORDS, DATE_WORDS, FAILURE_WORDS, SUSPENSION_WORDS, VAGUE_STARTS
from app.uploads.options import LifetimeOptions
from app.uploads.roles import Upload
from app.uploads.vocabulary import says_failed
from engine.core.arrays import Array, Flags
from engine.core.errors import invalid
from engine.core.validation import quoted

_NO_DATE = terms("na none null nat open current present ongoing")
_DATED = terms("start end finish installed commissioned removed reported")
TOO_LATE = "is after the end of observation. Correct it, or set a later observed_until"
TOO_EARLY = "is before observed_from. Remove the row, or set an earlier date"


class ServiceAges(NamedTuple):
    time: Array
    running: Flags
    """Whether the unit has no date under `end`."""
    entry: Array | None = None
    after: Array | None = None
    """The age at which it was last seen working, or NaN."""


def choose_dates(upload: Upload) -> None:
    def may_hold_figures(column: Column) -> bool:
        return not column.sample or any(map(is_figure, column.sample))

    in_service = upload.free(lambda column: column.key == "inservice" and holds_dates(column))
    upload.offer("start", upload.matching("start", holds_dates) or in_service)
    if not upload.find("start", lambda column: column.mostly(is_figure)):
        return
    upload.find("observed_until", holds_dates)
    upload.find("entry", holds_dates)
    last_sound = upload.free(lambda c: intervals.is_last_seen_working(c) and holds_dates(c))
    found = upload.free(lambda column: column.words & intervals.FOUND and holds_dates(column))
    if found and last_sound and upload.offer("end", found):
        upload.offer("after", last_sound)
    # The dates of failures may be in one column, and those of other removals in another.
    failures = upload.free(lambda column: column.words & FAILURE_WORDS and is_dated(column))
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
        offered = [choice(f"each life ended at {c}", end=c) for c in upload.free(is_dated)[:5]]
        offered += ages.as_ages(ages.unexplained_numbers(upload))
        raise upload.missing("end", "removal dates", *offered)
    start, end = upload.chosen["start"], upload.chosen["end"]
    if not upload.options.start and start.key in VAGUE_STARTS and not holds_dates(start):
        raise ages.ask_about_pair(start, end)


def is_dated(column: Column) -> bool:
    """Written as dates, or as numbers under a header that says they are days or years."""
    worded = column.words & _DATED and column.key not in ("start", "end")
    headed = column.words & DATE_WORDS or (worded and not column.words & (AGE_WORDS - {"time"}))
    serials = headed and dates.holds_dates_or_serials(column)
    return bool(serials) or holds_dates(column) or dates.holds_calendar_years(column)


def emptied(end: Column) -> Column:
    """The column with '-', 'n/a' and 'running' made empty."""
    return end.with_cells(
        {
            cell: ""
            for cell in set(end.cells)
            if isinstance(cell, str) and not re.match(r"\s*[\d#]", cell)
            if re.fullmatch("[-–— ]*", folded(cell))
            or key(cell) in _NO_DATE
            or says_failed(cell) is False
        }
    )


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


def read_dated(upload: Upload, options: LifetimeOptions) -> dict[str, Array]:
    """The days in each chosen column of dates. 'observed_until' and 'entry' are always there."""
    chosen = upload.chosen
    roles = "start", "date", "end", "observed_until", "suspension_date", "after", "retired"
    dated = {role: emptied(chosen[role]) for role in roles if role in chosen}
    if "entry" in chosen and holds_dates(chosen["entry"]):
        dated["entry"] = chosen["entry"]
    days = dict(zip(dated, dates.read_dates(upload.table, list(dated.values())), strict=True))
    until = options.observed_until or (
        None if "observed_until" in days else _stated_in_title(upload)
    )
    if "entry" in chosen and options.observed_from:
        raise invalid("Both observed_from and a column give the entry. Set entry=none.")
    for role, parameter, stated in (
        ("observed_until", "observed_until", until),
        ("entry", "observed_from", options.observed_from),
    ):
        day = dates.stated_date(parameter, stated, options.date_order) if stated else np.nan
        if stated or role not in days:
            days[role] = np.full(len(upload.clock.cells), day)
    return days


def began_by(start: Column, installed: Array, later: Array) -> Array:
    """A unit with a `later` date in the month or year of its installation began before that."""
    earliest = installed - dates.leeway(start)
    within = (later >= earliest) & (later < 2 * installed - earliest)
    return np.where(within, (earliest + later) / 2, installed)


def read_service(upload: Upload, options: LifetimeOptions) -> ServiceAges:
    table, chosen = upload.table, upload.chosen
    start, end = chosen["start"], emptied(chosen["end"])
    bounded = options.observed_until or options.observed_from
    # Between two years, a life is their difference, unless some unit has none or ran less than one.
    in_years = holds_years(start) and (is_dated(start) or is_dated(end))
    if in_years and not (bounded or dates.holds_dates_or_serials(end)):
        first, last = upload.peek(start, end)
        in_years = not (first < last).all()
        upload.time_unit = None if in_years else "years"
    if holds_numbers(start) and not (in_years or dates.holds_dates_or_serials(start)):
        if bounded:
            raise invalid(
                f"Column {start} holds numbers, not dates. Leave out observed_until and "
                "observed_from, and give each running unit its latest reading."
            )
        return _from_meter(upload, start, end)
    days = read_dated(upload, options)
    start.refuse_missing(np.isnan(days["start"]))
    undated, until, since = np.isnan(days["end"]), days["observed_until"], days["entry"]
    # A unit that only inspections show to have failed is known to work until the last of them.
    seen = days.get("suspension_date", days.get("after", np.nan))
    removed = np.where(undated, seen, days["end"])
    running = np.isnan(removed)
    if unbounded := np.flatnonzero(running & np.isnan(until)).tolist():
        raise ask(
            end.pointing_at(unbounded[:1], "there is no date, so the unit is still running"),
            choice("such units ran until the records end", observed_until=DATE),
        )
    leeway = dates.leeway(end)
    end.refuse(np.floor(removed - leeway) > until, TOO_LATE)
    removed = np.where(~running & (leeway > 0), np.fmin(removed, until), removed)
    installed = began_by(start, days["start"], np.where(running, until, removed))
    last = np.where(running, np.maximum(until, installed), removed)
    time = upload.ages_from(start, end, last - installed)
    start.refuse(np.floor(installed) > until, TOO_LATE)
    if running.any():
        table.note(f"Rows with no removal date, run to the end of observation: {running.sum():,}.")
        if unused := upload.free(holds_dates):
            table.warn(
                "column_assumed",
                "Units with no removal date were taken as running, whatever the dates in "
                f"{listing(unused)}. Put all removal dates in one column, beside a status.",
            )
    if options.observed_from:
        end.refuse(last < since, TOO_EARLY)
    by_date = options.observed_from or ("entry" in chosen and holds_dates(chosen["entry"]))
    entry = upload.in_unit(np.fmax(since - installed, 0)) if by_date else None
    if "after" not in days:
        return ServiceAges(time, undated, entry)
    chosen["after"].refuse(days["after"] > last, f"is after the date in {end}. Correct it")
    return ServiceAges(time, undated, entry, upload.in_unit(np.fmax(days["after"] - installed, 0)))


def _from_meter(upload: Upload, start: Column, end: Column) -> ServiceAges:
    upload.table.note(f"Ages are {end} less {start}, in their own unit.")
    time = upload.numbers(end) - upload.numbers(start)
    end.refuse(time < 0, f"is less than {start}. Correct one of them")
    return ServiceAges(time, np.zeros(time.size, bool))
