"""A worker's side of the job store: claiming work, keeping it, and saving what comes of it."""

import json
import os
import time
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from engine.core.problems import ProblemJson
from worker.jobs.connection import Argument, Connection, microseconds
from worker.jobs.errors import StoreAway, StoreFull
from worker.jobs.logs import describe
from worker.jobs.record import JobRecord, pack
from worker.jobs.settings import Settings

_TIMEOUT_SECONDS = 10.0
_RETRY_SECONDS = 0.25
_BATCH_BYTES = 4 * 2**20
_BATCH_PARTS = 500
# A result this small is saved even when Redis is full, so that one large job harms no other.
_SMALL_RESULT_BYTES = 2**16
# A full Redis may be full of another job's half-saved table, which is dropped when that job fails.
# So an attempt that has saved part of a table gives up first, and the others outwait it.
_FULL_SECONDS = 10.0
_FULL_SECONDS_WITH_PARTS = 2.0


@dataclass(frozen=True)
class Claim:
    """One attempt at a job, or at one case of a sweep."""

    lease: str
    job: JobRecord
    lost_attempts: int
    neighbours: int
    """Attempts under way on this machine, this one included."""
    packed_scenario: bytes | None
    """None when the worker said that it had the scenario already."""

    @property
    def case(self) -> int | None:
        unit = self.lease.split()[1]
        return None if unit == "job" else int(unit)

    def __str__(self) -> str:
        return describe(self.lease)


class Leases:
    """Steps that end an attempt wait out any outage, and answer whether it was still current."""

    def __init__(self, settings: Settings, worker: str) -> None:
        self._connection = Connection(settings.require_redis_url(), _TIMEOUT_SECONDS)
        self._lease_time = microseconds(settings.lease_seconds)
        self._worker = worker

    def claim(self, known_job: str = "") -> Claim | None:
        """Take whatever is first in line."""
        token = f"{self._worker}/{os.getpid()}/{uuid.uuid4().hex[:12]}"
        reply = self._insist("claim", token, self._lease_time, known_job)
        if reply is None:
            return None
        lease, record, lost_attempts, neighbours, scenario = reply
        job = JobRecord.from_reply(record)
        return Claim(lease.decode(), job, lost_attempts, neighbours, scenario)

    def beat(self, claim: Claim, fraction: float, message: str) -> int:
        """Renew the lease and report progress. Gives `neighbours`, or 0 if the lease is gone."""
        text = message.encode(errors="replace")
        return self._connection.take("beat", claim.lease, self._lease_time, fraction, text)

    def succeed(self, claim: Claim, result: bytes, parts: Mapping[str, bytes]) -> bool:
        """Raises `StoreFull`. The parts become visible together with the result, or not at all."""
        packed = pack(result)
        small = len(packed) + sum(map(len, parts.values())) <= _SMALL_RESULT_BYTES
        *early, last = list(_batches(parts)) or [[]]
        patience = _FULL_SECONDS
        for batch in early:
            if not self._insist("stage", claim.lease, *batch, patience=patience):
                return False
            patience = _FULL_SECONDS_WITH_PARTS
        ending = (packed, len(parts), int(small), *last)
        return bool(self._insist("succeed", claim.lease, *ending, patience=patience))

    def end_case(self, claim: Claim, case: bytes) -> bool:
        """Raises `StoreFull`."""
        return bool(self._insist("end_case", claim.lease, pack(case)))

    def fail(self, claim: Claim, problem: ProblemJson) -> bool:
        """Fail the whole job."""
        return bool(self._insist("fail", claim.lease, json.dumps(problem)))

    def hand_back(self, claim: Claim) -> None:
        self._connection.take("hand_back", claim.lease)

    def packed_cases(self, job: JobRecord, start: int, stop: int) -> list[bytes]:
        return self._insist("cases", job.owner, job.id, start, stop)

    def close(self) -> None:
        self._connection.close()

    def _insist(self, step: str, *arguments: Argument, patience: float = _FULL_SECONDS) -> Any:
        """Try for as long as Redis is away, and for `patience` seconds while it is full."""
        full_since = None
        while True:
            try:
                return self._connection.take(step, *arguments)
            except StoreAway:
                pass
            except StoreFull:
                full_since = full_since or time.monotonic()
                if time.monotonic() - full_since > patience:
                    raise
            time.sleep(_RETRY_SECONDS)


def _batches(parts: Mapping[str, bytes]) -> Iterator[list[Argument]]:
    """Names and values in turn, few enough at a time that Redis stays quick for others."""
    batch: list[Argument] = []
    size = 0
    for name, part in parts.items():
        batch += (name, part)
        size += len(part)
        if size >= _BATCH_BYTES or len(batch) >= 2 * _BATCH_PARTS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
