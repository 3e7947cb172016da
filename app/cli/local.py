"""Solving in this process. Only what the job needs is imported, since that is most of its time."""

import gc
import json
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import TypeVar

from app.cli.terminal import Outcome
from app.formats import csv_output
from app.reports import render_report
from engine.core.progress import Progress
from engine.core.schema import Scenario
from engine.jobs import catalog
from engine.jobs.solution import solve_job

T = TypeVar("T")

_MEMORY_SETTING = "MAINTOPT_JOB_MEMORY_MB"


def solve_here(read: Callable[[], Scenario], progress: Progress) -> Outcome:
    job = _interruptibly(lambda: solve_job(read(), progress, _memory_limit_mb()))

    def csv() -> Iterator[bytes]:
        # A long table's rows would have the collector walk every loaded library again and again.
        gc.freeze()
        return csv_output.cases_csv(job) if job.kind.case else csv_output.policy_csv(job.policy())

    return Outcome(
        name=job.scenario.name,
        result=json.loads(job.result.model_dump_json()),
        policy_rows=lambda limit: job.policy().rows(0, limit),
        csv=csv,
        report=lambda: iter([render_report(job).encode()]),
    )


def _memory_limit_mb() -> int:
    if _MEMORY_SETTING not in os.environ:
        return catalog.DEFAULT_MEMORY_MB
    from worker.jobs import Settings

    # The service's other settings have no bearing here, so a bad one must not stand in the way.
    return Settings.from_environment({_MEMORY_SETTING: os.environ[_MEMORY_SETTING]}).job_memory_mb


def _interruptibly(work: Callable[[], T]) -> T:
    """Run `work` in a thread. The main one stays out of kernels, where Ctrl-C is not seen."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as failure:
            outcome.set_exception(failure)

    threading.Thread(target=run, daemon=True).start()
    # The signal may reach another thread, which would not end an unbounded wait.
    while not outcome.done():
        wait([outcome], timeout=0.1)
    return outcome.result()
