"""The job store as the API uses it. Every call answers or raises within about two seconds."""

import asyncio
import hashlib
import json
import logging
import re
import uuid
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from pydantic_core import to_json

from engine.core.schema import Scenario
from engine.jobs import catalog
from worker.jobs.connection import Argument, AsyncConnection, Connection, microseconds
from worker.jobs.endings import Endings
from worker.jobs.errors import BadCursor, JobNotFound, StoreAway
from worker.jobs.figures import StoreFigures
from worker.jobs.reaper import reaping
from worker.jobs.record import JobRecord, Status, pack, text_fields, unpack
from worker.jobs.settings import Settings

log = logging.getLogger("maintopt.store")

_JOB_ID = re.compile(r"[0-9a-f]{32}")
_CURSOR = re.compile(r"[0-9]{1,17}")
_UNPACKED_IN_LINE = 2**16
# What the store gives in place of a case that has not ended.
_UNSOLVED = (b"queued", b"running", b"cancelled")


class JobStore:
    """Any call may raise `StoreAway` or `NewerFormat`, and any call on one job `JobNotFound`."""

    def __init__(self, settings: Settings) -> None:
        """Connects to nothing yet, so it works while Redis is away."""
        url = settings.require_redis_url()
        self._settings = settings
        self._retention = microseconds(settings.retention_days * 86_400)
        self._redis = AsyncConnection(url)
        self._blocking = Connection(url)
        self._endings = Endings(self._redis)
        self._holding = True

    @asynccontextmanager
    async def running(self) -> AsyncIterator["JobStore"]:
        """The store's lifetime: it listens for endings and reaps, and then disconnects."""
        listener = asyncio.create_task(self._endings.listen())
        try:
            with reaping(self._blocking, self._settings):
                yield self
        finally:
            listener.cancel()
            await asyncio.wait([listener], timeout=1)
            await self._redis.close()
            self._blocking.close()

    async def create(
        self,
        owner: str,
        scenario: Scenario,
        idempotency_key: str | None = None,
        body_digest: str = "",
    ) -> JobRecord:
        """Store and queue a job, or give the one that `idempotency_key` made before.

        Raises `IdempotencyConflict`, `QueueFull` or `StoreFull`.
        """
        fields = {
            "id": uuid.uuid4().hex,
            "owner": owner,
            "kind": scenario.kind,
            "labels": json.dumps({"name": scenario.name, "reference": scenario.reference}),
            "case_count": str(getattr(scenario, "case_count", 0)),
            "retention": str(self._retention),
        }
        if scenario.reference is not None:
            fields["reference_digest"] = _digest(scenario.reference)
        if idempotency_key is not None:
            fields |= {"idempotency": _digest(owner, idempotency_key), "body_digest": body_digest}
        packed = await asyncio.to_thread(
            lambda: pack(scenario.model_dump_json(by_alias=True).encode())
        )
        job = JobRecord.from_reply(
            await self._redis.take("create", json.dumps(fields), packed, self._settings.max_queued)
        )
        how = "accepted" if job.id == fields["id"] else "asked for again"
        log.info("job %s %s: %s%s", job.id, how, job.kind, owner and f", for {owner}")
        return job

    async def get(self, owner: str, job_id: str) -> JobRecord:
        return JobRecord.from_reply(await self._take("get", owner, job_id))

    async def wait(self, job: JobRecord, seconds: float) -> JobRecord:
        """The job once it has ended, or as last seen when the time is up, even in an outage."""
        clock = asyncio.get_running_loop().time
        began = clock()
        deadline = began + seconds
        if job.finished or seconds <= 0:
            return job
        with self._endings.watch(job.id) as ended:
            told = True
            while True:
                ended.clear()
                with suppress(StoreAway):
                    job = await self.get(job.owner, job.id)
                if job.finished and not told and not ended.is_set():
                    self._endings.missed()
                if job.finished or clock() >= deadline or not self._holding:
                    return job
                pause = self._endings.pause(clock() - began)
                with suppress(TimeoutError):
                    async with asyncio.timeout_at(min(deadline, clock() + pause)):
                        await ended.wait()
                told = ended.is_set()

    def release_waiters(self) -> None:
        """Make every `wait` return now, so that a shutdown need not sit them out."""
        self._holding = False
        self._endings.wake_all()

    async def page(
        self,
        owner: str,
        *,
        status: Status | None = None,
        kind: str | None = None,
        reference: str | None = None,
        limit: int = 100,
        cursor: str | None = None,
    ) -> tuple[list[JobRecord], str | None]:
        """The owner's jobs, newest first, and the cursor of the next page. Raises `BadCursor`."""
        if cursor is not None and not _CURSOR.fullmatch(cursor):
            raise BadCursor
        digest = None if reference is None else _digest(reference)
        given = {"status": status, "kind": kind, "reference_digest": digest}
        filters = json.dumps({name: value for name, value in given.items() if value is not None})
        replies: list[list[bytes]] = []
        before: str | bytes | None = cursor or "+inf"
        while before and len(replies) <= limit:
            wanted = limit + 1 - len(replies)
            found, before = await self._redis.take("list", owner, filters, before, wanted)
            replies += found
        jobs = [JobRecord.from_reply(reply) for reply in replies[:limit]]
        if len(replies) <= limit:
            return jobs, None
        return jobs, text_fields(replies[limit - 1])["created_at"]

    async def cancel(self, owner: str, job_id: str) -> JobRecord:
        """Stop the job. One that has ended is given back as it is."""
        job = JobRecord.from_reply(await self._take("cancel", owner, job_id))
        log.info("job %s asked to stop, and is %s", job.id, job.status)
        return job

    async def delete(self, owner: str, job_id: str) -> None:
        await self._take("delete", owner, job_id)
        log.info("job %s deleted", job_id)

    async def renew(self, job: JobRecord) -> JobRecord:
        """Start the job's retention time anew."""
        return JobRecord.from_reply(await self._take("renew", job.owner, job.id, self._retention))

    async def scenario(self, job: JobRecord) -> bytes:
        """The scenario as accepted, as JSON."""
        return await self._document(job, "scenario")

    async def result(self, job: JobRecord) -> bytes | None:
        """The result as JSON, or None unless the job has succeeded."""
        return await self._document(job, "result") if job.status == "succeeded" else None

    async def cases(self, job: JobRecord, start: int, stop: int) -> list[bytes]:
        """One of the job's `case_batches` as JSON, solved or not."""
        stored = await self._take("cases", job.owner, job.id, start, stop)
        scenario = await self.scenario(job) if any(case in _UNSOLVED for case in stored) else None
        return await asyncio.to_thread(_case_documents, stored, start, scenario)

    def read_part(self, job: JobRecord, name: str) -> bytes:
        """One of the solution's parts. It blocks, so call it from a thread."""
        part = self._blocking.take("part", job.owner, job.id, name)
        if part is None:
            raise KeyError(name)
        return part

    async def workers(self) -> int:
        """How many workers have been heard from in the last few seconds."""
        return len(await self._redis.take("workers"))

    async def figures(self) -> StoreFigures:
        return StoreFigures.from_reply(await self._redis.take("figures"))

    async def _take(self, step: str, owner: str, job_id: str, *arguments: Argument) -> Any:
        if not _JOB_ID.fullmatch(job_id):
            raise JobNotFound
        return await self._redis.take(step, owner, job_id, *arguments)

    async def _document(self, job: JobRecord, name: str) -> bytes:
        stored = await self._take("document", job.owner, job.id, name)
        if len(stored) <= _UNPACKED_IN_LINE:
            return unpack(stored)
        return await asyncio.to_thread(unpack, stored)


def _case_documents(stored: list[bytes], start: int, scenario: bytes | None) -> list[bytes]:
    """Each case as JSON. The scenario is needed only to describe those that have not ended."""
    if scenario is None:
        return [unpack(case) for case in stored]
    cases = catalog.open_cases(catalog.parse(json.loads(scenario)))
    return [
        to_json(cases.unsolved(index, case.decode())) if case in _UNSOLVED else unpack(case)
        for index, case in enumerate(stored, start)
    ]


def _digest(*texts: str) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()
