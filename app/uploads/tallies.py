"""The layouts that count failures: in a total time of service, or among the units inspected."""

from typing import Any, NoReturn

import numpy as np

from app.tables.cells import is_figure, terms
from app.tables.column import Column
from app.tables.questions import Choice, ask, choice
from app.uploads import ages, counts, names
from app.uploads.headers import (
    AGE_WORDS,
    FAILURE_WORDS,
    IDENTIFIER,
    MACHINES,
    NOT_STATUS,
    SUSPENSION_WORDS,
)
from app.uploads.intervals import is_last_seen_working
from app.uploads.options import LifetimeOptions
from app.uploads.roles import FindCell, Upload
from app.uploads.status import ask_for_failures, holds_only_flags
from app.uploads.vocabulary import is_flag
from engine.core.arrays import Array, Integers
from engine.jobs.fitting.groups import MAX_GROUPS
from engine.jobs.fitting.records import Lifetimes

_SUMMED = terms("unit fleet total drive device component")
_FOUND_FAILED = FAILURE_WORDS | terms("cracked defective leaking rejected breakdowns")
_TALLIES = {
    "separate": "each row has other units",
    "new": "the same units are inspected again, and each row counts the new failures",
    "cumulative": "the same units are inspected again, and each row counts all failures so far",
}


def _counts_failures(column: Column) -> bool:
    headed = column.words & _FOUND_FAILED and not column.words & (NOT_STATUS | {"type", "h"})
    return bool(headed) and counts.holds_counts(column) and not counts.numbers_the_rows(column)


def _is_summed_time(column: Column) -> bool:
    summed = column.words & _SUMMED and column.words & AGE_WORDS - {"age"}
    return bool(summed or "exposure" in column.words) and ages.may_hold_ages(column)


def _labels(upload: Upload) -> list[Column]:
    return upload.free(lambda column: not column.mostly(is_figure))


def _ask_what_is_counted(upload: Upload, failures: Column, clocks: list[Column]) -> NoReturn:
    """Counts of failures with no count of survivors."""
    sizes = upload.free(lambda c: c is not failures and counts.may_count_units(c))
    sizes += upload.matching("count", counts.holds_counts) + upload.free(lambda c: c.key == "total")
    choices: list[Choice] = []
    for clock in clocks[:2]:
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


def choose_tallies(upload: Upload, options: LifetimeOptions) -> None:
    """Fills in 'failures', with 'exposure' or 'inspected', if the file has one of these layouts."""
    chosen = upload.chosen
    named = chosen.keys() & {"failures", "exposure", "inspected"}
    if not named and (options.failed or options.failed_value or options.left_value):
        return
    found = [chosen["failures"]] if "failures" in chosen else upload.free(_counts_failures)
    survivors = upload.free(lambda c: c.words & SUSPENSION_WORDS and counts.holds_counts(c))
    if not named and (len(found) != 1 or survivors or upload.free(is_last_seen_working)):
        return
    if not found:
        raise upload.missing("failures", "counts of failures")
    many = named or not holds_only_flags(found[0])
    sizes = upload.matching(
        "inspected", lambda c: counts.holds_counts(c) and not holds_only_flags(c)
    )
    sizes = [size for size in sizes if size.sample and upload.is_open("inspected")]
    if sizes and not many:
        raise ask(
            f"Column {sizes[0]} may count the units among which the failures were found.",
            choice("it does", inspected=sizes[0]),
            choice("each row is one unit", inspected="none"),
        )
    if not many:
        return
    totals = upload.free(_is_summed_time)
    clocks = [chosen["time"]] if "time" in chosen else upload.matching("time", ages.may_hold_ages)
    if "exposure" not in chosen and not upload.offer("inspected", sizes):
        summary = _labels(upload) or len(found[0].sample) == 1
        if summary and len(totals) == 1 and set(clocks) <= set(totals):
            upload.offer("exposure", totals)
        if "exposure" not in chosen:
            _ask_what_is_counted(upload, found[0], list(dict.fromkeys(totals + clocks)))
    upload.offer("failures", found)
    upload.declined.add("failed")


def read_exposures(upload: Upload) -> tuple[list[dict[str, Any]], FindCell]:
    classes = [
        column
        for column in _labels(upload)
        if column.key not in MACHINES and not IDENTIFIER.match(column.header)
        if 1 < len(set(column.sample)) <= MAX_GROUPS
    ]
    upload.offer("group", classes[:1])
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


def _possible_tallies(size: Array, failures: Array, later: Integers) -> list[str]:
    """Each row of `later` follows the one before it, in age and in its group."""
    earlier, possible = later - 1, ["separate"]
    left = size[earlier] - failures[earlier]
    steady = later.size and (size[later] == size[earlier]).all()
    if later.size > 1 and (size[later] == left).all() and failures[earlier].any():
        return ["new"]
    if later.size and ((size[later] <= left).all() or (steady and failures.sum() <= size[0])):
        possible.append("new")
    if steady and (failures[later] >= failures[earlier]).all():
        possible.append("cumulative")
    return possible


def read_inspected(upload: Upload, options: LifetimeOptions) -> tuple[Lifetimes, Integers]:
    """The records, and the row of each."""
    chosen = upload.read()
    time = ages.read_ages(upload, chosen["time"])
    group = names.peek_units(upload.table, chosen["group"]) if "group" in chosen else 0 * time
    rows = np.lexsort((time, group))
    time, first = time[rows], np.diff(group[rows], prepend=-1) != 0
    size, failures = (counts.read_counts(upload, role)[rows] for role in ("inspected", "failures"))
    found = chosen["failures"].taken(rows.tolist())
    found.refuse(failures > size, f"is more than {chosen['inspected']}. Correct one of them")
    later = np.flatnonzero(~first)
    possible = [options.tally] if options.tally else _possible_tallies(size, failures, later)
    if len(possible) > 1:
        raise ask(
            "The rows may count the same units, or other ones.",
            *(choice(_TALLIES[tally], tally=tally) for tally in possible),
        )
    upload.table.note(f"Read as inspections, where {_TALLIES[possible[0]]}.")
    after, survivors = np.zeros_like(time), size - failures
    if possible != ["separate"]:
        after[later] = time[later - 1]
        if possible == ["cumulative"]:
            failures[later] -= failures[later - 1]
        elif (size[later] == size[later - 1]).all():
            total = np.cumsum(failures)
            survivors = size - total + np.maximum.accumulate(np.where(first, total - failures, 0))
        # A unit that is not inspected again was last seen working at this age.
        survivors[later - 1] -= survivors[later] + failures[later]
        found.refuse((failures < 0) | (survivors < 0), f"does not add up with tally={possible[0]}")
    failed, both = np.repeat([True, False], time.size), np.tile(time, 2)
    count, after = (
        np.concatenate([failures, survivors]),
        np.where(failed, np.tile(after, 2), np.nan),
    )
    return Lifetimes(both, failed, 0 * both, count, after), np.tile(rows, 2)
