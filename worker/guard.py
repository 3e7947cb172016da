"""Watches over one attempt: renews its lease, reports its progress, and stops it when it must."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

import psutil

from engine.core.problems import ProblemJson
from worker.jobs import problems
from worker.jobs.errors import StoreError
from worker.jobs.settings import Settings
from worker.leases import Claim, Leases

log = logging.getLogger("maintopt.worker")

_Record = Callable[[ProblemJson], object]

_BEAT_SECONDS = 0.4
_CHECK_SECONDS = 0.1
# A solve that has not noticed by then is in code that never calls back, such as the compiler.
_PATIENCE_SECONDS = 1.0


class Stopped(BaseException):
    """Raised through the solver by `Guard.progress`. No `except Exception` may swallow it."""

    def __init__(self, problem: ProblemJson | None) -> None:
        self.problem = problem
        """The limit that was reached, or None when the job is no longer this worker's."""


class Guard:
    def __init__(self, claim: Claim, leases: Leases, settings: Settings) -> None:
        self.neighbours = claim.neighbours
        self._claim, self._leases, self._settings = claim, leases, settings
        self._progress = (0.0, "Started")
        self._stop: Stopped | None = None

    def progress(self, fraction: float, message: str) -> None:
        """The solver's callback. It only leaves a note, which the next beat takes to Redis."""
        if self._stop is not None:
            # A copy, or its traceback would keep the solver's arrays alive through this object.
            raise Stopped(self._stop.problem)
        self._progress = fraction, message

    def holding(self) -> AbstractContextManager[None]:
        """Keep the lease, through both the solve and the saving."""
        return _beside(self._beat)

    def limiting(self, record_failure: _Record) -> AbstractContextManager[None]:
        """Hold the solve to its limits. One that will not stop ends with its process."""
        deadline = time.monotonic() + self._settings.job_seconds
        process = psutil.Process()
        most_bytes = process.memory_info().rss + self._settings.job_memory_mb * 2**20

        def watch(over: threading.Event) -> None:
            while self._stop is None:
                if over.wait(_CHECK_SECONDS):
                    return
                if time.monotonic() > deadline:
                    self._stop = Stopped(problems.time_limit(self._settings.job_seconds))
                elif process.memory_info().rss > most_bytes:
                    self._stop = Stopped(problems.memory_limit(self._settings.job_memory_mb))
            if not over.wait(_PATIENCE_SECONDS):
                self._end_process(self._stop.problem, record_failure)

        return _beside(watch)

    def _beat(self, over: threading.Event) -> None:
        highest = 0.0
        while not over.wait(min(_BEAT_SECONDS, self._settings.reaper_seconds)):
            fraction, message = self._progress
            highest = min(1.0, max(highest, float(fraction)))
            try:
                neighbours = self._leases.beat(self._claim, highest, message)
            except StoreError:
                continue
            if not neighbours:
                self._stop = Stopped(None)
                return
            self.neighbours = neighbours

    def _end_process(self, problem: ProblemJson | None, record_failure: _Record) -> None:
        log.warning("%s does not stop when asked, so its process is replaced", self._claim)
        try:
            if problem is not None:
                # In a thread, since the solve must not run on for as long as Redis is away.
                saving = threading.Thread(target=record_failure, args=(problem,), daemon=True)
                saving.start()
                saving.join(5)
        finally:
            os._exit(1)


@contextmanager
def _beside(watch: Callable[[threading.Event], None]) -> Iterator[None]:
    """Run `watch` in a thread, with an event that is set when the block is over."""
    over = threading.Event()
    threading.Thread(target=watch, args=(over,), name="maintopt-guard", daemon=True).start()
    try:
        yield
    finally:
        over.set()
