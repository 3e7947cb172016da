"""The routes for operators. They show no job, and need no key."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from app.api.routes.metrics import Metrics
from app.api.shared.answers import model_answer
from app.api.shared.describe import answer, refusal, text_answer
from app.api.shared.inputs import store_of
from app.api.shared.models import Health, Readiness
from app.api.shared.problems import NO_WORKER, Refusal

router = APIRouter(tags=["Service"], responses={403: refusal(403)})


@router.get("/", include_in_schema=False)
async def lead_to_the_pages(request: Request) -> Response:
    return RedirectResponse(request.scope.get("root_path", "") + "/ui/")


@router.get("/healthz", summary="Is the API alive?", responses={200: answer("It is.", "Health")})
async def get_health() -> Response:
    """Answers as long as this process runs, even while Redis is away."""
    return model_answer(Health(status="ok"))


@router.get(
    "/readyz",
    summary="Can jobs run?",
    responses={
        200: answer("They can.", "Readiness"),
        503: refusal(503, "Redis does not answer, or no worker does."),
    },
)
async def get_readiness(request: Request) -> Response:
    """Whether Redis and at least one worker answer."""
    workers = await store_of(request).workers()
    if not workers:
        raise Refusal(
            NO_WORKER,
            "Redis answers, but no worker does yet. Jobs are accepted, and wait for one. "
            "If none is starting, run `maintopt worker` with the same MAINTOPT_REDIS_URL.",
        )
    return model_answer(Readiness(status="ready", workers=workers))


@router.get(
    "/metrics",
    summary="Get Prometheus metrics",
    responses={200: text_answer("Prometheus text format.", "text/plain"), 503: refusal(503)},
)
async def get_metrics(request: Request) -> Response:
    """Queue depth, jobs by kind and status, durations and recoveries. The figures are the whole
    service's, so every API process gives the same."""
    figures = await store_of(request).figures()
    return Response(generate_latest(Metrics(figures)), media_type=CONTENT_TYPE_PLAIN_0_0_4)
