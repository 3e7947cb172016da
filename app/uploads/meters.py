"""The layout in which an asset has several rows, each with an age or a reading of its meter."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from app.tables.cells import terms
from app.tables.column import Column
from app.tables.dates import holds_dates, read_dates
from app.tables.questions import Choice, ask, choice
from app.uploads import ages, assets, counts, events, names
from app.uploads.events import OPEN, Entries, Log
from app.uploads.headers import RUNNING_TOTALS
from app.uploads.options import LifetimeOptions
from app.uploads.roles import Upload
from app.uploads.service_dates import emptied
from app.uploads.vocabulary import Said
from engine.core.arrays import Array, Flags, Integers
from engine.core.errors import InvalidInput, invalid
from engine.jobs.fitting.records import MAX_ROWS, Lifetimes

_GAPS = terms("between tbf gap interarrival")
_BEYOND_CHANCE, _UNLIKELY = math.log(1000), math.log(20)


class MeterShape:
    """How far the rows of each asset look like readings of a meter that runs on."""

    def __init__(self, unit: Integers, time: Array, said: Integers) -> None:
        self.entries = entries = Entries.of(unit, time, said, np.arange(unit.size))
        listed = np.argsort(unit, kind="stable")
        steps = np.diff(time[listed])[np.diff(unit[listed]) == 0]
        self.ordered = not ((steps < 0).any() and (steps > 0).any())
        self.sorted_whole = not ((np.diff(time) < 0).any() and (np.diff(time) > 0).any())
        sizes = np.bincount(unit)
        # The logarithm of the odds against that order, if the ages were separate lives.
        self.order_odds = self.ordered * sum(
            math.lgamma(size + 1) * times for size, times in enumerate(np.bincount(sizes)) if times
        )
        is_open = entries.among(*OPEN)
        on_top = entries.time == entries.time[entries.last][entries.unit]
        ends = np.bincount(entries.unit, is_open & on_top)
        self.classes = np.mean(ends[sizes > 1] > 1) >= 0.5 if (sizes > 1).any() else True
        """Several units that were suspended together are no single asset."""
        self.open_within = bool((is_open & ~on_top).any())
        self.closed = bool((ends == 1).all())
        """Each asset's greatest age, and only one row of that age, is not a failure."""
        opens = np.maximum(np.bincount(entries.unit, is_open), 1)
        self.closing_odds = float(np.log(sizes / opens).sum()) if self.closed else 0
        self.ended = self.closed and bool((entries.said[entries.last] == Said.END).all())

    @property
    def possible(self) -> bool:
        return not self.classes and (self.ordered or self.closed or not self.open_within)

    @property
    def certain(self) -> bool:
        return self.ended or self.closing_odds > _BEYOND_CHANCE * (1 if self.ordered else 2)


def _counts_since_last(column: Column) -> bool:
    return bool(
        column.words & _GAPS or ("since" in column.words and column.words & {"last", "previous"})
    )


def _read_rows(upload: Upload, options: LifetimeOptions) -> tuple[Array, Integers]:
    time, marked, before = ages.read_bounded(upload, upload.read()["time"])
    upload.clock.refuse(before, "is only a bound, which a history cannot hold. Give the age")
    said = events.read_meanings(upload, options, np.zeros_like(marked))
    return time, np.where(marked, Said.SUSPENDED, said)


def _shapes(
    upload: Upload, options: LifetimeOptions
) -> Iterator[tuple[Column | None, MeterShape, bool]]:
    """For each column that could name the assets: the shape, and whether it is headed so."""
    found = [(c, u, h) for h in (True, False) for c, u in assets.repeating(upload, h).items()]
    alone = not upload.free(assets.is_headed_as_asset) and upload.is_open("unit")
    totalled = upload.clock.words & RUNNING_TOTALS
    if not (found or (alone and (totalled or upload.free(holds_dates)))):
        return
    with upload.table.quietly():
        try:
            time, said = _read_rows(upload, options)
        except InvalidInput:
            # The same fault, or the same question, comes up when each row is read by itself.
            return
    if "count" in upload.chosen:
        # Several units that are suspended in one row are no single asset.
        (count,) = upload.peek(upload.chosen["count"])
        if ((count > 1) & (said != Said.FAILURE)).any():
            return
    for column, unit, headed in found:
        # Stretches of one life, each with its entry, are right as records.
        if "entry" not in upload.chosen or np.bincount(unit, said == Said.FAILURE).max() > 1:
            splits = names.by_place(upload, unit).values() if headed else ()
            for each in (unit, *splits):
                yield column, MeterShape(each, time, said), headed
    if alone and time.size > 2:
        one = np.zeros(time.size, np.int64)
        days, whole = _event_dates(upload), MeterShape(one, time, said)
        dated = days is not None and np.unique(days).size > 3
        if (dated and days is not None and not _falls_with_dates(one, time, days).any()) or (
            totalled and whole.ordered
        ):
            yield None, whole, True


def _in_doubt(column: Column | None, shape: MeterShape, headed: bool, clock: Column) -> bool:
    if not shape.possible:
        return False
    if shape.certain or (headed and not ages.is_headed_as_lives(clock)):
        return True
    if headed:
        return shape.order_odds > _UNLIKELY or (
            shape.closed and shape.ordered and not shape.open_within
        )
    # With no header to go by, chance must not make a history of an ordinary list.
    needed = _UNLIKELY / 2 if column and assets.is_likely(column) else _BEYOND_CHANCE
    closes = not ages.is_headed_as_lives(clock) and shape.closing_odds > needed
    in_order = not (shape.sorted_whole or (shape.open_within and needed == _BEYOND_CHANCE))
    return closes or (in_order and shape.order_odds > needed + _UNLIKELY)


def _clock_choices(column: Column | None, shape: MeterShape, clock: Column) -> list[Choice]:
    unit, whose = ({"unit": column}, f"each {column}") if column else ({}, "one asset")
    choices = [
        choice(f"{clock} is the age of {whose}, running on from new", **unit, clock="cumulative"),
        choice(f"{clock} starts again after each event of {whose}", **unit, clock="since_last"),
    ]
    if shape.entries.look_like_inspections():
        when = "each row is an inspection, and a failure came since the one before"
        choices.append(choice(when, **unit, clock="inspections"))
    return choices


def choose_clock(upload: Upload, options: LifetimeOptions) -> str | None:
    """What an asset's several ages are, with its column chosen. None if each row stands alone."""
    clock = upload.clock
    if options.clock:
        if upload.is_open("unit") and not upload.offer(
            "unit", list(assets.repeating(upload, True))
        ):
            others = upload.free(assets.is_headed_as_asset) or list(assets.repeating(upload, False))
            if others and options.clock != "since_last":
                offered = (choice(f"{each} names them", unit=each) for each in others[:5])
                one = choice("all rows are of one asset", unit="none")
                raise upload.missing("unit", "assets with several rows", *offered, one)
        return options.clock
    if _counts_since_last(clock):
        return None
    shapes = list(_shapes(upload, options))
    doubts = [each for each in shapes if _in_doubt(*each, clock)]
    if not doubts:
        if headed := [column for column, shape, headed in shapes if headed and not shape.classes]:
            upload.table.note(
                f"{headed[0]} repeats, and each row was read as one life. For a test of trend, "
                "set clock=since_last."
            )
        return None
    totalled = bool(clock.words & RUNNING_TOTALS)
    sure = [
        column
        for column, shape, headed in doubts
        if shape.certain or (totalled and headed and shape.order_odds > _UNLIKELY)
        if headed or not shape.open_within
        if column and not (ages.is_headed_as_lives(clock) or shape.entries.look_like_inspections())
    ]
    if len(set(sure)) == 1:
        upload.offer("unit", sure[:1])
        return "cumulative"
    shown = {column: shape for column, shape, _ in doubts[:3]}
    choices = [c for column, shape in shown.items() for c in _clock_choices(column, shape, clock)]
    named = doubts[0][0]
    raise ask(
        f"Column {named} repeats its names, so the rows may be histories of assets."
        if named
        else f"The ages in {clock} may be the history of one asset.",
        *choices,
        choice("each row is a unit of its own", unit="none"),
    )


def _event_dates(upload: Upload) -> Array | None:
    """The days in the file's column of dates, if it has one that is clear."""
    named = [upload.chosen[role] for role in ("start", "date") if role in upload.chosen]
    dated = upload.free(holds_dates)
    own = [column for column in dated if not upload.roles["start"].match(column.header)]
    for column in (named or own)[:1]:
        upload.read(column)
        with upload.table.quietly(), suppress(InvalidInput):
            return read_dates(upload.table, [emptied(column)])[0]
    return None


def _falls_with_dates(unit: Integers, time: Array, days: Array) -> Flags:
    """Whether each row's age is below that of its asset's row of the date before."""
    order, falls = np.lexsort((time, days, unit)), np.zeros(unit.size, bool)
    same, later = np.diff(unit[order]) == 0, np.diff(days[order]) > 0
    falls[order[1:]] = same & later & (np.diff(time[order]) < 0)
    return falls


def _repeated(upload: Upload, entries: Entries) -> Entries:
    """With each failure as often as its row counts it."""
    if "count" not in upload.chosen:
        return entries
    count, failed = counts.read_counts(upload, "count")[entries.row], entries.among(Said.FAILURE)
    column = upload.chosen["count"].taken(entries.row.tolist())
    column.refuse(
        ~failed & (count > 1), "counts several units in one asset's history. Set count=none"
    )
    if count[failed].sum() > MAX_ROWS:
        raise invalid(f"Column {column} counts more than {MAX_ROWS:,} events. Fit fewer assets.")
    return entries.only(np.repeat(np.arange(failed.size), np.where(failed, count, 1).astype(int)))


def read_history(upload: Upload, options: LifetimeOptions, clock: str) -> Log:
    """Ages that run on from new."""
    assets = names.read_units(upload)
    time, said = _read_rows(upload, options)
    unit = names.numbered(assets)
    if (days := _event_dates(upload)) is not None:
        upload.clock.refuse(
            _falls_with_dates(unit, time, days),
            "is less than at an earlier date. If the meter was changed, add the old one's reading",
        )
    read = _repeated(upload, Entries.of(unit, time, said, np.arange(time.size)))
    unknown = np.full(read.unit[-1] + 1, np.nan)
    since = unknown.copy()
    if "entry" in upload.chosen:
        np.fmin.at(since, read.unit, ages.read_ages(upload, upload.chosen["entry"], 0)[read.row])
    if clock == "inspections":
        return Log(assets, read, np.zeros_like(unknown), since, unknown)
    entries = events.settle_renewals(upload, options, read)
    # A last row that is neither a failure nor a renewal shows how long the asset was watched.
    watched = ~entries.among(Said.FAILURE, Said.RENEWAL) | read.among(Said.SUSPENDED)
    until = np.where(watched, entries.time, np.nan)[entries.last]
    upload.table.note(f"{upload.clock} was read as each asset's age, running on from new.")
    return Log(assets, entries, np.zeros_like(unknown), since, until)


def _order_in_time(upload: Upload, unit: Integers, lives: Lifetimes) -> Integers | None:
    """Each asset's lives by a column of dates, or else as listed, unless that is by length."""
    if (days := _event_dates(upload)) is not None:
        return np.lexsort((days, unit))
    if MeterShape(unit, lives.time, np.full(unit.size, Said.FAILURE)).order_odds > _UNLIKELY:
        return None
    listed = Entries(unit, lives.time, lives.failed.astype(np.int64), np.arange(unit.size))
    listed = listed.only(np.argsort(unit, kind="stable"))
    # The life that is still running is the latest. If it always comes first, the list runs back.
    several = ~(listed.first & listed.last)
    backwards = not listed.said[listed.first & several].any() and listed.said[listed.last].any()
    return np.lexsort((-np.arange(unit.size), unit)) if backwards else listed.row


def joined_lives(upload: Upload, lives: Lifetimes) -> Log | None:
    """Each asset's lives, one for each row, laid end to end. None if they cannot be."""
    assets = names.read_units(upload)
    unit = names.numbered(assets)
    whole = (lives.count == 1) & (lives.last_working == lives.time) & (lives.entry == 0)
    whole &= (lives.time > 0) | ~lives.failed
    order = _order_in_time(upload, unit, lives) if whole.all() else None
    if order is None:
        upload.table.note("The rows show no whole lives in their order, so trend was not tested.")
        return None
    said = np.where(lives.failed, Said.FAILURE, Said.RENEWAL)
    entries = Entries(unit, lives.time, said, np.arange(unit.size)).only(order)
    parts = np.split(entries.time, np.flatnonzero(entries.first)[1:])
    said = np.where(entries.last & entries.among(Said.RENEWAL), Said.END, entries.said)
    entries = entries._replace(time=np.concatenate(list(map(np.cumsum, parts))), said=said)
    unknown = np.full(len(parts), np.nan)
    return Log(assets, entries, np.zeros_like(unknown), unknown, unknown)
