"""The parts from which a route's OpenAPI description is put together.

Routes read their own input and pass stored JSON through, so FastAPI cannot infer these.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from app.api.shared.inputs import MAX_IDEMPOTENCY_KEY, MAX_WAIT_SECONDS
from app.api.shared.models import TableQuery
from app.api.shared.problems import MEDIA_TYPE
from app.formats.options import parameters

Spec = dict[str, Any]
"""A part of the OpenAPI document."""

_REFUSALS = {
    400: "The body cannot be read.",
    401: "The service has API keys, and no valid one was sent.",
    403: "The request comes from a page on another site.",
    404: "No such job: unknown, expired, deleted or another owner's.",
    409: "The job has no result yet, or this route is not for its kind.",
    413: "The body is over `MAINTOPT_MAX_BODY_MB`.",
    422: "The input is not valid, or the job is too large to solve. See `errors`.",
    429: "The queue is full.",
    503: "Redis is away or full. Accepted jobs are kept.",
}


def _header(description: str, type: str = "string") -> Spec:
    return {"description": description, "schema": {"type": type}}


RETRY_AFTER = {"Retry-After": _header("Seconds to wait before asking again.", "integer")}
_LOCATION = {"Location": _header("The job's path.")}

PREFER = {
    "name": "Prefer",
    "in": "header",
    "description": "`wait=N` holds the answer until the job ends or N seconds pass. "
    f"More than {MAX_WAIT_SECONDS} counts as {MAX_WAIT_SECONDS}.",
    "schema": {"type": "string"},
    "example": f"wait={MAX_WAIT_SECONDS}",
}
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Your own unique text, such as a UUID, that makes retrying safe. The same key "
    "with the same body gives the same job; with another body it gives 422.",
    "schema": {"type": "string", "maxLength": MAX_IDEMPOTENCY_KEY},
}


def schema(names: str) -> Spec:
    """A reference to the named schema, or to any of several whose names a space separates."""
    first, *more = ({"$ref": f"#/components/schemas/{name}"} for name in names.split())
    return {"anyOf": [first, *more]} if more else first


def answer(description: str, name: str, headers: Spec | None = None) -> Spec:
    """A JSON response with the named schema."""
    content = {"application/json": {"schema": schema(name)}}
    return {"description": description, "content": content, "headers": headers or {}}


def text_answer(description: str, media_type: str) -> Spec:
    return {"description": description, "content": {media_type: {"schema": {"type": "string"}}}}


def refusal(status: int, description: str | None = None) -> Spec:
    return {
        "description": description or _REFUSALS[status],
        "content": {MEDIA_TYPE: {"schema": schema("Problem")}},
        "headers": RETRY_AFTER if status in (429, 503) else {},
    }


def json_body(description: str, name: str) -> Spec:
    content = {"application/json": {"schema": schema(name)}}
    return {"description": description, "required": True, "content": content}


def query(model: type[BaseModel]) -> list[Spec]:
    return [
        {"name": p.name, "in": "query", "description": p.description, "schema": p.schema}
        for p in parameters(model)
    ]


def operation(
    answers: Mapping[int, Spec],
    refusals: Sequence[int],
    *,
    inputs: Sequence[Spec] = (),
    body: Spec | None = None,
) -> Spec:
    """The arguments of a route's decorator. The first of `answers` is the usual one."""
    statuses = {401, 403, *refusals, *((400, 413, 422) if body else ())}
    extra: Spec = {"parameters": list(inputs)} if inputs else {}
    if body:
        extra["requestBody"] = body
    return {
        "status_code": next(iter(answers)),
        "responses": {**answers, **{status: refusal(status) for status in sorted(statuses)}},
        "openapi_extra": extra,
    }


def job_creation(body: Spec, inputs: Sequence[Spec] = ()) -> Spec:
    """The `operation` of a route that creates a job."""
    answers = {
        202: answer("The job is stored, and will run.", "Job", _LOCATION | RETRY_AFTER),
        201: answer("The job has ended already. Its `status` says how.", "Job", _LOCATION),
        404: refusal(404, "The job was deleted while this request waited for it."),
    }
    return operation(answers, [429, 503], inputs=[*inputs, PREFER, _IDEMPOTENCY_KEY], body=body)


def table_reading(description: str, name: str) -> Spec:
    """The `operation` of a route that gives a page as JSON, or the whole table as CSV."""
    described = answer(description, name)
    described["content"] |= text_answer(description, "text/csv")["content"]
    return operation({200: described}, [404, 409, 422, 503], inputs=query(TableQuery))
