"""Reads a request's body, query and headers, within the limits."""

import re
from collections.abc import Callable, Container
from typing import Annotated, Any, TypeVar

from anyio import to_thread
from fastapi import Depends, Path, Request
from pydantic import BaseModel

from app.api.shared.access import Owner
from app.api.shared.problems import BODY_TOO_LARGE, UNREADABLE, Refusal, bad_parameters
from app.formats.options import option_at, parameters
from engine.core.errors import InvalidInput
from engine.core.validation import printable, validate
from worker.jobs.record import JobRecord
from worker.jobs.settings import Settings
from worker.jobs.store import JobStore

MAX_WAIT_SECONDS = 60
MAX_IDEMPOTENCY_KEY = 255
CSV_AS_203 = "csv-status=203"
FILE_STATUSES = {"csv": 203, "xlsx": 226}
"""Under that preference, the status of each format of a whole table."""

M = TypeVar("M", bound=BaseModel)
T = TypeVar("T")

_LARGE_BODY_BYTES = 2**18
_WAIT = re.compile(r'(?:^|,)\s*wait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)"?\s*(?:$|[,;])', re.IGNORECASE)


def settings_of(request: Request) -> Settings:
    return request.app.state.settings


def store_of(request: Request) -> JobStore:
    return request.app.state.store


JobId = Annotated[str, Path(alias="id", description="The job's `id`.")]


async def _owned_job(request: Request, owner: Owner, job_id: JobId) -> JobRecord:
    return await store_of(request).get(owner, job_id)


OwnedJob = Annotated[JobRecord, Depends(_owned_job)]


async def parse_body(request: Request, parse: Callable[[bytes], T]) -> T:
    """Read the body, whatever its Content-Type, and parse it off the event loop."""
    body = await _read_body(request)
    # Parsed, a body takes many times its size, so large ones take turns and small ones pass them.
    limiter = request.app.state.large_bodies if len(body) > _LARGE_BODY_BYTES else None
    return await to_thread.run_sync(parse, body, limiter=limiter)


async def _read_body(request: Request) -> bytes:
    settings = settings_of(request)
    declared = request.headers.get("content-length", "")
    if declared.isdecimal():
        _require_size(float(declared), settings)
    received = bytearray()
    async for chunk in request.stream():
        received += chunk
        _require_size(len(received), settings)
    body = bytes(received)
    if request.headers.get("content-encoding", "identity").lower() in ("gzip", "deflate", "br"):
        raise Refusal(UNREADABLE, "The body is compressed. Send it without a Content-Encoding.")
    if body.startswith(b"--") and b"content-disposition: form-data" in body[:400].lower():
        raise Refusal(
            UNREADABLE,
            "The body is a form. Send the file itself as the body: with curl, use "
            "--data-binary @FILE in place of -F.",
        )
    return body


def _require_size(size: float, settings: Settings) -> None:
    if size > settings.max_body_bytes:
        raise Refusal(
            BODY_TOO_LARGE,
            f"The body is over the limit of {settings.max_body_mb:g} MB (MAINTOPT_MAX_BODY_MB). "
            "Send less, or ask the operator to raise the limit.",
        )


def parse_query(request: Request, model: type[M], others: Container[str] = ()) -> M:
    """The query as `model`. An empty value is one not given; a misspelt name is refused.

    The parameters in `others` are passed over.
    """
    lists = {parameter.name for parameter in parameters(model) if parameter.is_list}
    given: dict[str, Any] = {}
    for name, value in request.query_params.multi_items():
        if not value or name in others:
            continue
        if name in lists:
            given.setdefault(name, []).append(value)
        elif given.setdefault(name, value) != value:
            raise bad_parameters((printable(name), "is given twice: give it once"))
    try:
        return validate(model, given)
    except InvalidInput as failure:
        faults = [(option_at(at), detail) for at, detail in failure.errors]
        raise bad_parameters(*faults) from None


def wait_seconds(request: Request) -> float:
    """The N of `Prefer: wait=N`. As RFC 7240 asks, what is not understood is ignored."""
    found = _WAIT.search(",".join(request.headers.getlist("prefer")))
    return min(float(found[1]), MAX_WAIT_SECONDS) if found else 0


def file_status(request: Request, format: str) -> int:
    preferred = CSV_AS_203 in ",".join(request.headers.getlist("prefer"))
    return FILE_STATUSES[format] if preferred else 200


def idempotency_key(request: Request) -> str | None:
    key = request.headers.get("idempotency-key", "").strip()
    if len(key) > MAX_IDEMPOTENCY_KEY:
        detail = f"is too long: give at most {MAX_IDEMPOTENCY_KEY} characters, such as a UUID"
        raise bad_parameters(("Idempotency-Key", detail))
    return key or None
