"""Solving in this process. Only what the job needs is imported, since that is most of its time."""

import gc
import json
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait

from app.cli.terminal import Outcome
from app.formats.flat_tables import flat_cases, flat_policy
from app.formats.table_files import TABLE_FILES
from app.reports import render_report
from engine.core.progress import Progress
from engine.core.schema import Scenario
from engine.jobs import catalog
from engine.jobs.solution import SolvedJob, solve_job

_MEMORY_SETTING = "MAINTOPT_JOB_MEMORY_MB"


def solve_here(read: Callable[[], Scenario], progress: Progress) -> Outcome:
    # In a thread, so that the main one stays out of kernels, where Ctrl-C is not seen.
    solving = ThreadPoolExecutor(1).submit(_solve, read, progress)
    # The signal may reach another thread, which would not end an unbounded wait.
    while not solving.done():
        wait([solving], timeout=0.1)
    job = solving.result()

    def table(format: str) -> Iterator[bytes]:
        # A long table's rows would have the collector walk every loaded library again and again.
        gc.freeze()
        flat = flat_cases(job) if job.kind.case else flat_policy(job.policy())
        return TABLE_FILES[format].write(flat)

    return Outcome(
        name=job.scenario.name,
        result=json.loads(job.result.model_dump_json()),
        policy_rows=lambda limit: job.policy().rows(0, limit),
        table=table,
        report=lambda: iter([render_report(job).encode()]),
    )


def _solve(read: Callable[[], Scenario], progress: Progress) -> SolvedJob:
    """Loading makes no garbage, so the collector waits for the solver's first report."""

    def report(fraction: float, message: str) -> None:
        if not gc.isenabled():
            gc.freeze()
            gc.enable()
        progress(fraction, message)

    gc.disable()
    try:
        return solve_job(read(), report, _memory_limit_mb())
    finally:
        gc.enable()


def _memory_limit_mb() -> int:
    if _MEMORY_SETTING not in os.environ:
        return catalog.DEFAULT_MEMORY_MB
    from worker.jobs.settings import Settings

    # The service's other settings have no bearing here, so a bad one must not stand in the way.
    return Settings.from_environment({_MEMORY_SETTING: os.environ[_MEMORY_SETTING]}).job_memory_mb
