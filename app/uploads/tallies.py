"""The layouts that count failures: in a total time of service, or among the units inspected."""

from typing import Any, NoReturn

import numpy as np

from app.tables.cells import is_figure, terms
from app.tables.column import Column
from app.tables.questions import Choice, ask, choice
from app.tables.region import EXACT
from app.uploads import ages, counts, names, paired_columns
from app.uploads.headers import (
    AGE_WORDS,
    FAILURE_WORDS,
    IDENTIFIER,
    JOB_WORDS,
    MACHINES,
    NOT_STATUS,
)
from app.uploads.intervals import is_last_seen_working
from app.uploads.options import LifetimeOptions
from app.uploads.roles import FindCell, Upload
from app.uploads.status import ask_for_failures, holds_only_flags
from app.uploads.vocabulary import is_flag
from engine.jobs.fitting.groups import MAX_GROUPS

_SUMMED = terms("unit fleet total drive device component exposure")
_OF_ONE_UNIT = terms("per each average avg mean age")
_FOUND_FAILED = FAILURE_WORDS | terms("cracked defective leaking rejected breakdowns")


def _counts_failures(column: Column) -> bool:
    headed = column.words & _FOUND_FAILED and not column.words & (NOT_STATUS | {"type", "h"})
    return bool(headed) and counts.holds_counts(column) and not counts.numbers_the_rows(column)


def _is_time_in_service(column: Column) -> bool:
    timed = column.words & AGE_WORDS or "exposure" in column.words
    return bool(timed) and not column.words & (JOB_WORDS | {"lost"}) and ages.may_hold_ages(column)


def _is_summed_time(column: Column) -> bool:
    summed = column.words & _SUMMED and not column.words & _OF_ONE_UNIT
    return bool(summed) and _is_time_in_service(column)


def _labels(upload: Upload) -> list[Column]:
    return upload.free(lambda column: not column.mostly(is_figure))


def _ask_what_is_counted(upload: Upload, failures: Column, clocks: list[Column]) -> NoReturn:
    """Counts of failures with no count of survivors."""
    sizes = upload.free(lambda c: c is not failures and counts.may_count_units(c))
    sizes += upload.matching("count", counts.holds_counts) + upload.free(lambda c: c.key == "total")
    choices: list[Choice] = []
    for clock in clocks[:2]:
        if not (sizes and clock.words & _OF_ONE_UNIT):
            when = f"{clock} is the total time in which they happened"
            choices.append(choice(when, exposure=clock, failures=failures))
        for size in sizes[:1]:
            when = f"each of the {size} ran for {clock}, and was repaired or replaced"
            choices.append(choice(when, exposure=clock, failures=failures, count=size))
    for size in sizes[:1]:
        when = f"they were found among the {size} inspected at that age"
        choices.append(choice(when, inspected=size, failures=failures))
    choices.append(
        choice("so many failed at each age, and none survived", count=failures, failed="none")
    )
    upload.read(failures)
    raise ask_for_failures(
        failures,
        [cell for cell in dict.fromkeys(failures.cells) if not is_flag(cell)] or failures.cells[:1],
        *choices,
        hint="It may count failures. If others survived, count those in a column 'suspensions'.",
    )


def _has_other_layout(upload: Upload, options: LifetimeOptions, found: list[Column]) -> bool:
    if len(found) != 1 or options.failed or options.failed_value or options.left_value:
        return True
    # Beside a status, 'Previous failures' is one more fact about a unit.
    statuses = upload.free(
        lambda c: c not in found and upload.roles["failed"].match(c.header) == EXACT
    )
    return bool(
        statuses or paired_columns.count_suspensions(upload) or upload.free(is_last_seen_working)
    )


def _require_single_units(upload: Upload, failed: Column, sizes: list[Column]) -> None:
    """A column of 0 and 1 is a status, unless the rows stand for many units each."""
    if sizes:
        raise ask(
            f"Column {sizes[0]} may count the units among which the failures were found.",
            choice("it does", inspected=sizes[0]),
            choice("each row is one unit", inspected="none"),
        )
    totals = upload.free(lambda column: _is_summed_time(column) and "total" not in column.words)
    of_many = failed.key == "failures" or upload.free(lambda column: column.key == "units")
    if totals and of_many and upload.is_open("exposure") and _classes(upload):
        raise ask(
            f"Column {totals[0]} may hold the total time of many units.",
            choice("it does", exposure=totals[0], failures=failed),
            choice("each row is one unit", exposure="none"),
        )


def choose_tallies(upload: Upload, options: LifetimeOptions) -> None:
    """Fills in 'failures', with 'exposure' or 'inspected', if the file has one of these layouts."""
    chosen = upload.chosen
    named = chosen.keys() & {"failures", "exposure", "inspected"}
    found = [chosen["failures"]] if "failures" in chosen else upload.free(_counts_failures)
    found = [] if "failures" in upload.declined else found
    if not named and _has_other_layout(upload, options, found):
        return
    if not found:
        raise upload.missing("failures", "counts of failures")
    sizes = upload.matching(
        "inspected", lambda c: counts.holds_counts(c) and not holds_only_flags(c)
    )
    sizes = sizes if upload.is_open("inspected") else []
    if not named and holds_only_flags(found[0]):
        return _require_single_units(upload, found[0], sizes)
    totals = upload.free(_is_summed_time)
    clocks = [chosen["time"]] if "time" in chosen else upload.free(_is_time_in_service)
    if "exposure" not in chosen and not upload.offer("inspected", sizes):
        summary = _labels(upload) or len(found[0].sample) == 1
        if summary and len(totals) == 1 and set(clocks) <= set(totals):
            upload.offer("exposure", totals)
        if "exposure" not in chosen:
            _ask_what_is_counted(upload, found[0], list(dict.fromkeys(totals + clocks)))
    upload.offer("failures", found)
    upload.declined.add("failed")


def _classes(upload: Upload) -> list[Column]:
    return [
        column
        for column in _labels(upload)
        if column.key not in MACHINES and not IDENTIFIER.match(column.header)
        if 1 < len(set(column.sample)) <= MAX_GROUPS
    ]


def read_exposures(upload: Upload) -> tuple[list[dict[str, Any]], FindCell]:
    upload.offer("group", _classes(upload)[:1])
    chosen = upload.read()
    time, failures = (
        ages.read_ages(upload, chosen["exposure"]),
        counts.read_counts(upload, "failures"),
    )
    if "count" in chosen:
        time *= counts.read_counts(upload, "count")
    upload.table.note(f"{chosen['exposure']} was read as time in service, and not as ages.")
    pairs = zip(time.tolist(), failures.astype(np.int64).tolist(), strict=True)
    rows = [{"time": total, "failures": count} for total, count in pairs]
    names.add_labels(upload, rows, np.arange(len(rows)))
    return rows, lambda row, field: (chosen.get(field, chosen["exposure"]), row)
