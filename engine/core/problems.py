"""Failures as problem objects (RFC 9457), the same from a route, a job and one case of a job."""

from typing import Any, NamedTuple

from engine.core.errors import InvalidInput, MaintoptError, TooLarge

ProblemJson = dict[str, Any]


class ProblemType(NamedTuple):
    name: str
    status: int
    title: str
    retry_seconds: int | None = None

    def json(self, detail: str) -> ProblemJson:
        urn = f"urn:maintopt:problem:{self.name}"
        return {"type": urn, "title": self.title, "status": self.status, "detail": detail}


INVALID_INPUT = ProblemType("invalid-input", 422, "The input is not valid")
TOO_LARGE = ProblemType("too-large", 422, "The job is too large to solve")
SOLVE_FAILED = ProblemType("solve-failed", 422, "No answer can be vouched for")
OUT_OF_MEMORY = ProblemType("out-of-memory", 500, "The worker ran out of memory")
INTERNAL_ERROR = ProblemType("internal-error", 500, "Internal error")


def solve_problem(failure: Exception, if_out_of_memory: str, where_logged: str) -> ProblemJson:
    """Why a solve failed. Only errors raised on purpose are quoted, or blame the input."""
    if isinstance(failure, InvalidInput):
        problem = (TOO_LARGE if isinstance(failure, TooLarge) else INVALID_INPUT).json(str(failure))
        return problem | {"errors": [fault._asdict() for fault in failure.errors]}
    if isinstance(failure, MaintoptError):
        return SOLVE_FAILED.json(str(failure))
    if isinstance(failure, MemoryError):
        return OUT_OF_MEMORY.json(if_out_of_memory)
    return INTERNAL_ERROR.json(
        f"The solver met a fault of its own; this is not an error in your input. {where_logged}"
    )
