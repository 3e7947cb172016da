"""Fit jobs from CSV and xlsx files."""

import hashlib
from collections.abc import Callable
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

from app.api.shared import describe
from app.api.shared.access import Owner
from app.api.shared.answers import submit
from app.api.shared.inputs import parse_body, parse_query, settings_of
from app.uploads import DegradationOptions, LifetimeOptions, read_degradation, read_lifetime
from engine.core.schema import Scenario
from engine.jobs import catalog

router = APIRouter(prefix="/v1/fits", tags=["Fits"], responses=describe.refusals(401, 403, 503))

_FILE = {
    "description": "A CSV, TSV or xlsx file, as saved. With curl, use `--data-binary @FILE`.",
    "required": True,
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}


def _add_route(
    name: str, what: str, table: str, model: type[BaseModel], read: Callable[[bytes, Any], Scenario]
) -> None:
    @router.post(
        f"/{name}",
        name=f"fit_{name}",
        summary=f"Fit {what} from a file",
        description=f"Creates a `{name}_fit` job from a table of {table}. Columns are found by "
        "their usual names, so try it with no parameter first: a refusal names the one to set. The "
        "result's `source` says which column was read as what.",
        **describe.job_creation(_FILE, describe.query(model)),
    )
    async def fit(request: Request, owner: Owner) -> Response:
        options = parse_query(request, model)
        given = options.model_dump_json(exclude_defaults=True)

        def accept(body: bytes) -> tuple[Scenario, str]:
            scenario = read(body, options)
            catalog.require_within_limits(scenario, settings_of(request).job_memory_mb)
            # The same file, read with other options or on the other route, is another job.
            digest = hashlib.sha256(body)
            digest.update(f"{scenario.kind} {given}".encode())
            return scenario, digest.hexdigest()

        return await submit(request, owner, *await parse_body(request, accept))


_add_route("lifetime", "lifetimes", "failures and suspensions", LifetimeOptions, read_lifetime)
_add_route("degradation", "wear", "inspection readings", DegradationOptions, read_degradation)
