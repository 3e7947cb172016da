"""The problem objects that say why a job, or one of its cases, has failed."""

from engine.core.problems import ProblemJson, ProblemType, solve_problem
from worker.jobs.errors import StoreFull
from worker.jobs.steps import MOST_LOST_ATTEMPTS

WORKER_LOST = ProblemType("worker-lost", 500, "The worker was lost").json(
    f"The worker died or fell silent in each of {MOST_LOST_ATTEMPTS} attempts, so no more are "
    "made. The usual cause is a machine with less free memory than MAINTOPT_JOB_MEMORY_MB "
    "allows each job. Ask the operator to check the worker's log."
)


def time_limit(seconds: float) -> ProblemJson:
    return ProblemType("time-limit", 422, "The time limit was reached").json(
        f"The solve was stopped at the time limit of {seconds:,.12g} seconds "
        "(MAINTOPT_JOB_SECONDS). Make the scenario smaller, or ask the operator for more time."
    )


def memory_limit(memory_mb: int) -> ProblemJson:
    return ProblemType("memory-limit", 422, "The memory limit was reached").json(
        f"The solve was stopped at the memory limit of {memory_mb:,} MB (MAINTOPT_JOB_MEMORY_MB). "
        "Make the scenario smaller, or ask the operator for more memory."
    )


def from_exception(failure: Exception, job_id: str) -> ProblemJson:
    if isinstance(failure, StoreFull):
        detail = f"The result could not be saved. {failure}"
        return ProblemType("store-full", 507, "The job store is full").json(detail)
    return solve_problem(
        failure,
        "The worker's machine had too little free memory for this job. Try again when it is "
        "less busy, or ask the operator to run fewer jobs at once.",
        f"The worker's log has the details under job {job_id}.",
    )
