"""Fit jobs from CSV and xlsx files."""

import hashlib
from collections.abc import Callable
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

from app import uploads
from app.api.shared import describe
from app.api.shared.access import Owner
from app.api.shared.answers import submit
from app.api.shared.inputs import parse_body, parse_query, settings_of
from app.uploads import DegradationOptions, LifetimeOptions
from engine.core.schema import Scenario
from engine.jobs import catalog

router = APIRouter(prefix="/v1/fits", tags=["Fits"])

_FILE = {
    "description": "A CSV, TSV or xlsx file, as saved. With curl, use `--data-binary @FILE`.",
    "required": True,
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}


@router.post(
    "/lifetime",
    summary="Fit lifetimes from a file",
    **describe.job_creation(_FILE, describe.query(LifetimeOptions)),
)
async def fit_lifetime(request: Request, owner: Owner) -> Response:
    """Creates a `lifetime_fit` job from a table of failures and suspensions. Columns are found by
    their usual names, so try it with no parameter first: a refusal names the one to set. The
    result's `source` says which column was read as what."""
    return await _fit(request, owner, LifetimeOptions, uploads.read_lifetime)


@router.post(
    "/degradation",
    summary="Fit wear from a file",
    **describe.job_creation(_FILE, describe.query(DegradationOptions)),
)
async def fit_degradation(request: Request, owner: Owner) -> Response:
    """Creates a `degradation_fit` job from a table of inspection readings. Columns are found by
    their usual names, so try it with no parameter first: a refusal names the one to set. The
    result's `source` says which column was read as what."""
    return await _fit(request, owner, DegradationOptions, uploads.read_degradation)


async def _fit(
    request: Request, owner: str, model: type[BaseModel], read: Callable[[bytes, Any], Scenario]
) -> Response:
    options = parse_query(request, model)

    def accept(body: bytes) -> tuple[Scenario, str]:
        scenario = read(body, options)
        catalog.require_within_limits(scenario, settings_of(request).job_memory_mb)
        # The same file, read with other options or on the other route, is another job.
        digest = hashlib.sha256(body)
        digest.update(f"{scenario.kind} {options.model_dump_json(exclude_defaults=True)}".encode())
        return scenario, digest.hexdigest()

    return await submit(request, owner, *await parse_body(request, accept))
