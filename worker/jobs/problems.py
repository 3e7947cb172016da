"""The problem objects (RFC 9457) that say why a job, or a case of a sweep, has failed."""

from typing import Any

from engine.core.errors import InvalidInput, MaintoptError, TooLarge
from worker.jobs.errors import StoreFull
from worker.jobs.steps import MOST_LOST_ATTEMPTS

Problem = dict[str, Any]


def _problem(name: str, title: str, status: int, detail: str) -> Problem:
    return {
        "type": f"urn:maintopt:problem:{name}",
        "title": title,
        "status": status,
        "detail": detail,
    }


WORKER_LOST = _problem(
    "worker-lost",
    "The worker was lost",
    500,
    f"The worker died or fell silent in each of {MOST_LOST_ATTEMPTS} attempts, so no more are "
    "made. The usual cause is a machine with less free memory than MAINTOPT_JOB_MEMORY_MB "
    "allows each job. Ask the operator to check the worker's log.",
)


def time_limit(seconds: float) -> Problem:
    return _problem(
        "time-limit",
        "The time limit was reached",
        422,
        f"The solve was stopped at the time limit of {seconds:,.12g} seconds "
        "(MAINTOPT_JOB_SECONDS). Make the scenario smaller, or ask the operator for more time.",
    )


def memory_limit(memory_mb: int) -> Problem:
    return _problem(
        "memory-limit",
        "The memory limit was reached",
        422,
        f"The solve was stopped at the memory limit of {memory_mb:,} MB (MAINTOPT_JOB_MEMORY_MB). "
        "Make the scenario smaller, or ask the operator for more memory.",
    )


def from_exception(failure: Exception, job_id: str) -> Problem:
    """Only errors raised on purpose are quoted, and only they blame the input."""
    if isinstance(failure, InvalidInput):
        name, title = "invalid-input", "The input is not valid"
        if isinstance(failure, TooLarge):
            name, title = "too-large", "The job is too large to solve"
        errors = [fault._asdict() for fault in failure.errors]
        return _problem(name, title, 422, str(failure)) | {"errors": errors}
    if isinstance(failure, StoreFull):
        detail = f"The result could not be saved. {failure}"
        return _problem("store-full", "The job store is full", 507, detail)
    if isinstance(failure, MaintoptError):
        return _problem("solve-failed", "No answer can be vouched for", 422, str(failure))
    if isinstance(failure, MemoryError):
        return _problem(
            "out-of-memory",
            "The worker ran out of memory",
            500,
            "The worker's machine had too little free memory for this job. Try again when it is "
            "less busy, or ask the operator to run fewer jobs at once.",
        )
    return _problem(
        "internal-error",
        "Internal error",
        500,
        "The solver met a fault of its own; this is not an error in your input. "
        f"The worker's log has the details under job {job_id}.",
    )
