"""One attempt from claim to saved outcome: a whole job, one of its cases, or their summary."""

import json
import logging
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from engine.core.problems import ProblemJson
from engine.core.progress import Progress
from engine.core.schema import Scenario
from engine.core.threads import set_thread_count
from engine.jobs import catalog
from engine.jobs.kinds import CaseSet, Output
from worker.guard import Guard, Stopped
from worker.jobs import problems
from worker.jobs.errors import JobNotFound, NewerFormat, StoreError
from worker.jobs.record import case_batches, unpack
from worker.jobs.settings import Settings
from worker.jobs.steps import MOST_LOST_ATTEMPTS
from worker.leases import Claim, Leases
from worker.machine import share_of_cores

log = logging.getLogger("maintopt.worker")

_NOT_OURS = "was cancelled, deleted or given to another worker; this attempt is dropped"


class Runner:
    """One for each solving process."""

    def __init__(self, settings: Settings, worker: str) -> None:
        self._settings = settings
        self._leases = Leases(settings, worker)
        # The last job with cases, by id. It is kept since the next attempt is often on it too.
        self._open: dict[str, CaseSet] = {}

    def run_next(self) -> None:
        # The main process's reaper logs a store in a newer format.
        with suppress(NewerFormat):
            if claim := self._leases.claim(next(iter(self._open), "")):
                self._run(claim)

    def _run(self, claim: Claim) -> None:
        log.info("%s started: %s, attempt %d", claim, claim.job.kind, claim.lost_attempts + 1)
        began = time.monotonic()
        guard = Guard(claim, self._leases, self._settings)
        set_thread_count(lambda: share_of_cores(guard.neighbours))
        with guard.holding():
            try:
                outcome = self._solve_and_save(claim, guard)
            except SystemExit:
                # SIGTERM to this process alone, or to the worker's whole process group.
                with suppress(StoreError):
                    self._leases.hand_back(claim)
                    log.info("%s is handed back", claim)
                raise
            except JobNotFound:
                outcome = _NOT_OURS
            except Exception as failure:
                problem = problems.from_exception(failure, claim.job.id)
                if problem["status"] == 500:
                    log.exception("%s met an internal error", claim)
                outcome = self._fail_job(claim, problem)
        log.info("%s %s (%.3f s)", claim, outcome, time.monotonic() - began)

    def _solve_and_save(self, claim: Claim, guard: Guard) -> str:
        if claim.lost_attempts >= MOST_LOST_ATTEMPTS:
            return self._fail_unit(claim, problems.WORKER_LOST)
        try:
            with guard.limiting(partial(self._fail_unit, claim)):
                solved = self._solve(claim, guard.progress)
        except Stopped as stop:
            return self._fail_unit(claim, stop.problem) if stop.problem else _NOT_OURS
        if claim.case is not None:
            return self._end_case(claim, solved)
        result = solved.result.model_dump_json(by_alias=True).encode()
        return "succeeded" if self._leases.succeed(claim, result, solved.parts) else _NOT_OURS

    def _solve(self, claim: Claim, progress: Progress) -> Any:
        """The case that was claimed, or else the job's `Output`."""
        memory_mb = self._settings.job_memory_mb
        if claim.case is not None:
            return self._cases(claim).solve(claim.case, progress, memory_mb)
        if claim.job.case_count:
            return Output(self._cases(claim).summarise(self._solved_cases(claim, progress)))
        scenario = _scenario(claim)
        catalog.require_within_limits(scenario, memory_mb)
        return catalog.solve(scenario, progress, memory_mb)

    def _fail_unit(self, claim: Claim, problem: ProblemJson) -> str:
        """Fail what was claimed. The failure of a case leaves its job running."""
        if claim.case is None:
            return self._fail_job(claim, problem)
        return self._end_case(claim, self._cases(claim).unsolved(claim.case, "failed", problem))

    def _fail_job(self, claim: Claim, problem: ProblemJson) -> str:
        return f"failed: {problem['type']}" if self._leases.fail(claim, problem) else _NOT_OURS

    def _end_case(self, claim: Claim, case: Any) -> str:
        if not self._leases.end_case(claim, case.model_dump_json(by_alias=True).encode()):
            return _NOT_OURS
        return f"failed: {case.error.type}" if case.error else "succeeded"

    def _cases(self, claim: Claim) -> CaseSet:
        if claim.job.id not in self._open:
            self._open = {claim.job.id: catalog.open_cases(_scenario(claim))}
        return self._open[claim.job.id]

    def _solved_cases(self, claim: Claim, progress: Progress) -> Iterator[Any]:
        count, model = claim.job.case_count, catalog.get(claim.job.kind).case
        assert model is not None
        for start, stop in case_batches(0, count):
            for packed in self._leases.packed_cases(claim.job, start, stop):
                progress(start / count, "Summing up the cases")
                yield model.model_validate_json(unpack(packed))


def _scenario(claim: Claim) -> Scenario:
    assert claim.packed_scenario is not None
    return catalog.parse(json.loads(unpack(claim.packed_scenario)))
