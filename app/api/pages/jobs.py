"""A job's page, and the ways on from it."""

import json
from functools import partial

from anyio import to_thread
from fastapi import Request, Response

from app.api.pages.shared import go_to, page, page_router, posted, run
from app.api.routes.results import kept_open, open_job, require_result
from app.api.shared.access import Owner
from app.api.shared.answers import kind_has, summarise
from app.api.shared.inputs import JobId, OwnedJob, parse_body, settings_of, store_of
from app.api.shared.problems import NOT_FOUND, WRONG_KIND, Refusal
from app.web.fitted import usable_models, what_is_left
from app.web.readings import ReadingsForm, takes_readings
from app.web.report import report_on_page
from app.web.scenarios import ScenarioForm, as_document, costs_in, off_by_half
from engine.core.schema import Scenario
from engine.jobs import catalog
from engine.jobs.solution import SolvedJob
from worker.jobs.record import JobRecord

_PAUSE_SECONDS = 1

router = page_router("/jobs/{id}")


@router.get("")
async def job_page(request: Request, job: OwnedJob) -> Response:
    store = store_of(request)
    if "wait" in request.query_params:
        job = await store.wait(job, _PAUSE_SECONDS)
    show = partial(page, request, job=job, links=summarise(request, job).links)
    if job.status != "succeeded" or job.kind not in catalog.KIND_NAMES:
        return show("job", is_unattended=job.status == "queued" and not await store.workers())

    def show_result() -> Response:
        solved = open_job(store, job)
        return show(
            "result",
            report=report_on_page(solved),
            models=usable_models(solved.scenario, solved.result),
            has_groups=bool(getattr(solved.result, "groups", None)),
            costs=list(costs_in(solved.scenario)),
            takes_readings=kind_has(job, "decisions") and takes_readings(solved.scenario),
        )

    return await to_thread.run_sync(show_result, limiter=request.app.state.reports)


@router.post("/cancel")
async def cancel(request: Request, owner: Owner, job_id: JobId) -> Response:
    job = await store_of(request).cancel(owner, job_id)
    return go_to(request, f"jobs/{job.id}")


@router.post("/delete")
async def delete(request: Request, owner: Owner, job_id: JobId) -> Response:
    await store_of(request).delete(owner, job_id)
    return go_to(request, "jobs")


@router.get("/change")
async def change(request: Request, job: OwnedJob) -> Response:
    stored = await store_of(request).scenario(job)

    def show() -> Response:
        document = as_document(catalog.parse(json.loads(stored)))
        view = ScenarioForm.holding(document, settings_of(request).job_memory_mb)
        view.origin = "These are the inputs of your earlier job, which stays as it is."
        return page(request, "form", view=view)

    return await to_thread.run_sync(show)


@router.get("/use")
async def use_model(request: Request, job: OwnedJob, model: str = "", to: str = "") -> Response:
    require_result(job)

    def show() -> Response:
        fit = open_job(store_of(request), job)
        models = {str(at): each for at, each in enumerate(usable_models(fit.scenario, fit.result))}
        if model not in models or to not in models[model].scenarios:
            raise Refusal(NOT_FOUND, "This job has no such model. Choose one on its page.")
        view = ScenarioForm.holding(models[model].scenarios[to], settings_of(request).job_memory_mb)
        view.origin = what_is_left(models[model], view.form, fit.result)
        return page(request, "form", view=view)

    return await to_thread.run_sync(show)


@router.post("/what-if")
async def what_if(request: Request, owner: Owner, job: OwnedJob) -> Response:
    stored = await store_of(request).scenario(job)

    def accept(body: bytes) -> Scenario:
        cost = dict(posted(body)).get("cost", "")
        study = catalog.parse(off_by_half(catalog.parse(json.loads(stored)), cost))
        catalog.require_within_limits(study, settings_of(request).job_memory_mb)
        return study

    return await run(request, owner, await parse_body(request, accept))


@router.api_route("/readings", methods=["GET", "POST"])
async def readings(request: Request, job: OwnedJob) -> Response:
    require_result(job)

    def show(body: bytes) -> Response:
        typed = dict(posted(body))
        view = ReadingsForm(_policy(request, job), typed)
        if typed.get("do") == "new":
            view.fill_with_new()
        elif typed.get("do") == "decide":
            view.decide()
        return page(request, "readings", job=job, view=view)

    response = await parse_body(request, show)
    if request.method == "POST":
        await store_of(request).renew(job)
    return response


def _policy(request: Request, job: JobRecord) -> SolvedJob:
    solved = kept_open(store_of(request), job) if kind_has(job, "decisions") else None
    if not (solved and takes_readings(solved.scenario)):
        raise Refusal(WRONG_KIND, "This job takes no readings here. Its page shows what it offers.")
    return solved
