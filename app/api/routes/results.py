"""What a job gives beyond its result: tables, decisions and the report."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from anyio import to_thread
from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, StreamingResponse
from pydantic_core import to_json

from app.api import describe
from app.api.answers import has_policy, model_answer, page_answer, takes_readings
from app.api.describe import answer, operation, table_answer
from app.api.inputs import OwnedJob, parse_body, parse_query, store_of
from app.api.models import TableQuery
from app.api.problems import bad_cursor
from app.api.stored import StoredJob, paged_policy, require_kind, require_result
from app.csv_output import cases_csv, policy_csv
from app.json_input import read_json
from app.reports import render_report
from app.reports.shared.page import CONTENT_SECURITY_POLICY
from engine.core.validation import validate
from engine.jobs.catalog import KIND_NAMES
from engine.jobs.replacement.decisions import DecisionRequest
from worker.jobs import JobRecord

MAX_CASE_PAGE_BYTES = 32 * 2**20
MAX_POLICY_PAGE_CELLS = 2_000_000

router = APIRouter(prefix="/v1/jobs/{id}", tags=["Results"])

_TABLE_QUERY = describe.query(TableQuery)
_READINGS = describe.json_body(
    "Today's readings.",
    "DecisionRequest",
    {
        "two_pumps": {
            "summary": "Two readings of the two pumps of the first example",
            "value": {"readings": [{"pump": [4, 0]}, {"pump": [1, 2]}]},
        }
    },
)


@router.get(
    "/policy",
    summary="Get the policy table",
    **operation(
        {200: table_answer("A page of rows, or the whole table as CSV.", "PolicyPage")},
        [404, 409, 422, 503],
        inputs=_TABLE_QUERY,
    ),
)
async def get_policy(request: Request, job: OwnedJob) -> Response:
    """For a `replacement_policy`, what to replace in each state. For a `maintenance_program`, each
    component's decision and cost."""
    query = parse_query(request, TableQuery)
    require_kind(job, has_policy(job), "policy table")
    require_result(job)

    def read() -> Response:
        table = paged_policy(store_of(request), job)
        if query.format == "csv":
            return _csv_answer(policy_csv(table), "policy", job)
        start = _position(query.cursor, table.size)
        limit = min(query.limit, MAX_POLICY_PAGE_CELLS // len(table.columns))
        rows = table.rows(start, start + limit)
        return page_answer(map(to_json, rows), _cursor(start + len(rows), table.size))

    return await to_thread.run_sync(read)


@router.post(
    "/decisions",
    summary="Ask what to replace now",
    **operation(
        {200: answer("A decision for each reading.", "Decisions")}, [404, 409, 503], body=_READINGS
    ),
)
async def get_decisions(request: Request, job: OwnedJob) -> Response:
    """Looks today's readings up in a solved `replacement_policy`. Asking renews the job's
    `expires_at`, so a policy that is in use is kept."""
    require_kind(job, takes_readings(job), "decisions on readings")
    require_result(job)
    store = store_of(request)

    def decide(body: bytes) -> Response:
        readings = validate(DecisionRequest, read_json(body))
        return model_answer(StoredJob(store, job).policy().decide(readings))

    response = await parse_body(request, decide)
    await store.renew(job)
    return response


@router.get(
    "/cases",
    summary="Get a sweep's cases",
    **operation(
        {200: table_answer("A page of cases, or all of them as CSV.", "CasePage")},
        [404, 409, 422, 503],
        inputs=_TABLE_QUERY,
    ),
)
async def get_cases(request: Request, job: OwnedJob) -> Response:
    """Each case with its levels and its whole result. The CSV has the sweep's `outputs` in place of
    the result. Cases can be read while the sweep runs, and after it was cancelled."""
    query = parse_query(request, TableQuery)
    require_kind(job, job.case_count > 0, "cases")

    def read() -> Response:
        stored = StoredJob(store_of(request), job)
        if query.format == "csv":
            return _csv_answer(cases_csv(stored.scenario(), stored.cases()), "cases", job)
        start = _position(query.cursor, job.case_count)
        items, size = [], 0
        for document in stored.case_documents(start, start + query.limit):
            items.append(document)
            size += len(document)
            if size >= MAX_CASE_PAGE_BYTES:
                break
        return page_answer(items, _cursor(start + len(items), job.case_count))

    return await to_thread.run_sync(read)


@router.get(
    "/report",
    summary="Get the report",
    **operation(
        {
            200: {
                "description": "The page.",
                "content": {"text/html": {"schema": {"type": "string"}}},
            }
        },
        [404, 409, 503],
    ),
)
async def get_report(request: Request, job: OwnedJob) -> Response:
    """One self-contained HTML page with the recommendation, plots, tables and inputs. Open it in a
    browser, print it, or save it and send it on."""
    require_kind(job, job.kind in KIND_NAMES, "report in this release")
    require_result(job)

    def render() -> Response:
        stored = StoredJob(store_of(request), job)
        scenario, result = stored.scenario(), stored.result()
        page = render_report(
            scenario,
            result,
            policy=stored.policy(scenario, result),
            cases=stored.cases() if job.case_count else None,
        )
        return HTMLResponse(page, headers={"Content-Security-Policy": CONTENT_SECURITY_POLICY})

    # Plotting holds the interpreter, so reports take turns and leave room for other requests.
    return await to_thread.run_sync(render, limiter=request.app.state.reports)


def _position(cursor: str | None, size: int) -> int:
    if cursor is None:
        return 0
    if not re.fullmatch("[0-9]{1,18}", cursor) or int(cursor) >= size:
        raise bad_cursor()
    return int(cursor)


def _cursor(position: int, size: int) -> str | None:
    return str(position) if position < size else None


def _csv_answer(pieces: Iterator[bytes], table: str, job: JobRecord) -> Response:
    # The first rows are read before the status is sent, while a failure can still be told.
    first = list(islice(pieces, 2))
    return StreamingResponse(
        chain(first, pieces),
        media_type="text/csv",
        headers={"Content-Disposition": f'attachment; filename="{table}-{job.id}.csv"'},
    )
