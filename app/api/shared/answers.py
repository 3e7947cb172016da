"""Jobs and pages as responses. Stored JSON is passed through, never parsed and written again."""

from collections.abc import Iterable

from fastapi import Request, Response
from pydantic import BaseModel
from pydantic_core import to_json

from app.api.shared.inputs import idempotency_key, store_of, wait_seconds
from app.api.shared.models import JobLinks, JobProgress, JobSummary
from engine.core.schema import Scenario
from engine.jobs import catalog
from worker.jobs.errors import StoreAway
from worker.jobs.record import JobRecord

JSON = "application/json"


def model_answer(model: BaseModel) -> Response:
    return Response(model.model_dump_json(), media_type=JSON)


def page_answer(items: Iterable[bytes], next_cursor: str | None) -> Response:
    content = b'{"items":[%b],"next_cursor":%b}' % (b",".join(items), to_json(next_cursor))
    return Response(content, media_type=JSON)


def kind_has(job: JobRecord, what: str) -> bool:
    """Whether that field of the job's `Kind` is set. A later release's kind has none here."""
    return job.kind in catalog.KIND_NAMES and bool(getattr(catalog.get(job.kind), what))


def summarise(request: Request, job: JobRecord) -> JobSummary:
    path = _path(request, job)
    links = JobLinks(
        self=path,
        scenario=f"{path}/scenario",
        report=f"{path}/report",
        policy=f"{path}/policy" if kind_has(job, "open_policy") else None,
        decisions=f"{path}/decisions" if kind_has(job, "decisions") else None,
        cases=f"{path}/cases" if job.case_count else None,
    )
    progress = JobProgress(fraction=job.fraction, message=job.message)
    # The other fields are the record's own.
    return JobSummary.model_validate(
        vars(job) | {"progress": progress, "links": links}, extra="ignore"
    )


async def job_answer(request: Request, job: JobRecord) -> Response:
    result = await store_of(request).result(job)
    summary = summarise(request, job).model_dump_json().encode()
    response = Response(b'%b,"result":%b}' % (summary[:-1], result or b"null"), media_type=JSON)
    if not job.finished:
        response.headers["Retry-After"] = "1"
    return response


async def awaited_job_answer(request: Request, job: JobRecord) -> Response:
    """The job, after waiting for its end as long as the client prefers."""
    return await job_answer(request, await store_of(request).wait(job, wait_seconds(request)))


async def submit(request: Request, owner: str, scenario: Scenario, body_digest: str) -> Response:
    """Store and queue a job, and answer as every route that creates one does."""
    stored = await store_of(request).create(owner, scenario, idempotency_key(request), body_digest)
    try:
        response = await awaited_job_answer(request, stored)
    except StoreAway:
        # The job is stored. Told 503, the client would post it a second time.
        if stored.finished:
            raise
        response = await job_answer(request, stored)
    response.status_code = 202 if "Retry-After" in response.headers else 201
    response.headers["Location"] = _path(request, stored)
    return response


def _path(request: Request, job: JobRecord) -> str:
    return f"{request.scope.get('root_path', '')}/v1/jobs/{job.id}"
