"""Turns the rows of assets' histories, by meter or by date, into a scenario's events."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from app.tables.cells import RawCell, text_of
from app.tables.column import Column, row_list
from app.tables.questions import Blank, OpenQuestion, ask, choice
from app.uploads import names, splits, status
from app.uploads.headers import CAUSE_WORDS, GONE
from app.uploads.options import LifetimeOptions
from app.uploads.roles import Upload
from app.uploads.vocabulary import INTERVAL, LEFT, Said, is_flag, said, token
from engine.core.arrays import Array, Flags, Integers
from engine.core.validation import listed
from engine.jobs.fitting.records import Lifetimes

_EVENTS = {Said.START: "start", Said.FAILURE: "failure", Said.RENEWAL: "renewal", Said.END: "end"}
OPEN = Said.SUSPENDED, Said.LOOKED_AT, Said.RUNNING, Said.END
"""What a row says that is neither a failure nor a renewal."""
_SECONDS = 86_400
_FEWEST_GAPS = 5
_LONG_FIRST_GAP = 10


class Entries(NamedTuple):
    """What happened to which asset, and when: in order of asset, then time."""

    unit: Integers
    time: Array
    said: Integers
    row: Integers

    @classmethod
    def of(cls, unit: Integers, time: Array, said: Integers, row: Integers) -> "Entries":
        return cls(unit, time, said, row).only(np.lexsort((said, time, unit)))

    def only(self, kept: Flags | Integers) -> "Entries":
        return Entries(self.unit[kept], self.time[kept], self.said[kept], self.row[kept])

    def plus(self, *more: "Entries") -> "Entries":
        return Entries.of(*(np.concatenate(parts) for parts in zip(self, *more, strict=True)))

    def among(self, *meanings: Said) -> Flags:
        return np.isin(self.said, meanings)

    @property
    def first(self) -> Flags:
        return np.diff(self.unit, prepend=-1) != 0

    @property
    def last(self) -> Flags:
        return np.roll(self.first, -1)

    def marks(self, time: Array, meaning: Said) -> "Entries":
        """An entry for each asset that has a time, tied to the asset's last row."""
        last = self.only(self.last)
        marks = Entries(last.unit, time, np.full(time.size, meaning), last.row)
        return marks.only(~np.isnan(time))

    def look_like_inspections(self) -> bool:
        """Whether assets are seen working before they fail, and none works again afterwards."""
        failed = self.among(Said.FAILURE)
        follows = ~self.first & np.roll(failed, 1)
        checked = ~self.last & self.among(Said.RUNNING, Said.SUSPENDED, Said.LOOKED_AT)
        return bool(checked.any() and failed.any() and not (follows & ~failed).any())


def read_meanings(upload: Upload, options: LifetimeOptions, eventless: Flags) -> Integers:
    """What each row says. A value that `failed_value` leaves over may be any kind of work."""
    table, column = upload.table, upload.chosen.get("failed")
    if column is None:
        return np.where(eventless, Said.LOOKED_AT, Said.FAILURE)
    values = list(dict.fromkeys(column.cells))
    column.refuse_values(
        [
            cell
            for cell in values
            if token(cell) in LEFT | INTERVAL and options.clock != "inspections"
        ],
        "is a failure at an unknown age, which a history cannot hold. Set clock=inspections",
    )
    listed_apart = status.given_cells(table, column, "renewed_value", options.renewed_value)
    listed_apart |= status.given_cells(table, column, "ended_value", options.ended_value)
    meanings: dict[RawCell, Said] = {}
    if options.failed_value:
        failing = status.given_cells(table, column, "failed_value", options.failed_value)
        for cell in values:
            meaning = said(cell)
            # These may mean a failure, and so end a history only if they are left over.
            if token(cell) in GONE:
                meaning = Said.END
            elif meaning is None or meaning is Said.FAILURE:
                meaning = Said.SUSPENDED
            meanings[cell] = Said.FAILURE if cell in failing else meaning
    elif column is upload.chosen.get("mode") and "date" not in upload.chosen:
        sound = status.without_a_mode(column)
        meanings = {cell: Said.SUSPENDED if cell in sound else Said.FAILURE for cell in values}
    elif _names_causes(column, upload):
        meanings = {cell: Said.FAILURE for cell in values if text_of(cell)}
    else:
        unknown = {cell for cell in listed_apart if said(cell) is None and not is_flag(cell)}
        meanings = status.usual_meanings(table, column, bool(options.failed), unknown)
        meanings |= dict.fromkeys(unknown, Said.SUSPENDED)
    status.refuse_empty(column, ~column.among(meanings) & ~eventless)
    codes = np.array([meanings.get(cell, Said.LOOKED_AT) for cell in values], np.int64)
    return codes[names.numbered(column.cells)]


def _names_causes(column: Column, upload: Upload) -> bool:
    """Whether a log's column such as 'Failure' says what failed in each row, and not whether."""
    values = [cell for cell in set(column.cells) if text_of(cell)]
    unknown = all(said(cell) is None and len(text_of(cell)) > 1 for cell in values)
    plain = not any(is_flag(cell) or text_of(cell).casefold() == "none" for cell in values)
    headed = column.words & CAUSE_WORDS or column is upload.chosen.get("mode")
    return bool("date" in upload.chosen and headed and unknown and plain)


def _ask_about_work(column: Column, unsure: list[RawCell], at_ends: list[RawCell]) -> OpenQuestion:
    def which(cells: list[RawCell]) -> str | Blank:
        blank = status.some_of(cell if text_of(cell) else "empty" for cell in cells)
        return blank.among[0] if len(cells) == 1 else blank

    choices = [choice("it leaves the asset as new", renewed_value=which(unsure))]
    if last := [cell for cell in unsure if cell in at_ends]:
        choices.append(choice("it takes the asset out of the records", ended_value=which(last)))
    return ask(
        f"Column {column} also holds {listed(list(map(text_of, unsure)))}. What does such a row "
        "stand for?",
        *choices,
        choice("it has no bearing on the asset's life", renewed_value="none"),
    )


def settle_renewals(upload: Upload, options: LifetimeOptions, entries: Entries) -> Entries:
    """With each planned or unexplained entry within a history as a renewal, or as of no effect."""
    column = upload.chosen.get("failed")
    if column is None:
        return entries
    table, meanings = upload.table, entries.said.copy()

    def values(rows: Flags) -> list[RawCell]:
        return list(
            dict.fromkeys(map(column.cells.__getitem__, np.sort(entries.row[rows]).tolist()))
        )

    suspended = entries.among(Said.SUSPENDED)
    within = values(entries.among(Said.PLANNED) | (suspended & ~entries.last))
    at_ends = [cell for cell in values(suspended) if cell not in within]
    # A value that only ever comes last ends a meter. In a log it may be the latest planned work.
    closing = "date" not in upload.chosen or entries.among(*OPEN)[entries.last].all()
    ended = status.given_cells(table, column, "ended_value", options.ended_value)
    unsure = [cell for cell in within + ([] if closing else at_ends) if cell not in ended]
    if unsure and not options.renewed_value:
        raise _ask_about_work(column, unsure, at_ends)
    renewed = status.given_cells(table, column, "renewed_value", options.renewed_value)
    meanings[suspended] = Said.END
    for cells, meaning in (unsure, Said.LOOKED_AT), (renewed, Said.RENEWAL), (ended, Said.END):
        meanings[column.among(cells)[entries.row] & ~entries.among(Said.FAILURE)] = meaning
    for label, kinds in (
        ("failed", [Said.FAILURE]),
        ("renewed", [Said.NEW, Said.RENEWAL]),
        ("the end of observation", [Said.END]),
        ("still in service", [Said.LOOKED_AT, Said.RUNNING]),
    ):
        status.note_meaning(table, label, filter(text_of, values(np.isin(meanings, kinds))))
    return entries._replace(said=meanings)


@dataclass
class Log:
    """Histories on the file's own clock. The arrays have one value for each asset, or NaN."""

    assets: list[str]
    """The name in each row."""
    entries: Entries
    new_at: Array
    since: Array
    until: Array
    days_down: Array | None = field(default=None)
    """For each row."""


def _without_repair_times(upload: Upload, entries: Entries, days_down: Array) -> Entries:
    """On a clock that stands still during a job. A failure within another job is the same stop."""
    stops = entries.among(Said.FAILURE, Said.RENEWAL)
    began = np.round(entries.time * _SECONDS).astype(np.int64)
    ended = began + np.round(np.where(stops, days_down[entries.row], 0) * _SECONDS).astype(np.int64)
    # Each asset is moved beyond the one before, so that one running maximum serves them all.
    apart = entries.unit * (ended.max() + 1)
    free_at = np.where(entries.first, 0, np.roll(np.maximum.accumulate(ended + apart) - apart, 1))
    running = np.cumsum(np.maximum(began - free_at, 0))
    earlier = np.maximum.accumulate(np.where(entries.first, running - began, 0))
    # A planned job may have been done during the stop that a failure caused, but not the reverse.
    during = entries.among(Said.FAILURE) & (began < free_at)
    if during.any():
        numbers = row_list(sorted(upload.clock.row_numbers(entries.row[during].tolist())))
        upload.table.warn(
            "rows_left_out", f"{numbers}: began during another job, so no new failure."
        )
    said = np.where(during, Said.RENEWAL, entries.said)
    return entries._replace(time=(running - earlier) / _SECONDS, said=said)


def _warn_of_late_start(upload: Upload, entries: Entries) -> None:
    first = entries.first & entries.among(Said.FAILURE, Said.RENEWAL)
    later = (entries.among(Said.FAILURE) & ~entries.first).sum()
    if later < _FEWEST_GAPS or not first.any():
        return
    time_after = np.diff(entries.time, prepend=0)[~entries.first].sum()
    if entries.time[first].mean() > _LONG_FIRST_GAP * time_after / later:
        upload.table.warn(
            "first_failures_late",
            "The assets ran far longer to their first failure than between later ones. If earlier "
            "failures went unrecorded, the fit is wrong: set from_new=false. If not, set "
            "from_new=true.",
        )


def as_events(
    upload: Upload, options: LifetimeOptions, log: Log
) -> tuple[dict[str, Any], Integers]:
    """The scenario's fields, and the row of each event."""
    entries, dated = log.entries, "date" in upload.chosen
    first = entries.only(entries.first)
    stated = first.among(Said.NEW)
    new_at = np.where(stated, first.time, log.new_at)
    from_new = options.from_new is not False and not np.isnan(new_at).any()
    if options.from_new and not from_new:
        raise upload.missing("start", "installation dates")
    ended = np.bincount(entries.unit, entries.among(Said.END)) > 0
    marks = [entries.marks(np.where(ended, np.nan, log.until), Said.END)]
    if from_new:
        marks.append(entries.marks(np.where(log.since > new_at, log.since, np.nan), Said.START))
    said = np.where(entries.among(Said.NEW), Said.RENEWAL, entries.said)
    kept = np.isin(said, list(_EVENTS)) & ~(entries.first & entries.among(Said.NEW) & from_new)
    entries = entries._replace(said=said).only(kept).plus(*marks)
    origin = new_at if from_new else np.fmin(first.time, log.since)
    entries = entries._replace(time=entries.time - origin[entries.unit])
    if log.days_down is not None:
        entries = _without_repair_times(upload, entries, log.days_down)
    if dated:
        entries = entries._replace(time=upload.in_unit(entries.time))
    if from_new and options.from_new is None and not stated.all():
        _warn_of_late_start(upload, entries)
    fields = (each.tolist() for each in (entries.row, entries.time, entries.said))
    events = [
        {"unit": log.assets[row], "time": time, "event": _EVENTS[meaning]}
        for row, time, meaning in zip(*fields, strict=True)
    ]
    failed = entries.among(Said.FAILURE)
    names.add_labels(upload, events, entries.row, failed)
    gaps = np.diff(entries.time, prepend=0)
    lives = Lifetimes(gaps, failed, 0 * gaps, np.ones_like(gaps))
    known = ~entries.first & (gaps > 0)
    splits.warn_of_splits(upload, lives.only(known), entries.row[known], entries.unit[known])
    return {"events": events, "from_new": from_new}, entries.row


def first_lives(upload: Upload, entries: Entries, new_at: Array) -> tuple[Lifetimes, Integers]:
    """Each asset's life, if its rows are inspections; and the row in which that ends."""
    over = np.cumsum(entries.among(Said.FAILURE, Said.RENEWAL))
    before = np.concatenate([[0], over[:-1]])
    living = before == np.maximum.accumulate(np.where(entries.first, before, 0))
    if not living.all():
        numbers = row_list(sorted(upload.clock.row_numbers(entries.row[~living].tolist())))
        upload.table.warn("rows_left_out", f"{numbers}: left out, as they follow the asset's life.")
    entries = entries.only(living)
    age = entries.time - new_at[entries.unit]
    age = upload.in_unit(age) if "date" in upload.chosen else age
    after, last = np.where(entries.first, 0, np.roll(age, 1)), entries.last
    lives = Lifetimes(age, entries.among(Said.FAILURE), 0 * age, np.ones_like(age), after)
    upload.table.note("Each failure lies between the inspection that found it and the one before.")
    return lives.only(last), entries.row[last]
