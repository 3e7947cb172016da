"""Solving in this process. Only what the job needs is imported, since that is most of its time."""

import gc
import json
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from engine.core.progress import Progress
from engine.jobs import catalog
from engine.jobs.kinds import Output, PolicyTable

T = TypeVar("T")

_MEMORY_SETTING = "MAINTOPT_JOB_MEMORY_MB"


class LocalJob:
    """A scenario solved here, with the same parts as a job on the service."""

    def __init__(self, read: Callable[[], Any], progress: Progress) -> None:
        self._scenario, self._output = _interruptibly(lambda: _solve(read(), progress))
        self.name = self._scenario.name
        self.result: dict[str, Any] = json.loads(self._output.result.model_dump_json())

    def policy_rows(self, limit: int) -> list[dict[str, Any]]:
        table = self._policy()
        return table.rows(0, limit) if table else []

    def csv(self) -> Iterator[bytes]:
        from app.csv_output import cases_csv, policy_csv

        table = self._policy()
        # A long table's rows would have the collector walk every loaded library again and again.
        gc.freeze()
        return policy_csv(table) if table else cases_csv(self._scenario, self._cases() or ())

    def report(self) -> Iterator[bytes]:
        from app.reports import render_report

        result = self._output.result
        page = render_report(self._scenario, result, policy=self._policy(), cases=self._cases())
        yield page.encode()

    def _policy(self) -> PolicyTable | None:
        open_policy = catalog.get(self._scenario.kind).open_policy
        if open_policy is None:
            return None
        return open_policy(self._scenario, self._output.result, self._output.parts.__getitem__)

    def _cases(self) -> Iterator[Any] | None:
        if self._scenario.kind != "sweep":
            return None
        from engine.jobs.sweep.solver import read_cases

        return read_cases(self._scenario, self._output.parts.__getitem__)


def _solve(scenario: Any, progress: Progress) -> tuple[Any, Output]:
    memory_mb = _memory_limit_mb()
    catalog.require_within_limits(scenario, memory_mb)
    if scenario.kind != "sweep":
        return scenario, catalog.solve(scenario, progress)
    from engine.jobs.sweep.solver import solve_sweep

    return scenario, solve_sweep(scenario, progress, memory_mb)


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
