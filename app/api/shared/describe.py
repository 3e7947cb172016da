"""The parts from which a route's OpenAPI description is put together.

Routes read their own input and pass stored JSON through, so FastAPI cannot infer these. A router
lists the refusals that all its routes share.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from app.api.shared.inputs import CSV_AS_203, FILE_STATUSES, MAX_IDEMPOTENCY_KEY, MAX_WAIT_SECONDS
from app.api.shared.problems import MEDIA_TYPE
from app.formats.options import parameters
from app.formats.xlsx_output import XLSX

Spec = dict[str, Any]
"""A part of the OpenAPI document."""

BINARY = {"schema": {"type": "string", "format": "binary"}}

_REFUSALS = {
    400: "The body cannot be read.",
    401: "The service has API keys, and no valid one was sent.",
    403: "The request comes from a page of a site that is not in `MAINTOPT_ALLOWED_ORIGINS`.",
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
_PREFER_203 = {
    "name": "Prefer",
    "in": "header",
    "description": f"With `{CSV_AS_203}`, CSV comes with status 203 and xlsx with 226; without "
    "it, both with 200. A generated client sends it by default, since it tells the formats apart "
    "by the status alone.",
    "schema": {"type": "string", "default": CSV_AS_203},
}
_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Your own unique text, such as a UUID, that makes retrying safe. The same key "
    "with the same body gives the same job; with another body it gives 422.",
    "schema": {"type": "string", "maxLength": MAX_IDEMPOTENCY_KEY},
}


def _content(*names: str, media_type: str = "application/json") -> Spec:
    """JSON in the named schema, or in any of several."""
    first, *more = ({"$ref": f"#/components/schemas/{name}"} for name in names)
    return {media_type: {"schema": {"anyOf": [first, *more]} if more else first}}


def answer(description: str, *names: str, headers: Spec | None = None) -> Spec:
    return {"description": description, "content": _content(*names), "headers": headers or {}}


def text_answer(description: str, media_type: str) -> Spec:
    return {"description": description, "content": {media_type: {"schema": {"type": "string"}}}}


def refusal(status: int, description: str | None = None) -> Spec:
    return {
        "description": description or _REFUSALS[status],
        "content": _content("Problem", media_type=MEDIA_TYPE),
        "headers": RETRY_AFTER if status in (429, 503) else {},
    }


def refusals(*statuses: int) -> dict[int | str, Spec]:
    return {status: refusal(status) for status in statuses}


def json_body(description: str, *names: str) -> Spec:
    return {"description": description, "required": True, "content": _content(*names)}


def query(model: type[BaseModel]) -> list[Spec]:
    return [
        {"name": p.name, "in": "query", "description": p.description, "schema": p.schema}
        for p in parameters(model)
    ]


def operation(
    answers: Mapping[int, Spec], inputs: Sequence[Spec] = (), body: Spec | None = None
) -> Spec:
    """The arguments of a route's decorator. The first of `answers` is the usual one."""
    takes = {"parameters": list(inputs), "requestBody": body}
    return {
        "status_code": next(iter(answers)),
        "responses": {**answers, **(refusals(400, 413, 422) if body else {})},
        "openapi_extra": {key: part for key, part in takes.items() if part},
    }


def gives(description: str, *names: str, body: Spec | None = None) -> Spec:
    """The `operation` of a route that answers in one of the named schemas."""
    return operation({200: answer(description, *names)}, body=body)


def job_creation(body: Spec, inputs: Sequence[Spec] = ()) -> Spec:
    """The `operation` of a route that creates a job."""
    answers = {
        202: answer("The job is stored, and will run.", "Job", headers=_LOCATION | RETRY_AFTER),
        201: answer("The job has ended already. Its `status` says how.", "Job", headers=_LOCATION),
        404: refusal(404, "The job was deleted while this request waited for it."),
        429: refusal(429),
    }
    return operation(answers, [*inputs, PREFER, _IDEMPOTENCY_KEY], body)


def listing(description: str, name: str, model: type[BaseModel]) -> Spec:
    """The `operation` of a route that gives a page as JSON, and perhaps a whole table as a file."""
    page = answer(description, name)
    answers, inputs = {200: page, 422: refusal(422)}, query(model)
    if "format" in model.model_fields:
        csv = text_answer(f"The whole table as CSV, under `{CSV_AS_203}`.", "text/csv")
        page["content"] |= csv["content"] | {XLSX: BINARY}
        answers[FILE_STATUSES["csv"]] = csv
        answers[FILE_STATUSES["xlsx"]] = {
            "description": f"The whole table as a workbook, under `{CSV_AS_203}`.",
            # The Python generator knows a file only by the second of these.
            "content": {XLSX: BINARY, "application/octet-stream": BINARY},
        }
        inputs.append(_PREFER_203)
    return operation(answers, inputs)
