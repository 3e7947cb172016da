"""Every refusal as RFC 9457 problem+json. Routes raise, and this module alone words the answer."""

from collections.abc import Sequence
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import compile_path

from app.api.shared.models import Problem, ProblemFault
from engine.core.errors import InvalidInput, MaintoptError, SolveFailed, TooLarge, Unreadable
from engine.core.problems import INTERNAL_ERROR, INVALID_INPUT, SOLVE_FAILED, TOO_LARGE, ProblemType
from worker.jobs import errors as store

MEDIA_TYPE = "application/problem+json"

UNREADABLE = ProblemType("unreadable", 400, "The body cannot be read")
NO_KEY = ProblemType("no-key", 401, "A valid API key is needed")
CROSS_SITE = ProblemType("cross-site", 403, "Cross-site requests are refused")
NOT_FOUND = ProblemType("not-found", 404, "Not found")
WRONG_METHOD = ProblemType("wrong-method", 405, "This route does not take that method")
NO_RESULT = ProblemType("no-result", 409, "The job has no result")
WRONG_KIND = ProblemType("wrong-kind", 409, "Not for this kind of job")
BODY_TOO_LARGE = ProblemType("body-too-large", 413, "The body is too large")
NO_WORKER = ProblemType("no-worker", 503, "No worker answers", retry_seconds=2)

# The first that fits is taken, so a subclass stands before its base.
_TYPES: dict[type[MaintoptError], ProblemType] = {
    Unreadable: UNREADABLE,
    TooLarge: TOO_LARGE,
    InvalidInput: INVALID_INPUT,
    SolveFailed: SOLVE_FAILED,
    store.JobNotFound: NOT_FOUND,
    store.IdempotencyConflict: ProblemType(
        "idempotency-conflict", 422, "The Idempotency-Key is taken"
    ),
    store.QueueFull: ProblemType("queue-full", 429, "The queue is full", retry_seconds=10),
    store.StoreFull: ProblemType("store-full", 503, "The job store is full", retry_seconds=60),
    store.NewerFormat: ProblemType(
        "newer-format", 503, "The stored format is newer", retry_seconds=60
    ),
    store.StoreAway: ProblemType("store-away", 503, "The job store is away", retry_seconds=2),
}


class Refusal(Exception):
    """A request that is not carried out, with the reason for the client."""

    def __init__(self, type: ProblemType, detail: str, errors: Sequence[ProblemFault] = ()) -> None:
        super().__init__(detail)
        self.type = type
        self.errors = list(errors)

    def response(self) -> Response:
        problem = Problem(**self.type.json(str(self)), errors=self.errors or None)
        return self.as_answer(Response(problem.model_dump_json(), media_type=MEDIA_TYPE))

    def as_answer(self, response: Response) -> Response:
        """Gives `response` this refusal's status and headers."""
        response.status_code = self.type.status
        if self.type.retry_seconds:
            response.headers["Retry-After"] = str(self.type.retry_seconds)
        if self.type is NO_KEY:
            # A browser reads one challenge from each header line.
            response.headers.append("WWW-Authenticate", 'Bearer realm="maintopt"')
            response.headers.append("WWW-Authenticate", 'Basic realm="maintopt"')
        return response


def bad_parameters(*faults: tuple[str, str]) -> Refusal:
    """A refusal of query parameters or headers, from each one's name and fault."""
    return Refusal(
        INVALID_INPUT,
        "; ".join(f"{name}: {detail}" if name else detail for name, detail in faults),
        [ProblemFault(pointer="", parameter=name or None, detail=text) for name, text in faults],
    )


def install_handlers(app: FastAPI) -> None:
    for handled in (Refusal, ClientDisconnect, HTTPException, store.BadCursor, *_TYPES, Exception):
        app.add_exception_handler(handled, _answer)


async def _answer(request: Request, failure: Exception) -> Response:
    docs = request.app.state.settings.root_path + "/docs"
    if isinstance(failure, HTTPException) and failure.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
        allowed = ", ".join(_methods(request)) or "GET"
        response = Refusal(WRONG_METHOD, f"Use {allowed} here. See {docs}.").response()
        response.headers["Allow"] = allowed
        return response
    if isinstance(failure, HTTPException):
        return Refusal(NOT_FOUND, f"There is no such route. {docs} lists them all.").response()
    return as_refusal(failure).response()


def as_refusal(failure: Exception) -> Refusal:
    if isinstance(failure, Refusal):
        return failure
    if isinstance(failure, ClientDisconnect):
        return Refusal(UNREADABLE, "The connection closed before the body was complete.")
    if isinstance(failure, store.BadCursor):
        return bad_parameters(("cursor", str(failure)))
    for error, problem_type in _TYPES.items():
        if isinstance(failure, error):
            faults = failure.errors if isinstance(failure, InvalidInput) else []
            errors = [ProblemFault(pointer=at, detail=detail) for at, detail in faults]
            return Refusal(problem_type, str(failure), errors)
    return Refusal(
        INTERNAL_ERROR,
        "The service met a fault of its own; this is not an error in your input. "
        "The API's log has the details.",
    )


def _methods(request: Request) -> list[str]:
    # The router names only the methods of the first route with this path.
    path = request.scope["path"].removeprefix(request.scope.get("root_path", ""))
    return [
        method.upper()
        for template, operations in request.app.openapi()["paths"].items()
        if compile_path(template)[0].match(path)
        for method in operations
    ]
