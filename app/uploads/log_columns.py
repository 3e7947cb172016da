"""Finds the columns of a log of events or work orders."""

from app.tables import dates
from app.tables.cells import is_figure, terms
from app.tables.column import Column
from app.tables.questions import COLUMN, ask, choice
from app.uploads import assets, counts, status
from app.uploads.headers import CAUSE_WORDS, CLASS_WORDS, GONE, MACHINES
from app.uploads.log_shape import BEGINS, FINISHES, DateColumns, is_log
from app.uploads.options import LifetimeOptions
from app.uploads.roles import Upload, either
from app.uploads.service_dates import is_dated
from app.uploads.vocabulary import CANCELLED, WORKFLOW, Said, said, token
from engine.core.errors import invalid

_KINDS = terms("type kind category activity action art")


def _choose_asset(upload: Upload, installed: bool) -> None:
    if not upload.is_open("unit") or upload.offer("unit", list(assets.repeating(upload, True))):
        return
    single = upload.free(assets.is_headed_as_asset)
    if installed and upload.offer("unit", single[:1]):
        return
    others = [
        choice(f"{c} names the assets", unit=c) for c in list(assets.repeating(upload, False))[:5]
    ]
    if single and not others:
        raise ask(
            f"No name in {single[0]} has two rows, so the file shows no time between failures. A "
            "life needs the date at which its unit was installed: add a column of those.",
            choice("a column holds them", start=COLUMN),
            choice("all rows are of one asset", unit="none"),
        )
    raise ask(
        "The rows seem to be events, but no column is headed as the asset.",
        *(others or [choice("a column names the assets", unit=COLUMN)]),
        choice("all rows are of one asset", unit="none"),
    )


def _choose_kind_of_event(upload: Upload) -> None:
    def tells(column: Column) -> bool:
        kinds = {said(cell) for cell in set(column.sample) if len(str(cell)) > 1}
        return bool(kinds & {Said.FAILURE, Said.PLANNED, Said.RENEWAL}) and few(column)

    def few(column: Column) -> bool:
        return len(set(column.sample)) <= 30 and not dates.holds_dates(column)

    def typed(column: Column) -> bool:
        of_asset = column.words & (MACHINES | CLASS_WORDS - _KINDS - {"service"} | CAUSE_WORDS)
        return bool(column.words & _KINDS) and not of_asset and few(column)

    def of_workflow(column: Column) -> bool:
        return any(token(cell) in WORKFLOW | CANCELLED - {"can"} for cell in set(column.sample))

    def may_be_status(column: Column) -> bool:
        figures = is_dated(column) or (column.mostly(is_figure) and not few(column))
        return not (figures or of_workflow(column) or counts.numbers_the_rows(column))

    worded = upload.free(tells)
    upload.offer(
        "failed",
        [column for column in worded if typed(column) or status.is_worded(column)]
        or upload.matching("failed", status.is_clear)
        or upload.free(typed)
        or worded
        or upload.matching("failed", may_be_status),
    )
    if upload.is_open("failed"):
        status.require_no_hidden_status(upload, lambda column: not of_workflow(column))


def choose_log(upload: Upload, options: LifetimeOptions) -> bool:
    """True, with the columns chosen, if each row is an event at a date."""
    if options.time or options.after or "date" in upload.declined:
        return False
    if (date := upload.chosen.get("date")) and not (
        is_dated(date) or dates.holds_dates_or_serials(date)
    ):
        raise invalid(f"Column {date} holds no dates. For ages, set time={date}.")
    found = DateColumns(upload)
    if "date" not in upload.chosen:
        if not is_log(upload, options, found):
            return False
        if len(found.begins) > 1:
            choices = either("date", found.begins)
            choices.append(choice("each row is a life between two dates", start=COLUMN, end=COLUMN))
            raise ask("Several columns could hold the date of each event.", *choices)
    # The dates that were named for a life's two ends turn out to be those of a job.
    for role in "start", "end":
        if upload.chosen.get(role) is found.begins[0]:
            del upload.chosen[role]
    upload.offer("date", found.begins[:1])
    upload.offer(
        "start", [column for column in found.installed if column not in upload.chosen.values()]
    )
    alike = [c for c in found.finishes if c.words - FINISHES == upload.clock.words - BEGINS]
    if upload.is_open("end") and len(alike or found.finishes) > 1:
        none = choice("repairs take no time to speak of", end="none")
        raise ask(
            "Several columns could hold the end of each job.", *either("end", found.finishes), none
        )
    upload.offer("end", alike or found.finishes)
    upload.offer("retired", upload.free(lambda c: c.words & (GONE | {"removed"}) and is_dated(c)))
    upload.find("observed_until", dates.holds_dates)
    upload.find("entry", dates.holds_dates)
    if "count" in upload.chosen:
        raise invalid("Each row of a log is one event. Leave out count.")
    _choose_asset(upload, "start" in upload.chosen)
    if upload.is_open("failed"):
        _choose_kind_of_event(upload)
    return True
