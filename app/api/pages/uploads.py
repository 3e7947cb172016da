"""A spreadsheet's way to a job. As in /v1, the file is the body and its settings are the query."""

from fastapi import Request, Response

from app.api.pages.shared import page, page_router, run
from app.api.shared.access import Owner
from app.api.shared.inputs import parse_body, settings_of
from app.api.shared.problems import NOT_FOUND, Refusal
from app.uploads import READERS
from app.web.uploads import UploadForm
from engine.core.errors import InvalidInput
from engine.core.schema import Scenario
from engine.jobs import catalog

router = page_router()


def _view(request: Request, kind: str) -> UploadForm:
    if kind not in READERS:
        raise Refusal(NOT_FOUND, "There is no such upload. The first page lists them all.")
    return UploadForm(kind, READERS[kind], request.query_params.multi_items())


@router.get("/upload")
async def upload_page(request: Request, owner: Owner, kind: str = "") -> Response:
    return page(request, "upload", view=_view(request, kind))


@router.post("/upload")
async def read_upload(request: Request, owner: Owner, kind: str = "", do: str = "") -> Response:
    view = _view(request, kind)
    verb, _, name = do.partition(" ")
    view.form.change(verb, name)
    options = view.options()

    def act(body: bytes) -> Response | Scenario:
        if options and do == "run":
            try:
                scenario = view.reader.read(body, options)
            except InvalidInput:
                pass  # The preview says why.
            else:
                catalog.require_within_limits(scenario, settings_of(request).job_memory_mb)
                return scenario
        if options and body:
            view.look_at(body, options)
        return page(request, "upload", view=view)

    outcome = await parse_body(request, act)
    return outcome if isinstance(outcome, Response) else await run(request, owner, outcome)
