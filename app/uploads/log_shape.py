"""Decides whether the rows of a file with dates are lives, or events in a log."""

import numpy as np

from app.tables import dates
from app.tables.cells import terms
from app.tables.column import Column
from app.tables.questions import Choice, ask, choice
from app.uploads import ages, assets, status
from app.uploads.headers import FAILURE_WORDS, GONE, JOB_WORDS, MACHINES, RUNNING_TOTALS
from app.uploads.options import LifetimeOptions
from app.uploads.roles import Upload
from app.uploads.service_dates import emptied, is_dated
from engine.core.arrays import Array, Integers

BEGINS = terms("start started begin began beginn from opened")
FINISHES = terms("""
    end ended ende stop finish finished to closed close completed completion restored resolved
    repaired restart returned up out
""")
_OF_FAILURE = FAILURE_WORDS | terms("malfunction breakdown fault")
_OF_EVENTS = JOB_WORDS | FAILURE_WORDS
# Of the time from an asset's first row to its last, jobs take little and lives nearly all.
_JOBS_BELOW, _LIVES_ABOVE = 0.1, 0.5
_LONGEST_JOB_DAYS = 10


def _begins_vaguely(column: Column) -> bool:
    """'Start' begins a job as well as a life. 'Installed' does not."""
    of_service = column.words & terms("service operation up") or column.words & MACHINES
    return bool(column.words & BEGINS or column.key == "datein") and not of_service


def _days(upload: Upload, *columns: Column) -> list[Array]:
    upload.read(*columns)
    with upload.table.quietly():
        return dates.read_dates(upload.table, list(map(emptied, columns)))


def _share_within_rows(upload: Upload, unit: Integers, begin: Column, finish: Column) -> float:
    began, ended = _days(upload, begin, finish)
    order = np.lexsort((began, unit))
    began, ended, follows = began[order], ended[order], np.diff(unit[order]) == 0
    gaps = np.maximum(began[1:] - ended[:-1], 0)[follows]
    within = (ended - began)[:-1][follows]
    known = ~np.isnan(gaps + within)
    whole = (gaps + within)[known].sum()
    return float(within[known].sum() / whole) if whole > 0 else 1


def _as_brief_as_jobs(upload: Upload, begin: Column, finish: Column) -> bool:
    """Whether rows last hours or days, in a file that spans years."""
    began, ended = _days(upload, begin, finish)
    known = ~np.isnan(ended - began)
    if known.sum() < 4:
        return False
    usual = np.median((ended - began)[known])
    return bool(usual < _LONGEST_JOB_DAYS and np.ptp(began[known]) > max(100 * usual, 100))


def _share_one_installation(upload: Upload, unit: Integers, start: Column, end: Column) -> bool:
    """Whether each asset keeps one installation date through several dated rows."""
    upload.read(start, end)
    installations = len(set(zip(unit.tolist(), start.cells, strict=True)))
    undated = emptied(end).among([""])
    return installations <= 1.1 * (unit.max() + 1) and np.bincount(unit, undated).max() < 2


class DateColumns:
    """A file's columns of dates, by what their headers say."""

    def __init__(self, upload: Upload) -> None:
        chosen = upload.chosen
        given = [chosen[role] for role in ("start", "date", "end") if role in chosen]
        apart = [*upload.matching("observed_until", bool), *upload.matching("entry", bool)]
        dated = [c for c in upload.free(is_dated) if c not in apart]
        dated += filter(lambda c: is_dated(c) or dates.holds_dates_or_serials(c), given)
        starts = [c for c in dated if upload.roles["start"].match(c.header) or c.key == "inservice"]
        starts = [chosen["start"]] if chosen.get("start") in dated else starts
        self.installed = [c for c in starts if not (_begins_vaguely(c) or c.words & _OF_EVENTS)]
        # Beside dates, a column of years only repeats them.
        events = [c for c in dated if c not in self.installed]
        events = [c for c in events if not dates.holds_years(c)] or events
        finishing = FINISHES | {"repair"} if len(events) > 1 else frozenset()
        self.finishes = [c for c in events if c.words & finishing and not c.words & BEGINS]
        self.finishes = [chosen["end"]] if "end" in chosen and len(events) > 1 else self.finishes
        begins = [c for c in events if c not in self.finishes] or events
        begins = [c for c in begins if not c.words & GONE] or begins
        named = [c for c in begins if c in given]
        self.begins = named or [c for c in begins if c.words & _OF_FAILURE] or begins
        self.finishes = [c for c in self.finishes if c not in self.begins]
        self.vague_start = next((c for c in starts if c in self.begins), None)
        self.of_jobs = any(c.words & JOB_WORDS for c in events)


def _has_one_installation(upload: Upload, found: DateColumns, start: Column, later: Column) -> bool:
    """Whether the rows are histories, with each asset's installation repeated. If in doubt, ask."""
    for column, unit in (assets.repeating(upload, True) or assets.repeating(upload, False)).items():
        repeats = assets.is_likely(column) or 1.5 * (unit.max() + 1) < unit.size
        if not (repeats and _share_one_installation(upload, unit, start, later)):
            continue
        found.installed, found.begins = [start], [c for c in found.begins if c is not start]
        if not found.begins:
            found.begins, found.finishes = found.finishes, []
        if "unit" in upload.chosen or (found.of_jobs and found.finishes):
            return True
        raise ask(
            f"Column {column} repeats its names, each with one date in {start}.",
            choice("the rows are each asset's history", unit=column, date=later, start=start),
            choice("each row is a unit of its own", unit="none"),
        )
    return False


def _are_jobs(upload: Upload, start: Column, end: Column) -> bool:
    """Under headers such as 'Start' and 'End', by how much of the time the rows take."""
    upload.read(start)
    units = assets.likely(upload)
    unit = next(iter(units.values()), np.zeros(len(start.cells), np.int64))
    share = _share_within_rows(upload, unit, start, end) if unit.size > 2 else 1
    if units and share < (_LIVES_ABOVE if assets.order_numbers(upload) else _JOBS_BELOW):
        return True
    if share < (_LIVES_ABOVE if units else _JOBS_BELOW / 2) or _as_brief_as_jobs(
        upload, start, end
    ):
        raise ask(
            f"The time from {start} to {end} is short beside that between the rows.",
            choice("each row is a repair", date=start, end=end),
            choice("each row is a life", clock="since_last"),
        )
    return False


def _lives_between_dates(upload: Upload, found: DateColumns) -> bool:
    """With a column at which lives could begin: whether each row is such a life."""
    start = found.installed[0] if found.installed else found.vague_start
    later = [column for column in found.begins + found.finishes if column is not start]
    if start is None or (found.of_jobs and not found.installed):
        return False
    if not later:
        return not assets.order_numbers(upload)
    if _has_one_installation(upload, found, start, later[0]):
        return False
    if not found.installed:
        return not _are_jobs(upload, start, later[0])
    removal = any(upload.roles["end"].match(c.header) and not c.words & JOB_WORDS for c in later)
    return removal or not (found.finishes and found.begins[0].words & JOB_WORDS)


def _rises_with_dates(upload: Upload, column: Column, date: Column, unit: Integers) -> bool:
    (values,), (days,) = upload.peek(column), _days(upload, date)
    order = np.lexsort((values, days, unit))
    steps = np.diff(values[order])[np.diff(unit[order]) == 0]
    return bool(np.mean(steps < 0) < 0.1 and (steps > 0).any())


def _may_be_time_down(upload: Upload, column: Column) -> bool:
    """Beside the dates of failures alone: a duration, a few hours, or a time of day."""
    statuses = upload.matching("failed", bool) + upload.free(status.is_worded)
    if not ages.may_be_job_length(column) or any(map(status.shows_survivors, statuses)):
        return False
    (values,) = upload.peek(column)
    clock = column.key == "time" and ((values < 2400) & (values % 100 < 60)).all()
    return bool(
        column.words & {"duration", "min", "minutes"} or clock or (values < 100).mean() > 0.5
    )


def _ages_beside_dates(upload: Upload, options: LifetimeOptions, found: DateColumns) -> bool:
    """Whether the file's numbers are its lives. If they may be, ask."""
    role, date = upload.roles["time"], found.begins[0]
    jobs = (
        found.of_jobs or bool(found.finishes and found.vague_start) or assets.order_numbers(upload)
    )
    numbers = upload.free(lambda c: role.match(c.header) and ages.may_hold_ages(c))
    plain, units = list(filter(ages.is_plainly_ages, numbers)), assets.likely(upload)
    if any(map(ages.is_headed_as_lives, numbers)) or (plain and dates.holds_years(date)):
        return True
    brief = [column for column in plain if _may_be_time_down(upload, column)]
    if plain and not jobs and (options.clock or not (units or brief)):
        return True
    if of_assets := [column for column in plain if not ages.may_be_job_length(column)]:
        meters = (_rises_with_dates(upload, c, date, u) for c in of_assets for u in units.values())
        if not (any(meters) or found.finishes):
            return True
    numbers += [c for c in ages.unexplained_numbers(upload) if c not in (*numbers, *units)]
    units = units or ({} if jobs else assets.repeating(upload, False))
    if not (units or brief):
        return not jobs and bool(numbers)
    unit = next(iter(units.values())) if units else np.zeros(len(upload.peek(date)[0]), np.int64)
    choices: list[Choice] = []
    for column in numbers[:4]:
        if _rises_with_dates(upload, column, date, unit):
            if not jobs or column.words & RUNNING_TOTALS or role.match(column.header):
                when = f"assets age by the meter in {column}"
                choices.append(choice(when, time=column, clock="cumulative"))
        elif not jobs or column.words & terms("age run running operating since"):
            choices.append(
                choice(f"each number in {column} is one life", time=column, clock="since_last")
            )
    if choices:
        raise ask(
            "The file has both dates and numbers that could measure the lives.",
            choice(f"assets age by the calendar, between the dates in {date}", date=date),
            *choices,
        )
    return False


def is_log(upload: Upload, options: LifetimeOptions, found: DateColumns) -> bool:
    if not found.begins or (options.clock == "since_last" and found.vague_start):
        return False
    return not (_lives_between_dates(upload, found) or _ages_beside_dates(upload, options, found))
