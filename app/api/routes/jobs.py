"""Creating, following and ending jobs."""

import hashlib
import json

from fastapi import APIRouter, Request, Response

from app.api.shared import answers, describe
from app.api.shared.access import Owner
from app.api.shared.describe import answer, gives, listing, operation, refusals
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
from app.formats.json_input import read_json
from engine.core.schema import Scenario
from engine.jobs import catalog

all_jobs = APIRouter(prefix="/v1/jobs", tags=["Jobs"], responses=refusals(401, 403, 503))
one_job = APIRouter(prefix="/v1/jobs/{id}", tags=["Jobs"], responses=refusals(401, 403, 404, 503))
estimates = APIRouter(prefix="/v1/estimates", tags=["Jobs"], responses=refusals(401, 403))

_SCENARIO = describe.json_body(
    "A scenario, told apart by `kind`. It is read as JSON in UTF-8 or UTF-16, whatever the "
    "Content-Type.",
    "Scenario",
)
_JOB = answer("The job. `Retry-After` while unfinished.", "Job", headers=describe.RETRY_AFTER)


@all_jobs.post("", summary="Post a scenario", **describe.job_creation(_SCENARIO))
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

    return await answers.submit(request, owner, *await parse_body(request, accept))


@all_jobs.get("", summary="List jobs", **listing("A page of jobs.", "JobPage", JobQuery))
async def list_jobs(request: Request, owner: Owner) -> Response:
    """Your jobs, newest first, without their results."""
    query = parse_query(request, JobQuery)
    jobs, next_cursor = await store_of(request).page(owner, **query.model_dump())
    items = [answers.summarise(request, job) for job in jobs]
    return answers.model_answer(JobPage(items=items, next_cursor=next_cursor))


@one_job.get("", summary="Get a job", **operation({200: _JOB}, [describe.PREFER]))
async def get_job(request: Request, job: OwnedJob) -> Response:
    """Its status and progress, and its result or error once it has ended."""
    return await answers.awaited_job_answer(request, job)


@one_job.get("/scenario", summary="Get a job's scenario", **gives("The scenario.", "Scenario"))
async def get_scenario(request: Request, job: OwnedJob) -> Response:
    """The scenario as accepted, with its defaults filled in. It can be posted again, within the
    body limit."""
    return Response(await store_of(request).scenario(job), media_type=answers.JSON)


@one_job.post("/cancel", summary="Cancel a job", **gives("The job.", "Job"))
async def cancel_job(request: Request, owner: Owner, job_id: JobId) -> Response:
    """Stops the job and keeps its record. A job that has ended stays as it is."""
    return await answers.job_answer(request, await store_of(request).cancel(owner, job_id))


@one_job.delete("", summary="Delete a job", **operation({204: {"description": "The job is gone."}}))
async def delete_job(request: Request, owner: Owner, job_id: JobId) -> Response:
    """Stops the job, and removes it with its result and tables."""
    await store_of(request).delete(owner, job_id)
    return Response(status_code=204)


@estimates.post(
    "",
    summary="Check and size a scenario",
    **gives("The scenario is valid.", "Estimate", body=_SCENARIO),
)
async def estimate_job(request: Request, owner: Owner) -> Response:
    """Validates a scenario, and says how large it is and whether it is within the limits. Nothing
    is queued."""

    def estimate(body: bytes) -> catalog.Estimate:
        return catalog.estimate(catalog.parse(read_json(body)), settings_of(request).job_memory_mb)

    return answers.model_answer(await parse_body(request, estimate))
