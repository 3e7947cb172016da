"""The layout that gives two ages for a failure: last seen working, and found failed."""

import math

import numpy as np

from app.tables.cells import folded, terms
from app.tables.column import Column
from app.tables.questions import ask, choice
from app.uploads import ages
from app.uploads.headers import AGE_QUALIFIERS, AGE_WORDS
from app.uploads.roles import Upload
from app.uploads.vocabulary import is_flag, says_failed
from engine.core.arrays import Array, Flags

_LOWER = terms("lower low lo left l lb xl tl earliest min")
_UPPER = terms("upper high hi right u r ub xr tr tu latest max")
_BESIDE_ENDS = AGE_QUALIFIERS | terms("bound limit endpoint interval censor t")
_EARLIER = terms("last previous prior")
_SOUND = terms("inspected inspection check checked good ok sound working intact passed")
FOUND = terms("found detected discovered")
_ENDLESS = terms("inf +inf infinity infinite ∞")


def _is_end(column: Column, side: frozenset[str], numbered: str) -> bool:
    # A bare 'Min' is as likely a tolerance, and in 'Time (min)' it is minutes.
    limits = column.words & {"min", "max"}
    if limits and not (column.key.startswith(tuple(limits)) and column.words & AGE_WORDS):
        side -= limits
    worded = column.words & side and column.words - side <= _BESIDE_ENDS
    return bool(worded or column.key in numbered.split()) and ages.may_hold_ages(column)


def is_lower(column: Column) -> bool:
    return _is_end(column, _LOWER, "time1 intervalstart intervalfrom")


def _is_upper(column: Column) -> bool:
    return _is_end(column, _UPPER, "time2 intervalend intervalto")


def is_last_seen_working(column: Column) -> bool:
    return bool(column.words & _EARLIER and column.words & _SOUND) and "since" not in column.words


def _in_order(upload: Upload, lower: Column, upper: Column) -> bool:
    """In nearly every row: a slip is then refused at its cell, and hides no layout."""
    low, high = upload.peek(lower, upper)
    return bool(np.mean(low > high) <= 0.2)


def _are_inspection_rounds(upload: Upload, lower: Column, upper: Column) -> bool:
    """Whether many rows share a few spans that do not overlap, as only inspections make them."""
    low, high = upload.peek(lower, upper)
    bounded = low < high
    spans = np.unique(np.column_stack([low[bounded], high[bounded]]), axis=0)
    counted = upload.chosen.get("count") or upload.matching("count", bool)
    if (
        len(spans) < 3
        or (spans[1:, 0] < spans[:-1, 1]).any()
        or not (np.isnan(high) | (low <= high)).all()
    ):
        return False
    # Spans that units survived are stretches of observation.
    for column in upload.table.columns:
        values = {column.cells[index] for index in np.flatnonzero(bounded)} if column.rows else ()
        if column not in (lower, upper) and 0 < len(values) < 5:
            flags = len(values) > 1 and all(map(is_flag, values)) and column.key != "count"
            if flags or False in map(says_failed, values):
                return False
    return bool(counted or bounded.sum() >= 2 * len(spans))


def _later(upload: Upload, lower: Column) -> list[Column]:
    """The columns that may hold the upper ends."""
    if "time" in upload.chosen:
        return [upload.chosen["time"]]

    def suits(column: Column) -> bool:
        return column is not lower and ages.may_hold_ages(column)

    found = upload.free(lambda c: (_is_upper(c) or c.words & FOUND) and suits(c))
    return found or upload.matching("time", suits) or upload.matching("end", suits)


def _check_other_ages(upload: Upload, lower: Column, upper: Column) -> None:
    """A third column of ages is where observation began, or else the ends are something else."""
    role = upload.roles["time"]
    for other in upload.free(lambda c: role.match(c.header) and ages.may_hold_ages(c)):
        values, low = upload.peek(other, lower)
        if not ((values > low) & (low > 0)).any() and upload.is_open("entry"):
            raise ask(
                f"Column {other} may hold the ages at which observation began.",
                choice("it does", entry=other),
                choice("all units were observed from new", entry="none"),
            )
        if upload.is_open("entry") and not upload.options.time:
            raise ask(
                "Several columns could hold the ages.",
                *ages.readings_of_pair(lower, upper)[:1],
                choice(f"{other} holds the ages", time=other, after="none"),
            )


def choose_ends(upload: Upload) -> None:
    if lower := upload.chosen.get("after"):
        if ages.may_hold_ages(lower) and not upload.offer("time", _later(upload, lower)):
            raise upload.missing("time", "upper ends")
        return
    if not upload.is_open("after"):
        return
    named = upload.chosen.get("time")
    uppers = upload.free(_is_upper)
    if named and is_lower(named) and uppers and _in_order(upload, named, uppers[0]):
        raise ask(
            f"Column {named} seems to hold the lower ends of intervals.",
            *ages.readings_of_pair(named, uppers[0])[:1],
            choice("it holds the ages at failure", after="none"),
        )
    for lower in upload.free(ages.may_hold_ages):
        sound, vague = is_last_seen_working(lower), ages.is_earlier(lower)
        uppers = _later(upload, lower) if sound or vague or is_lower(lower) else []
        if len(uppers) != 1 or not _in_order(upload, lower, upper := uppers[0]):
            continue
        paired = _is_upper(upper) or upper.words & FOUND or upper.key == "stateendtime"
        if paired and (sound or is_lower(lower)):
            pass
        elif sound or (is_lower(lower) and lower.words & (AGE_WORDS | {"lower"})):
            raise ask(
                f"Failures may have been found only at the age in {upper}.",
                *ages.readings_of_pair(lower, upper)[:1],
                choice(f"they happened at the age in {upper}", after="none"),
            )
        elif not (
            vague and upload.is_open("entry") and _are_inspection_rounds(upload, lower, upper)
        ):
            continue
        upload.offer("after", [lower])
        upload.offer("time", uppers)
        _check_other_ages(upload, lower, upper)
        return


def read_ends(upload: Upload) -> tuple[Array, Array]:
    """The lower and the upper ends, with NaN for one that is open."""
    ends = []
    for role, sign in ("after", "-"), ("time", ""):
        column, open_ends = upload.chosen[role], {sign + word for word in _ENDLESS}
        texts = (cell for cell in set(column.cells) if not str(cell)[-1:].isdigit())
        endless = column.with_cells({cell: "" for cell in texts if folded(cell) in open_ends})
        ends.append(ages.read_ages(upload, endless, math.nan))
    lower, upper = ends
    column.refuse_missing(np.isnan(lower) & np.isnan(upper), "both ends are empty. Fill one in")
    column.refuse(lower > upper, f"is less than {upload.chosen['after']}. Correct one of them")
    upload.table.note(f"Each failure lies after {upload.chosen['after']} and by {column}.")
    if (unseen := np.isnan(lower).sum()) > 0:
        upload.table.note(f"Rows with no lower end, read as failed since new: {unseen:,}.")
    return lower, upper


def is_endless(column: Column) -> Flags:
    return column.among([cell for cell in set(column.cells) if folded(cell) in _ENDLESS])
