"""The layout of a lifetime file that gives each record's age as a number."""

from app.tables.cells import terms, text_of
from app.tables.column import Column, listing
from app.tables.dates import holds_calendar_years, holds_dates, holds_dates_or_serials
from app.tables.numbers import holds_numbers, is_number
from app.uploads.counts import POSSIBLE_COUNTS, numbers_the_rows
from app.uploads.headers import AGE_WORDS, IDENTIFIER, VAGUE_STARTS
from app.uploads.roles import Upload
from app.uploads.status import holds_only_flags
from engine.core.errors import invalid

_EARLY_WORDS = terms("""
    start begin beginning initial install installed installation fitted fitting first einbau
""")
_LAST_SEEN_SOUND = terms("lastinspected lastinspection lastgood lastok intervalstart")


def _has_a_number(column: Column) -> bool:
    return not holds_dates(column) and any(map(is_number, column.sample))


def may_hold_ages(column: Column) -> bool:
    return _has_a_number(column) and not holds_calendar_years(column)


def choose_entry(upload: Upload) -> None:
    if not (upload.is_open("entry") and upload.find("entry", may_hold_ages)):
        return
    column = upload.chosen["entry"]
    if set(map(text_of, column.sample)) == {"0", "1"} and "truncated" in column.words:
        held = "0 and 1"
    elif numbers_the_rows(column) and not column.words & AGE_WORDS:
        held = "1, 2, 3 and so on"
    else:
        return
    raise invalid(
        f"Column {column} holds {held}, which are hardly ages. Name the ages at which "
        "observation began with entry=COLUMN, or set entry=none."
    )


def check_beside_ages(upload: Upload) -> None:
    """Warn of, or refuse, the unused columns that would change what the ages mean."""
    ages, dated = upload.chosen["time"], upload.free(holds_dates)
    # Beside two dates, 'Hours' may be those of the repair.
    if len(dated) > 1 and not upload.options.time and upload.matching("start", holds_dates):
        passed_over = f"{ages} was read as the ages, and not the dates in {listing(dated)}"
        upload.assume(passed_over, "start", "end")
    for column in upload.free(lambda c: c.key in _LAST_SEEN_SOUND and _has_a_number(c)):
        upload.table.warn(
            "column_assumed",
            f"{column} was not read: each failure was taken to happen at the age in {ages}. If "
            "it was only found then, lives look long; give the middle of the two ages instead.",
        )
    # Beside 'Hours at removal', 'Hours at start' changes every life, in one of two ways.
    for column in upload.free() if upload.is_open("entry") else ():
        vague = column.key in VAGUE_STARTS and not holds_dates_or_serials(column)
        early = column.words & _EARLY_WORDS and column.words & AGE_WORDS
        if (vague or early) and may_hold_ages(column):
            raise invalid(
                f"Column {column} may hold the ages at which observation began. If so, set "
                f"entry={column}. If a life is {ages} less {column}, set start={column} and "
                f"end={ages}. To ignore it, set entry=none."
            )


def guess_ages(upload: Upload) -> None:
    """Take the only column of numbers that nothing else explains."""
    spare = [
        column
        for column in upload.free(holds_numbers)
        if not (holds_only_flags(column) or holds_calendar_years(column))
        if not (IDENTIFIER.match(column.header) or column.key in POSSIBLE_COUNTS)
    ]
    more = ", or name the dates with start=COLUMN and end=COLUMN"
    ages = upload.take_only("time", spare, "ages", more)
    upload.assume(f"{ages} was read as the ages, being the only column of numbers left", "time")
