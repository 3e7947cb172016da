"""The HTTP service, put together from its routes."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial
from importlib.metadata import version
from operator import attrgetter

from anyio import CapacityLimiter
from fastapi import FastAPI, Response
from fastapi_offline import FastAPIOffline

from app.api import openapi, pages
from app.api.routes import fits, jobs, results, service
from app.api.shared.access import BrowserGuard
from app.api.shared.addressing import HeadAsGet, PathPrefix
from app.api.shared.problems import install_handlers
from worker.jobs.settings import Settings
from worker.jobs.store import JobStore

_SWAGGER_UI = {
    "validatorUrl": None,
    "displayRequestDuration": True,
    "showExtensions": False,
    "showCommonExtensions": False,
    # Colouring a page of a policy table would freeze the browser.
    "syntaxHighlight": False,
    # Open, the list of schemas takes seconds to work out before the page responds.
    "defaultModelsExpandDepth": 0,
    "oauth2RedirectUrl": None,
}


def create_app(settings: Settings | None = None) -> FastAPI:
    """The service, with the environment's settings unless others are given."""
    app = FastAPIOffline(
        title="maintopt",
        version=version("maintopt"),
        redoc_url=None,
        lifespan=_lifespan,
        default_response_class=Response,
        generate_unique_id_function=attrgetter("name"),
        swagger_ui_parameters=_SWAGGER_UI,
    )
    app.state.settings = settings = settings or Settings.from_environment()
    app.openapi = cache(partial(openapi.build_document, app))  # type: ignore[method-assign]
    # A request meets the last of these first.
    app.add_middleware(HeadAsGet)
    app.add_middleware(PathPrefix, settings.root_path)
    app.add_middleware(BrowserGuard, settings.allowed_origins)
    install_handlers(app)
    for router in (jobs.all_jobs, jobs.one_job, jobs.estimates, results.router, fits.router):
        app.include_router(router)
    for router in (service.router, *pages.ROUTERS):
        app.include_router(router)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.large_bodies = CapacityLimiter(1)
    app.state.reports = CapacityLimiter(1)
    async with JobStore(app.state.settings).running() as store:
        app.state.store = store
        yield
