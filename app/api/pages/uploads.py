"""A spreadsheet's way to a job. As in /v1, the file is the body and its settings are the query."""

from contextlib import suppress

from fastapi import Request, Response

from app.api.pages.shared import page, page_router, run
from app.api.routes.fits import FILE_KINDS, plan_reader_for
from app.api.shared.access import Owner
from app.api.shared.inputs import parse_body, settings_of, store_of
from app.api.shared.problems import NOT_FOUND, Refusal
from app.registers import RegisterOptions
from app.uploads import READERS
from app.web.questions import words_for
from app.web.uploads import UploadForm
from engine.core.errors import InvalidInput
from engine.core.schema import Scenario
from engine.jobs import catalog

_FITS_OFFERED = 30

router = page_router()


async def _view(request: Request, owner: str, kind: str) -> UploadForm:
    if kind not in FILE_KINDS:
        raise Refusal(NOT_FOUND, "There is no such upload. The first page lists them all.")
    view = UploadForm(kind, FILE_KINDS[kind], request.query_params.multi_items())
    for name in READERS if view.reader.options is RegisterOptions else ():
        fits, _ = await store_of(request).page(
            owner, status="succeeded", kind=f"{name}_fit", limit=_FITS_OFFERED
        )
        for job in fits:
            title = (job.name or words_for(job.kind).title)[:60]
            view.fits[job.id] = f"{title} ({job.created_at:%Y-%m-%d %H:%M} UTC)"
    return view


@router.get("/upload")
async def upload_page(request: Request, owner: Owner, kind: str = "") -> Response:
    return page(request, "upload", view=await _view(request, owner, kind))


@router.post("/upload")
async def read_upload(request: Request, owner: Owner, kind: str = "") -> Response:
    view = await _view(request, owner, kind)
    options = view.options()
    if isinstance(options, RegisterOptions):
        view.reader = await plan_reader_for(request, owner, options)

    def act(body: bytes) -> Response | Scenario:
        scenario = None
        if options and view.action == "run":
            # The preview says why a file is refused.
            with suppress(InvalidInput):
                scenario = view.reader.read(body, options)
        if scenario:
            catalog.require_within_limits(scenario, settings_of(request).job_memory_mb)
            return scenario
        if options and body:
            view.look_at(body, options)
        return page(request, "upload", view=view)

    outcome = await parse_body(request, act)
    return outcome if isinstance(outcome, Response) else await run(request, owner, outcome)
