"""Reads a log: each row is an event of an asset at a date, or a job with a start and an end."""

import numpy as np

from app.tables import dates
from app.tables.column import row_list
from app.tables.questions import DATE, ask, choice
from app.uploads import events, names, service_dates
from app.uploads.assets import order_numbers
from app.uploads.events import Entries, Log
from app.uploads.headers import CAUSE_WORDS
from app.uploads.options import LifetimeOptions
from app.uploads.roles import Upload
from app.uploads.service_dates import TOO_EARLY, TOO_LATE
from app.uploads.vocabulary import CANCELLED, WORKFLOW, Said, token
from engine.core.arrays import Array, Flags, Integers

_FEWEST_OLD_ASSETS = 3
_LONGEST_ORDER_DAYS = 30


def _of_each_asset(unit: Integers, values: Array, pick: np.ufunc) -> Array:
    found = np.full(unit.max() + 1, np.nan)
    pick.at(found, unit, values)
    return found


def _installed(upload: Upload, unit: Integers, days: dict[str, Array]) -> Array:
    """Each asset's date of installation, or NaN."""
    column = upload.chosen.get("start")
    if column is None:
        return np.full(unit.max() + 1, np.nan)
    given = _of_each_asset(unit, days["start"], np.fmin)[unit]
    column.refuse(
        days["start"] > given,
        "differs from this asset's other rows. Give it one such date, or set start=none",
    )
    column.refuse_missing(np.isnan(given), "is empty. Fill it in, or set start=none")
    first = _of_each_asset(unit, np.fmin(days["date"], days["observed_until"]), np.fmin)[unit]
    began = service_dates.began_by(column, given, first)
    upload.ages_from(column, upload.clock, days["date"] - began)
    column.refuse(np.floor(began) > days["observed_until"], TOO_LATE)
    return _of_each_asset(unit, began, np.fmin)


def _require_complete_log(entries: Entries, new_at: Array) -> None:
    """Old assets that never failed before some date, and all do after it, show where it begins."""
    failures = entries.only(entries.among(Said.FAILURE))
    if not failures.unit.size:
        return
    first, began = failures.only(failures.first), failures.time.min()
    usual_age = np.median(first.time - new_at[first.unit])
    if (began - new_at > usual_age).sum() >= max(_FEWEST_OLD_ASSETS, new_at.size / 10):
        raise ask(
            f"No failure is listed before {dates.written(began)}, when many assets were already "
            "old.",
            choice("failures were recorded only from some date on", observed_from=DATE),
            choice("the log is complete since each installation", from_new="true"),
        )


def _days_down(upload: Upload, days: dict[str, Array], stops: Integers) -> Array | None:
    if (column := upload.chosen.get("end")) is None:
        return None
    down = days["end"] - days["date"]
    # An end without its time of day lies before a start later that day.
    column.refuse(down <= -1, f"is before the date in {upload.clock}. Correct it")
    if unended := np.sort(stops[np.isnan(down[stops])]).tolist():
        numbers = row_list(column.row_numbers(unended))
        upload.table.warn("job_without_end", f"{numbers}: no date in {column}, so no time down.")
    upload.table.note(f"Assets do not age from {upload.clock} to {column}, while they are down.")
    return np.fmax(down, 0)


def _watched_until(upload: Upload, entries: Entries, stated: Array) -> Array:
    last = entries.only(entries.last)
    until = np.where(np.isnan(stated) & last.among(Said.RUNNING, Said.END), last.time, stated)
    if np.isnan(until).any():
        raise ask(
            f"Each row was read as an event at {upload.clock}. When does the log end? The time "
            "since each asset's last event counts too.",
            choice(
                f"it is complete to {dates.written(entries.time.max())} or later",
                observed_until=DATE,
            ),
        )
    return np.maximum(until, last.time)


def _left_out(upload: Upload, rows: Flags, reason: str) -> Flags:
    if rows.any():
        numbers = row_list(upload.clock.row_numbers(np.flatnonzero(rows).tolist()))
        upload.table.warn("rows_left_out", f"{numbers}: no event, as {reason}.")
    return rows


def _not_carried_out(upload: Upload) -> Flags:
    void = np.zeros(len(upload.clock.cells), bool)
    for column in upload.free(lambda column: column.rows and len(set(column.sample)) <= 12):
        tokens = {cell: token(cell) for cell in set(column.cells)}
        if column.words & {"status", "state"} or not WORKFLOW.isdisjoint(tokens.values()):
            cancelled = column.among([cell for cell in tokens if tokens[cell] in CANCELLED])
            void |= _left_out(upload, cancelled, f"{column} shows that the order was cancelled")
    return void


def _further_lines(upload: Upload, unit: Integers, days: Array, said: Integers) -> Flags:
    """An export may give each operation of an order a row. The earliest stands for them all."""
    further = np.zeros(unit.size, bool)
    for column in order_numbers(upload)[:1]:
        upload.read(column)
        order = names.peek_units(upload.table, column)
        rows = np.lexsort((days, said, order, unit))
        alike = [np.diff(each[rows]) == 0 for each in (unit, order, said)]
        further[rows[1:]] = np.logical_and.reduce(alike)
        # A standing order collects many failures over the years.
        further[rows[1:]] &= np.diff(days[rows]) <= _LONGEST_ORDER_DAYS
        further &= said != Said.LOOKED_AT
        _left_out(upload, further, f"an earlier row has the same {column}")
    return further


def read_log(upload: Upload, options: LifetimeOptions) -> Log:
    table, chosen, clock = upload.table, upload.read(), upload.clock
    assets = names.read_units(upload)
    unit, days = names.numbered(assets), service_dates.read_dated(upload, options)
    new_at, until = _installed(upload, unit, days), days["observed_until"]
    # A row with an installation date and no other stands for an asset that has had no event.
    eventless = np.isnan(days["date"])
    said = events.read_meanings(upload, options, eventless)
    alone = (np.bincount(unit)[unit] == 1) & ~np.isnan(new_at[unit])
    dispensable = np.isin(said, (Said.RUNNING, Said.SUSPENDED, Said.LOOKED_AT))
    clock.refuse_missing(eventless & ~(dispensable if "failed" in chosen else alone))
    said[eventless | _not_carried_out(upload)] = Said.LOOKED_AT
    said[_further_lines(upload, unit, days["date"], said)] = Said.LOOKED_AT
    if "retired" in days:
        clock.refuse(np.floor(days["date"]) > days["retired"], f"is after {chosen['retired']}")
        until = np.fmin(until, _of_each_asset(unit, days["retired"], np.fmin)[unit])
    clock.refuse(np.floor(days["date"] - dates.leeway(clock)) > until, TOO_LATE)
    clock.refuse(days["date"] < days["entry"], TOO_EARLY)
    time = np.where(
        eventless, np.fmin(new_at, _of_each_asset(unit, days["date"], np.fmin))[unit], days["date"]
    )
    clock.refuse_missing(np.isnan(time))
    entries = Entries.of(unit, time, said, np.arange(unit.size))
    since, known = _of_each_asset(unit, days["entry"], np.fmin), not np.isnan(new_at).any()
    if options.clock == "inspections":
        if not known:
            raise upload.missing("start", "installation dates")
        return Log(assets, entries, new_at, since, until)
    if (
        known
        and not options.clock
        and entries.only(~eventless[entries.row]).look_like_inspections()
    ):
        raise ask(
            "The rows may be inspections, at which failures were only found.",
            choice("a failure came since the row before", clock="inspections"),
            choice("it happened at its date", clock="cumulative"),
        )
    entries = events.settle_renewals(upload, options, entries)
    until = _watched_until(upload, entries, _of_each_asset(unit, until, np.fmax))
    if known and options.from_new is None and np.isnan(since).all():
        _require_complete_log(entries, new_at)
    if upload.is_open("failed") and not clock.words & (CAUSE_WORDS | {"malfunction", "breakdown"}):
        table.warn(
            "all_taken_as_failures",
            "No column tells failures from planned work, so every row was taken as a failure. If "
            "that is wrong, name the column with failed=COLUMN.",
        )
    down = _days_down(upload, days, entries.row[entries.among(Said.FAILURE, Said.RENEWAL)])
    return Log(assets, entries, new_at, since, until, down)
