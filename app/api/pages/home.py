"""The first page, the list of jobs, and the style and script of all pages."""

from fastapi import Request, Response

from app.api.pages.shared import go_to, page, page_router
from app.api.shared.access import Owner, owner_of_request
from app.api.shared.inputs import store_of
from app.api.shared.problems import NO_KEY, NOT_FOUND, Refusal
from app.web.page import ASSETS
from app.web.questions import all_questions

_RECENT_JOBS, _JOBS_ON_A_PAGE = 8, 50

router = page_router()


@router.get("/")
async def first_page(request: Request) -> Response:
    """It needs no key, so that it can say how to give one."""
    try:
        owner = await owner_of_request(request)
    except Refusal as refusal:
        if refusal.type is not NO_KEY:
            raise
        return page(request, "home", questions=all_questions(), owner=None, jobs=[])
    jobs, _ = await store_of(request).page(owner, limit=_RECENT_JOBS)
    return page(request, "home", questions=all_questions(), owner=owner, jobs=jobs)


@router.get("/sign-in")
async def sign_in(request: Request, owner: Owner) -> Response:
    """The browser asks for the key, and then sends it with every page."""
    return go_to(request, "")


@router.get("/jobs")
async def job_list(request: Request, owner: Owner, cursor: str | None = None) -> Response:
    jobs, older = await store_of(request).page(owner, limit=_JOBS_ON_A_PAGE, cursor=cursor)
    return page(request, "jobs", jobs=jobs, older=older)


@router.get("/static/{name}")
async def asset(name: str) -> Response:
    if name not in ASSETS:
        raise Refusal(NOT_FOUND, "There is no such file.")
    media_type, content = ASSETS[name]
    return Response(content, media_type=media_type)
