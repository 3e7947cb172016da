"""Creating, following and ending jobs."""

import hashlib
import json

from fastapi import APIRouter, Request, Response

from app.api.shared import describe
from app.api.shared.access import Owner
from app.api.shared.answers import (
    JSON,
    awaited_job_answer,
    job_answer,
    model_answer,
    submit,
    summarise,
)
from app.api.shared.describe import answer, operation
from app.api.shared.inputs import (
    JobId,
    OwnedJob,
    idempotency_key,
    parse_body,
    parse_query,
    settings_of,
    store_of,
)
from app.api.shared.models import JobPage, JobQuery
from app.api.shared.problems import bad_cursor
from app.formats.json_input import read_json
from engine.core.schema import Scenario
from engine.jobs import catalog
from worker.jobs import BadCursor

router = APIRouter(prefix="/v1", tags=["Jobs"])

_SCENARIO = describe.json_body(
    "A scenario, told apart by `kind`. It is read as JSON in UTF-8 or UTF-16, whatever the "
    "Content-Type.",
    "Scenario",
)


@router.post("/jobs", summary="Post a scenario", **describe.job_creation(_SCENARIO))
async def create_job(request: Request, owner: Owner) -> Response:
    """Checks the scenario and queues it. Once the answer is 202 the job ends with a result or a
    stated failure, whatever restarts in between."""
    retryable = idempotency_key(request) is not None

    def accept(body: bytes) -> tuple[Scenario, str]:
        document = read_json(body)
        scenario = catalog.parse(document)
        catalog.require_within_limits(scenario, settings_of(request).job_memory_mb)
        # A retry may space the body, or order its keys, in another way.
        canonical = json.dumps(document, sort_keys=True) if retryable else ""
        return scenario, hashlib.sha256(canonical.encode()).hexdigest()

    return await submit(request, owner, *await parse_body(request, accept))


@router.get(
    "/jobs/{id}",
    summary="Get a job",
    **operation(
        {200: answer("The job. `Retry-After` while unfinished.", "Job", describe.RETRY_AFTER)},
        [404, 503],
        inputs=[describe.PREFER],
    ),
)
async def get_job(request: Request, job: OwnedJob) -> Response:
    """Its status and progress, and its result or error once it has ended."""
    return await awaited_job_answer(request, job)


@router.get(
    "/jobs",
    summary="List jobs",
    **operation(
        {200: answer("A page of jobs.", "JobPage")}, [422, 503], inputs=describe.query(JobQuery)
    ),
)
async def list_jobs(request: Request, owner: Owner) -> Response:
    """Your jobs, newest first, without their results."""
    query = parse_query(request, JobQuery)
    try:
        jobs, next_cursor = await store_of(request).page(owner, **query.model_dump())
    except BadCursor:
        raise bad_cursor() from None
    items = [summarise(request, job) for job in jobs]
    return model_answer(JobPage(items=items, next_cursor=next_cursor))


@router.get(
    "/jobs/{id}/scenario",
    summary="Get a job's scenario",
    **operation({200: answer("The scenario.", "Scenario")}, [404, 503]),
)
async def get_scenario(request: Request, job: OwnedJob) -> Response:
    """The scenario as accepted, with its defaults filled in. It can be posted again, within the
    body limit."""
    return Response(await store_of(request).scenario(job), media_type=JSON)


@router.post(
    "/jobs/{id}/cancel",
    summary="Cancel a job",
    **operation({200: answer("The job.", "Job")}, [404, 503]),
)
async def cancel_job(request: Request, owner: Owner, job_id: JobId) -> Response:
    """Stops the job and keeps its record. A job that has ended stays as it is."""
    return await job_answer(request, await store_of(request).cancel(owner, job_id))


@router.delete(
    "/jobs/{id}",
    summary="Delete a job",
    **operation({204: {"description": "The job is gone."}}, [404, 503]),
)
async def delete_job(request: Request, owner: Owner, job_id: JobId) -> Response:
    """Stops the job, and removes it with its result and tables."""
    await store_of(request).delete(owner, job_id)
    return Response(status_code=204)


@router.post(
    "/estimates",
    summary="Check and size a scenario",
    **operation({200: answer("The scenario is valid.", "Estimate")}, [], body=_SCENARIO),
)
async def estimate_job(request: Request, owner: Owner) -> Response:
    """Validates a scenario, and says how large it is and whether it is within the limits. Nothing
    is queued."""

    def estimate(body: bytes) -> catalog.Estimate:
        return catalog.estimate(catalog.parse(read_json(body)), settings_of(request).job_memory_mb)

    return model_answer(await parse_body(request, estimate))
