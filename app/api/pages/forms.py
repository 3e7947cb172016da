"""The form of each kind of job."""

from anyio import to_thread
from fastapi import Request, Response

from app.api.pages.shared import page, page_router, posted, run
from app.api.shared.access import Owner
from app.api.shared.inputs import parse_body, settings_of
from app.formats.json_input import read_json
from app.web.forms.draft import Draft
from app.web.forms.form import Form
from app.web.scenarios import ScenarioForm, as_file, shape_for
from engine.core.schema import Scenario

router = page_router()


@router.get("/new")
async def new_form(request: Request, owner: Owner, kind: str = "", example: str = "") -> Response:
    def show() -> Response:
        view = ScenarioForm.of_example(kind, example, settings_of(request).job_memory_mb)
        return page(request, "form", view=view)

    return await to_thread.run_sync(show)


@router.post("/new")
async def change_form(request: Request, owner: Owner, kind: str = "") -> Response:
    """`do` is the button that was pressed."""

    def act(body: bytes) -> Response | Scenario:
        typed = dict(fields := posted(body))
        form = Form(shape_for(kind), Draft.posted(fields), typed.get("decimal", ""))
        view = ScenarioForm(kind, form, settings_of(request).job_memory_mb)
        verb, _, name = typed.get("do", "").partition(" ")
        if verb == "run" and (scenario := view.scenario()):
            return scenario
        if verb == "check" and view.scenario():
            form.notice = "Nothing is missing. It is ready to run."
        # An unfinished scenario can be saved too, as long as nothing typed is lost.
        if verb == "download" and form.accepted(lambda _: True):
            saved = {"Content-Disposition": f'attachment; filename="{kind}.json"'}
            return Response(as_file(view.document), media_type="application/json", headers=saved)
        if verb == "enlarge" and view.larger_kind:
            view = view.as_larger_kind()
        if name:
            view.change(verb, name)
        return page(request, "form", view=view)

    outcome = await parse_body(request, act)
    return outcome if isinstance(outcome, Response) else await run(request, owner, outcome)


@router.post("/load")
async def load_form(request: Request, owner: Owner) -> Response:
    def show(body: bytes) -> Response:
        view = ScenarioForm.of_file(read_json(body), settings_of(request).job_memory_mb)
        view.origin = "Loaded from your file."
        return page(request, "form", view=view)

    return await parse_body(request, show)
