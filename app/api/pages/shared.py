"""What the pages' routes share: their answers, their refusals as pages, and posted forms."""

from collections.abc import Callable, Coroutine
from typing import Any
from urllib.parse import parse_qsl

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from fastapi.routing import APIRoute

from app.api.shared.inputs import settings_of, store_of
from app.api.shared.problems import UNREADABLE, Refusal, as_refusal
from app.web.page import HEADERS, render
from engine.core.errors import MaintoptError
from engine.core.schema import Scenario

_MOST_INPUTS = 50_000


def page(request: Request, template: str, **values: Any) -> Response:
    return HTMLResponse(render(template, settings_of(request).root_path, **values), headers=HEADERS)


def go_to(request: Request, path: str) -> Response:
    return RedirectResponse(f"{settings_of(request).root_path}/ui/{path}", 303)


async def run(request: Request, owner: str, scenario: Scenario) -> Response:
    job = await store_of(request).create(owner, scenario)
    return go_to(request, f"jobs/{job.id}")


def posted(body: bytes) -> list[tuple[str, str]]:
    try:
        text = body.decode(errors="replace")
        return parse_qsl(text, keep_blank_values=True, max_num_fields=_MOST_INPUTS)
    except ValueError:
        detail = f"The form has over {_MOST_INPUTS:,} inputs. Load the scenario as a file."
        raise Refusal(UNREADABLE, detail) from None


class _PageRoute(APIRoute):
    """Words a refusal as a page, with the status and the headers that the API would give."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        answer = super().get_route_handler()

        async def answer_or_refuse(request: Request) -> Response:
            try:
                return await answer(request)
            except (Refusal, MaintoptError) as failure:
                refusal = as_refusal(failure)
                shown = page(request, "problem", problem=refusal.type, detail=str(refusal))
                return refusal.as_answer(shown)

        return answer_or_refuse


def page_router(prefix: str = "") -> APIRouter:
    return APIRouter(prefix=f"/ui{prefix}", route_class=_PageRoute, include_in_schema=False)
