"""Solving in this process."""

import json
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from app.csv_output import cases_csv, policy_csv
from app.reports import render_report
from engine import catalog
from engine.kinds import Output, PolicyTable, Progress
from engine.schema import Scenario
from engine.sweep.result import SweepCase
from engine.sweep.scenario import SweepScenario
from engine.sweep.solver import read_cases, solve_sweep
from worker.jobs import Settings

T = TypeVar("T")

_MEMORY_SETTING = "MAINTOPT_JOB_MEMORY_MB"


class LocalJob:
    """A scenario solved here, with the same parts as a job on the service."""

    def __init__(self, read: Callable[[], Scenario], progress: Progress) -> None:
        self._scenario, self._output = _interruptibly(lambda: _solve(read(), progress))
        self.name = self._scenario.name
        self.result: dict[str, Any] = json.loads(self._output.result.model_dump_json())

    def policy_rows(self, limit: int) -> list[dict[str, Any]]:
        table = self._policy()
        return table.rows(0, limit) if table else []

    def csv(self) -> Iterator[bytes]:
        if isinstance(self._scenario, SweepScenario):
            return cases_csv(self._scenario, self._cases() or ())
        table = self._policy()
        assert table is not None
        return policy_csv(table)

    def report(self) -> Iterator[bytes]:
        result = self._output.result
        page = render_report(self._scenario, result, policy=self._policy(), cases=self._cases())
        yield page.encode()

    def _policy(self) -> PolicyTable | None:
        open_policy = catalog.get(self._scenario.kind).open_policy
        if open_policy is None:
            return None
        return open_policy(self._scenario, self._output.result, self._output.parts.__getitem__)

    def _cases(self) -> Iterator[SweepCase] | None:
        if not isinstance(self._scenario, SweepScenario):
            return None
        return read_cases(self._scenario, self._output.parts.__getitem__)


def _solve(scenario: Scenario, progress: Progress) -> tuple[Scenario, Output]:
    # The service's other settings have no bearing here, so a bad one must not stand in the way.
    setting = {_MEMORY_SETTING: os.environ.get(_MEMORY_SETTING, "")}
    memory_mb = Settings.from_environment(setting).job_memory_mb
    catalog.require_within_limits(scenario, memory_mb)
    if isinstance(scenario, SweepScenario):
        return scenario, solve_sweep(scenario, progress, memory_mb)
    return scenario, catalog.solve(scenario, progress)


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
