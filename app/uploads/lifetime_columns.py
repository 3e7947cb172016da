"""Decides which columns of a lifetime file hold ages, dates, statuses and counts."""

from app.uploads.cells import folded, is_figure, text_of
from app.uploads.counts import POSSIBLE_COUNTS, choose_count, numbers_the_rows
from app.uploads.dates import holds_calendar_years, is_date, is_date_or_serial
from app.uploads.errors import listed, quoted
from app.uploads.headers import (
    AGE_WORDS,
    FAILURE_WORDS,
    IDENTIFIER,
    NOT_STATUS,
    SUSPENSION_WORDS,
    key,
    names,
    words,
)
from app.uploads.numbers import is_number
from app.uploads.options import LifetimeOptions
from app.uploads.status import is_flag, said_by_word, yes_means_failed
from app.uploads.table import Table
from engine.core.errors import invalid

# With numbers below them these may be ages at entry and exit, or readings of a meter.
_VAGUE_STARTS = names("start from begin starttime tstart t0")
_EARLY_WORDS = names("""
    start begin beginning initial install installed installation fitted fitting first einbau
""")
_UNITS_OF_AGE = AGE_WORDS | names("d y yr mi min")
_LAST_SEEN_SOUND = names("lastinspected lastinspection lastgood lastok intervalstart")
_STATES = names("running alive working")
# These describe a unit, however few their values.
_DESCRIPTIONS = names("""
    site location plant area line region country manufacturer maker make model vendor supplier
    brand material batch lot fleet customer standort hersteller
""")


def _numeric(table: Table, index: int) -> bool:
    return not table.mostly(index, is_date) and any(map(is_number, table.samples[index]))


def _dated(table: Table) -> list[int]:
    return [index for index in table.free() if table.mostly(index, is_date)]


def _choose_two_ends(table: Table) -> None:
    """The dates of failures in one column, and those of other removals in another."""
    headers = {index: set(words(table.name(index))) for index in _dated(table)}
    failures = [index for index, found in headers.items() if found & FAILURE_WORDS]
    removals = [
        index
        for index, found in headers.items()
        if index not in failures
        if found & SUSPENSION_WORDS or table.roles["end"].match(table.name(index))
    ]
    if table.is_open("end") and len(failures) == len(removals) == 1:
        table.offer("end", failures)
        table.offer("suspension_date", removals)


def _choose_dates(table: Table, options: LifetimeOptions) -> None:
    def dated(index: int) -> bool:
        return table.mostly(index, is_date)

    def figures(index: int) -> bool:
        return not table.samples[index] or any(map(is_figure, table.samples[index]))

    in_service = [i for i in table.free() if key(table.name(i)) == "inservice" and dated(i)]
    if not table.offer("start", table.matching("start", dated) or in_service):
        table.offer("start", table.matching("start", lambda i: table.mostly(i, is_figure)))
    if "start" not in table.chosen:
        return
    if not options.observed_until:
        table.offer("observed_until", table.matching("observed_until", dated))
    table.offer("entry", table.matching("entry", dated))
    _choose_two_ends(table)
    # "Failed" over dates is the date of the failure.
    ends = table.matching("end", figures) + table.matching("failed", dated)
    ends = ends or [i for i in table.free() if dated(i) and FAILURE_WORDS & {*words(table.name(i))}]
    if not table.offer("end", list(dict.fromkeys(ends))):
        raise table.missing("end", "removal dates", ", or name a column of ages with time=COLUMN")
    start = table.chosen["start"]
    if not options.start and key(table.name(start)) in _VAGUE_STARTS and not dated(start):
        first, last = quoted(table.name(start)), quoted(table.name(table.chosen["end"]))
        raise invalid(
            f"Columns {first} and {last} hold numbers. If these are ages, set entry={first} and "
            f"time={last}. If a life is their difference, set start={first} and end={last}."
        )


def _require_no_earlier_age(table: Table) -> None:
    """Beside 'Hours at removal', 'Hours at start' changes every life, in one of two ways."""
    for index in table.free():
        header = table.name(index)
        found = set(words(header))
        vague = key(header) in _VAGUE_STARTS and not table.mostly(index, is_date_or_serial)
        early = found & _EARLY_WORDS and found & AGE_WORDS
        if (vague or early) and _numeric(table, index) and not holds_calendar_years(table, index):
            name, last = quoted(header), quoted(table.name(table.chosen["time"]))
            raise invalid(
                f"Column {name} may hold the ages at which observation began. If so, set "
                f"entry={name}. If a life is {last} less {name}, set start={name} and end={last}. "
                "To ignore it, set entry=none."
            )


def _require_ages_at_entry(table: Table) -> None:
    index = table.chosen["entry"]
    name = table.name(index)
    if set(map(text_of, table.samples[index])) == {"0", "1"} and "truncated" in words(name):
        held = "0 and 1"
    elif numbers_the_rows(table, index) and AGE_WORDS.isdisjoint(words(name)):
        held = "1, 2, 3 and so on"
    else:
        return
    raise invalid(
        f"Column {quoted(name)} holds {held}, which are hardly ages. Name the ages at which "
        "observation began with entry=COLUMN, or set entry=none."
    )


def _warn_of_intervals(table: Table) -> None:
    """Beside the age at which a failure was found, that at which the unit was last seen sound."""
    for index in table.free():
        if key(table.name(index)) in _LAST_SEEN_SOUND and _numeric(table, index):
            table.log.warn(
                "column_assumed",
                f"{quoted(table.name(index))} was not read: each failure was taken to happen at "
                f"the age in {quoted(table.name(table.chosen['time']))}. If it was only found "
                "then, lives look long; give the middle of the two ages instead.",
            )


def _warn_of_dates_passed_over(table: Table) -> None:
    """Beside two dates, 'Hours' may be those of the repair."""
    dated = _dated(table)
    if len(dated) > 1 and not table.options.time and table.matching("start", dated.__contains__):
        table.log.warn(
            "column_assumed",
            f"{quoted(table.name(table.chosen['time']))} was read as the ages, and not the dates "
            f"in {table.listing(dated)}. If that is wrong, set start=COLUMN and end=COLUMN.",
        )


def _require_one_unit_of_age(table: Table) -> None:
    for index in table.free():
        units = set(map(key, table.samples[index]))
        if units <= _UNITS_OF_AGE and len({unit.removesuffix("s") for unit in units}) > 1:
            raise invalid(
                f"Column {quoted(table.name(index))} shows ages in several units: "
                f"{listed(sorted(units))}. Convert them to one, and remove that column."
            )


def _choose_ages(table: Table, options: LifetimeOptions) -> None:
    def numeric(index: int) -> bool:
        return _numeric(table, index) and not holds_calendar_years(table, index)

    if options.time and (options.start or options.end):
        raise invalid("Give either time, for ages, or start and end, for dates; not both.")
    if table.offer("entry", table.matching("entry", numeric)) and not options.entry:
        _require_ages_at_entry(table)
    wants_dates = options.start or options.end or options.observed_until or options.observed_from
    if not wants_dates:
        table.offer_measure("time", numeric)
    if "time" not in table.chosen:
        _choose_dates(table, options)
        if wants_dates and "start" not in table.chosen:
            raise table.missing("start", "installation dates")
    elif options.observed_until or options.observed_from:
        raise invalid("observed_until and observed_from need dates: give start and end, not time.")
    else:
        _warn_of_dates_passed_over(table)
        _warn_of_intervals(table)
        if table.is_open("entry"):
            _require_no_earlier_age(table)


def _guess_ages(table: Table) -> None:
    """Take the only column of numbers that nothing else explains."""
    spare = [
        index
        for index in table.free()
        if table.mostly(index, is_number) and not all(map(is_flag, table.samples[index]))
        if not IDENTIFIER.match(table.headers[index]) and not holds_calendar_years(table, index)
        if key(table.headers[index]) not in POSSIBLE_COUNTS
    ]
    if len(spare) != 1 or table.matching("time", lambda index: not table.samples[index]):
        raise table.missing("time", "ages", ", or name the dates with start=COLUMN and end=COLUMN")
    table.offer("time", spare)
    table.log.warn(
        "column_assumed",
        f"{quoted(table.name(spare[0]))} was read as the ages, being the only column of numbers "
        "left. If that is wrong, set time=COLUMN.",
    )


def _worded(table: Table, vocabulary: frozenset[str]) -> list[int]:
    """The free columns of numbers that have one of these words in their header."""
    return [
        index
        for index in table.free()
        if vocabulary.intersection(words(table.name(index))) and table.mostly(index, is_number)
    ]


def _choose_lists(table: Table) -> bool:
    """Two lists side by side: the ages of the failures, and those of the suspensions."""
    failures, suspensions = _worded(table, FAILURE_WORDS), _worded(table, SUSPENSION_WORDS)
    if table.chosen or len(failures) != 1 or len(suspensions) != 1 or failures == suspensions:
        return False
    pair = failures + suspensions
    others = [i for i in table.free() if i not in pair and table.mostly(i, is_figure)]
    if table.roles["time"].match(table.name(failures[0])):
        others = [index for index in others if not IDENTIFIER.match(table.name(index))]
    if others or any(all(map(is_flag, table.samples[index])) for index in pair):
        return False
    table.offer("time", failures)
    table.offer("suspension_time", suspensions)
    table.log.note(f"{table.listing(pair)} were read as two lists of ages, not as counts.")
    return True


def _choose_tallies(table: Table) -> None:
    """A life table: one column counts the failures at each age, another the suspensions."""

    def counting(vocabulary: frozenset[str]) -> list[int]:
        found = _worded(table, vocabulary)
        return [index for index in found if NOT_STATUS.isdisjoint(words(table.name(index)))]

    failures, suspensions = counting(FAILURE_WORDS), counting(SUSPENSION_WORDS)
    # A unit that is neither failed nor running was removed: flags like these count nothing.
    suspensions = [
        index
        for index in suspensions
        if key(table.name(index)) not in _STATES or not all(map(is_flag, table.samples[index]))
    ]
    if len(failures) == len(suspensions) == 1 and failures != suspensions:
        table.offer("failures", failures)
        table.offer("suspensions", suspensions)
        table.declined.add("failed")


def _require_no_other_ages(table: Table) -> None:
    """Before every age is taken as a failure's, make sure that no column holds the survivors'."""
    if others := _worded(table, SUSPENSION_WORDS):
        raise invalid(
            f"Column {quoted(table.name(others[0]))} may hold suspensions. Put all ages in one "
            "column, beside a column 'failed' with 1 or 0. To ignore it, set failed=none."
        )


def _choose_status(table: Table) -> None:
    def worded(index: int) -> bool:
        sample = set(table.samples[index])
        return bool(sample) and all(said_by_word(cell) is not None for cell in sample)

    def clear(index: int) -> bool:
        says = yes_means_failed(table.name(index)) is not None
        return worded(index) or (says and table.mostly(index, is_flag))

    def undated(index: int) -> bool:
        return not table.mostly(index, is_date)

    candidates = table.matching("failed", clear) or table.matching("failed", undated)
    # Under another header, a lone S or C may as well be a size or a class.
    telling = [
        index
        for index in table.free()
        if worded(index) and any(map(said_by_word, table.samples[index]))
    ]
    table.offer("failed", candidates or telling)


def _require_no_hidden_status(table: Table) -> None:
    """Before every row is taken as a failure, make sure that no column might say otherwise."""
    rows = max(map(len, table.samples))
    for index in table.free():
        sample = table.samples[index]
        values, header = set(map(folded, sample)), table.name(index)
        if key(header) in _DESCRIPTIONS or (IDENTIFIER.match(header) and len(values) == rows > 2):
            continue
        few = 1 < len(values) <= 3 < len(sample) and key(header) not in POSSIBLE_COUNTS
        # Among many names, a C or an F is one more name.
        said = [v for v in values if said_by_word(v) is not None]
        telling = all(map(is_flag, values)) or any(len(v) > 1 or len(values) < 4 for v in said)
        # A failure mode is left empty for a unit that has not failed.
        gaps = len(sample) < rows and not FAILURE_WORDS.isdisjoint(words(header))
        reasons = len(values) > 1 and {"reason", "removal"} <= set(words(header))
        if few or telling or gaps or reasons:
            name = quoted(header)
            raise invalid(
                f"No column is headed as a status, but {name} may be one. If so, set "
                f"failed={name}, with the values that mean failed as failed_value=A,B. If every "
                "record is a failure, set failed=none."
            )


def choose_columns(table: Table, options: LifetimeOptions) -> None:
    if table.is_open("failed") and not options.failed_value and _choose_lists(table):
        return
    _choose_ages(table, options)
    _require_one_unit_of_age(table)
    if table.is_open("failed"):
        _choose_tallies(table)
    if table.is_open("failed"):
        _choose_status(table)
    choose_count(table)
    if "time" not in table.chosen and "start" not in table.chosen:
        _guess_ages(table)
    if table.is_open("failed"):
        _require_no_other_ages(table)
        _require_no_hidden_status(table)
    if options.failed_value and "failed" not in table.chosen:
        raise table.missing("failed", "statuses")
