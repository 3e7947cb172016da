"""Reads a file of failures: decides on its layout, and builds the scenario."""

from typing import Any

from app.tables.cells import terms
from app.tables.questions import ask, choice
from app.uploads import (
    ages,
    assets,
    counts,
    events,
    inspected,
    intervals,
    log_columns,
    logs,
    meters,
    names,
    paired_columns,
    records,
    service_dates,
    splits,
    status,
    tallies,
)
from app.uploads.events import Log
from app.uploads.headers import AGE_WORDS
from app.uploads.options import LifetimeOptions
from app.uploads.roles import FindCell, Upload
from engine.core.arrays import Integers
from engine.core.errors import invalid
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.scenario import LifetimeFitScenario

Built = tuple[dict[str, Any], FindCell]
"""The scenario's rows, and the way back to their cells."""


def _choose_ages_or_dates(upload: Upload, options: LifetimeOptions) -> None:
    ages.choose_entry(upload)
    wants_dates = options.start or options.end or options.observed_until or options.observed_from
    if not wants_dates:
        intervals.choose_ends(upload)
        ages.choose_ages(upload)
    if "time" not in upload.chosen:
        service_dates.choose_dates(upload)
        if wants_dates and "start" not in upload.chosen:
            raise upload.missing("start", "installation dates")
    elif wants_dates:
        raise invalid("observed_until and observed_from need dates: give start and end, not time.")
    elif "after" not in upload.chosen:
        ages.check_beside_ages(upload)


def _require_no_job_hours(upload: Upload) -> None:
    clock, column = upload.chosen.get("time"), upload.chosen.get("failed")
    if not clock or upload.options.time or (column and status.shows_survivors(column)):
        return
    if ages.may_be_job_length(clock) and assets.order_numbers(upload):
        raise ask(
            f"The rows are work orders, so {clock} may be the length of each job, which is no "
            "life. If it is, add the date of each job.",
            choice("it is the asset's age", time=clock),
        )


def _choose_columns(upload: Upload, options: LifetimeOptions) -> None:
    chosen = upload.chosen
    _choose_ages_or_dates(upload, options)
    upload.require_one_measure("ages", AGE_WORDS | terms("d y yr mi min"))
    if upload.is_open("failed"):
        paired_columns.choose_life_table(upload)
        status.choose_status(upload)
    if "inspected" not in chosen:
        counts.choose_count(upload)
    if "time" not in chosen and "start" not in chosen:
        ages.choose_unnamed_ages(upload)
    _require_no_job_hours(upload)
    if "mode" in chosen:
        # With no other status, a unit that has no failure mode has not failed.
        upload.offer("failed", [chosen["mode"]])
    if upload.is_open("failed"):
        paired_columns.require_no_suspensions_apart(upload)
        status.require_no_hidden_status(upload)


def _cells(upload: Upload, rows: Integers) -> FindCell:
    return lambda index, field: (upload.chosen.get(field) or upload.clock, int(rows[index]))


def _from_lives(upload: Upload, lives: Lifetimes, rows: Integers) -> Built:
    lives, rows = records.without_empty_rows(upload, lives, rows)
    built = records.as_records(lives)
    names.add_labels(upload, built, rows, lives.failed)
    splits.warn_of_splits(upload, lives, rows)
    return {"records": built}, _cells(upload, rows)


def _from_log(upload: Upload, options: LifetimeOptions, log: Log) -> Built:
    if options.clock == "inspections":
        return _from_lives(upload, *events.first_lives(upload, log.entries, log.new_at))
    fields, rows = events.as_events(upload, options, log)
    return fields, _cells(upload, rows)


def _read(upload: Upload, options: LifetimeOptions) -> Built:
    chosen = upload.chosen
    if not (options.failed or options.failed_value) and paired_columns.choose_lists(upload):
        lives, find_cell = paired_columns.read_lists(upload)
        return {"records": records.as_records(lives)}, find_cell
    tallies.choose_tallies(upload, options)
    if "exposure" in chosen:
        exposures, find_cell = tallies.read_exposures(upload)
        return {"exposures": exposures}, find_cell
    is_log = "inspected" not in chosen and log_columns.choose_log(upload, options)
    if not is_log:
        _choose_columns(upload, options)
    if (
        options.failed_value or options.renewed_value or options.left_value
    ) and "failed" not in chosen:
        raise upload.missing("failed", "statuses")
    if is_log:
        return _from_log(upload, options, logs.read_log(upload, options))
    if "inspected" in chosen:
        return _from_lives(upload, *inspected.read_inspected(upload, options))
    by_age = "time" in chosen and not chosen.keys() & {"after", "failures"}
    clock = meters.choose_clock(upload, options) if by_age else options.clock
    if clock in ("cumulative", "inspections"):
        if not by_age:
            raise invalid(f"clock={clock} needs one age in each row, as time=COLUMN, or a date.")
        return _from_log(upload, options, meters.read_history(upload, options, clock))
    lives, rows = records.read_rows(upload, options)
    joined = clock and "unit" in chosen and "failures" not in chosen
    if joined and (log := meters.joined_lives(upload, lives)):
        return _from_log(upload, options, log)
    return _from_lives(upload, lives, rows)


def build(upload: Upload, options: LifetimeOptions) -> LifetimeFitScenario:
    if options.time and (options.start or options.end):
        raise invalid("Give either time, for ages, or start and end, for dates; not both.")
    if options.observed_until:
        upload.declined.add("observed_until")
    rows, find_cell = _read(upload, options)
    outcomes = upload.chosen.get("failed"), upload.chosen.get("mode")
    for column in upload.table.selection.wanted if rows.get("from_new", True) else ():
        if column in outcomes or "status" in column.words:
            upload.table.warn(
                "failures_only",
                f"Rows were kept by their {column}. If that left out units which ran on or failed "
                "otherwise, lives look too short. To fit one mode, set mode=COLUMN instead.",
            )
    return upload.scenario(LifetimeFitScenario, rows, find_cell)
