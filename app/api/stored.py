"""A stored job as the engine's objects. All of it blocks, so it is for worker threads."""

import json
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import Any

from anyio import from_thread

from app.api.problems import NO_RESULT, WRONG_KIND, Refusal
from engine.core.schema import Result, Scenario
from engine.jobs import catalog
from engine.jobs.kinds import PolicyTable
from engine.jobs.sweep.result import SweepCase
from worker.jobs import JobRecord, JobStore

_CASES_PER_READ = 100


def require_kind(job: JobRecord, fits: bool, what: str) -> None:
    if not fits:
        detail = f"A job of kind {job.kind} has no {what}. Its `links` show what it has."
        raise Refusal(WRONG_KIND, detail)


def require_result(job: JobRecord) -> None:
    if job.status == "succeeded":
        return
    remedy = {
        "failed": "The job has failed; its `error` says why.",
        "cancelled": "The job was cancelled. Post its scenario again.",
    }.get(job.status, f"The job is {job.status}. Get it with 'Prefer: wait=60' until it ends.")
    raise Refusal(NO_RESULT, remedy)


class StoredJob:
    """Reads from the store only the pieces that are asked for."""

    def __init__(self, store: JobStore, job: JobRecord) -> None:
        self._store = store
        self._job = job
        self._kind = catalog.get(job.kind)

    def scenario(self) -> Any:
        return catalog.parse(json.loads(from_thread.run(self._store.scenario, self._job)))

    def result(self) -> Result:
        stored = from_thread.run(self._store.result, self._job)
        assert stored is not None
        # A later release may have added fields without a new stored format.
        return self._kind.result.model_validate_json(stored, extra="ignore")

    def policy(self, scenario: Scenario | None = None, result: Result | None = None) -> Any:
        """The job's `PolicyTable`, or None if its kind has none. Pass what is read already."""
        if self._kind.open_policy is None:
            return None
        read_part = partial(self._store.read_part, self._job)
        return self._kind.open_policy(
            scenario or self.scenario(), result or self.result(), read_part
        )

    def case_documents(self, start: int, stop: int) -> Iterator[bytes]:
        for first in range(start, min(stop, self._job.case_count), _CASES_PER_READ):
            last = min(stop, first + _CASES_PER_READ)
            yield from from_thread.run(self._store.cases, self._job, first, last)

    def cases(self) -> Iterator[SweepCase]:
        for document in self.case_documents(0, self._job.case_count):
            yield SweepCase.model_validate_json(document, extra="ignore")


@lru_cache(maxsize=2)
def paged_policy(store: JobStore, job: JobRecord) -> PolicyTable:
    """Kept from one page to the next, since a large program takes a second to open."""
    return StoredJob(store, job).policy()
