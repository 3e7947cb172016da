"""What a job gives beyond its result: tables, decisions and the report."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import chain, islice

from anyio import from_thread, to_thread
from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, StreamingResponse
from pydantic_core import to_json

from app.api.shared.answers import kind_has, model_answer, page_answer
from app.api.shared.describe import gives, json_body, listing, refusals, text_answer
from app.api.shared.inputs import OwnedJob, file_status, parse_body, parse_query, store_of
from app.api.shared.models import TableQuery
from app.api.shared.problems import NO_RESULT, WRONG_KIND, Refusal
from app.formats.flat_tables import FlatTable, flat_cases, flat_policy
from app.formats.json_input import read_json
from app.formats.table_files import TABLE_FILES
from app.reports import render_report
from app.reports.shared.page import CONTENT_SECURITY_POLICY
from engine.jobs import catalog
from engine.jobs.solution import SolvedJob
from worker.jobs.errors import BadCursor
from worker.jobs.record import JobRecord, case_batches
from worker.jobs.store import JobStore

MAX_CASE_PAGE_BYTES = 32 * 2**20
MAX_POLICY_PAGE_CELLS = 2_000_000

router = APIRouter(
    prefix="/v1/jobs/{id}", tags=["Results"], responses=refusals(401, 403, 404, 409, 503)
)

_TABLES = {name: kind.policy_holds for name, kind in catalog.kinds().items() if kind.open_policy}
_DECIDING = {name: kind.decisions for name, kind in catalog.kinds().items() if kind.decisions}
_DECISIONS = [forms.answer.__name__ for forms in _DECIDING.values()]
_READINGS = json_body("Today's readings.", *(each.request.__name__ for each in _DECIDING.values()))


@router.get(
    "/policy",
    summary="Get the policy table",
    description=" ".join(f"For a `{name}`, {holds}." for name, holds in _TABLES.items()),
    **listing("A page of rows, or the whole table as CSV or xlsx.", "PolicyPage", TableQuery),
)
async def get_policy(request: Request, job: OwnedJob) -> Response:
    query = parse_query(request, TableQuery)
    _require_kind(job, kind_has(job, "open_policy"), "policy table")
    require_result(job)

    def read() -> Response:
        table = kept_open(store_of(request), job).policy()
        if query.format != "json":
            return _file_answer(request, flat_policy(table), query.format, job)
        start = _position(query.cursor, table.size)
        limit = min(query.limit, MAX_POLICY_PAGE_CELLS // len(table.columns))
        rows = table.rows(start, start + limit)
        return page_answer(map(to_json, rows), _cursor(start + len(rows), table.size))

    return await to_thread.run_sync(read)


@router.post(
    "/decisions",
    summary="Ask what to replace now",
    description=f"Looks today's readings up in a solved `{'` or `'.join(_DECIDING)}`. "
    "Asking renews the job's `expires_at`, so a policy that is in use is kept.",
    **gives("A decision for each reading.", *_DECISIONS, body=_READINGS),
)
async def get_decisions(request: Request, job: OwnedJob) -> Response:
    _require_kind(job, kind_has(job, "decisions"), "decisions on readings")
    require_result(job)
    store = store_of(request)

    def decide(body: bytes) -> Response:
        return model_answer(kept_open(store, job).decide(read_json(body)))

    response = await parse_body(request, decide)
    await store.renew(job)
    return response


@router.get(
    "/cases",
    summary="Get a sweep's cases",
    **listing("A page of cases, or all of them as CSV or xlsx.", "CasePage", TableQuery),
)
async def get_cases(request: Request, job: OwnedJob) -> Response:
    """Each case with its levels and its whole result. A file has the sweep's `outputs` in place of
    the result. Cases can be read while the sweep runs, and after it was cancelled."""
    query = parse_query(request, TableQuery)
    _require_kind(job, job.case_count > 0, "cases")

    def read() -> Response:
        if query.format != "json":
            cases = flat_cases(open_job(store_of(request), job))
            return _file_answer(request, cases, query.format, job)
        start = _position(query.cursor, job.case_count)
        items, size = [], 0
        for document in _case_documents(store_of(request), job, start, start + query.limit):
            items.append(document)
            size += len(document)
            if size >= MAX_CASE_PAGE_BYTES:
                break
        return page_answer(items, _cursor(start + len(items), job.case_count))

    return await to_thread.run_sync(read)


@router.get(
    "/report", summary="Get the report", responses={200: text_answer("The page.", "text/html")}
)
async def get_report(request: Request, job: OwnedJob) -> Response:
    """One self-contained HTML page with the recommendation, plots, tables and inputs. Open it in a
    browser, print it, or save it and send it on."""
    _require_kind(job, job.kind in catalog.KIND_NAMES, "report in this release")
    require_result(job)

    def render() -> Response:
        page = render_report(open_job(store_of(request), job))
        return HTMLResponse(page, headers={"Content-Security-Policy": CONTENT_SECURITY_POLICY})

    # Plotting holds the interpreter, so reports take turns and leave room for other requests.
    return await to_thread.run_sync(render, limiter=request.app.state.reports)


def _require_kind(job: JobRecord, fits: bool, what: str) -> None:
    if not fits:
        detail = f"A job of kind {job.kind} has no {what}. Its `links` show what it has."
        raise Refusal(WRONG_KIND, detail)


def require_result(job: JobRecord) -> None:
    if job.status == "succeeded":
        return
    remedy = {
        "failed": "The job has failed; its `error` says why.",
        "cancelled": "The job was cancelled. Post its scenario again.",
    }.get(job.status, f"The job is {job.status}. Get it with 'Prefer: wait=60' until it ends.")
    raise Refusal(NO_RESULT, remedy)


def open_job(store: JobStore, job: JobRecord) -> SolvedJob:
    """A stored job. This and its methods block, so they are for worker threads."""
    scenario = catalog.parse(json.loads(from_thread.run(store.scenario, job)))
    stored = from_thread.run(store.result, job)
    # A later release may have added fields without a new stored format.
    result = stored and catalog.get(job.kind).result.model_validate_json(stored, extra="ignore")
    cases = partial(_case_documents, store, job, 0, job.case_count)
    return SolvedJob(scenario, result, partial(store.read_part, job), cases)


def kept_open(store: JobStore, job: JobRecord) -> SolvedJob:
    """A job that has succeeded, kept between requests, since a large one takes a second to open."""
    # Only its expiry can still change.
    return _recently_opened(store, replace(job, expires_at=None))


_recently_opened = lru_cache(maxsize=4)(open_job)


def _case_documents(store: JobStore, job: JobRecord, start: int, stop: int) -> Iterator[bytes]:
    for first, end in case_batches(start, min(stop, job.case_count)):
        yield from from_thread.run(store.cases, job, first, end)


def _position(cursor: str | None, size: int) -> int:
    if cursor is None:
        return 0
    if not re.fullmatch("[0-9]{1,18}", cursor) or int(cursor) >= size:
        raise BadCursor
    return int(cursor)


def _cursor(position: int, size: int) -> str | None:
    return str(position) if position < size else None


def _file_answer(request: Request, table: FlatTable, format: str, job: JobRecord) -> Response:
    pieces = TABLE_FILES[format].write(table)
    # The first rows are read before the status is sent, while a failure can still be told.
    first = list(islice(pieces, 2))
    return StreamingResponse(
        chain(first, pieces),
        file_status(request, format),
        media_type=TABLE_FILES[format].media_type,
        headers={"Content-Disposition": f'attachment; filename="{table.name}-{job.id}.{format}"'},
    )
