"""Tells waiting requests that their job has ended, through one subscription for all of them."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import redis

from worker.jobs.connection import AsyncConnection, within_timeout
from worker.jobs.steps import ENDED_CHANNEL

_QUIET_SECONDS = 5.0
_RECONNECT_SECONDS = 0.25


class Endings:
    def __init__(self, connection: AsyncConnection) -> None:
        self._connection = connection
        self._waiters: dict[str, set[asyncio.Event]] = {}

    @contextmanager
    def watch(self, job_id: str) -> Iterator[asyncio.Event]:
        """An event that is set whenever the job may have ended."""
        event = asyncio.Event()
        self._waiters.setdefault(job_id, set()).add(event)
        try:
            yield event
        finally:
            self._waiters[job_id].remove(event)
            if not self._waiters[job_id]:
                del self._waiters[job_id]

    def wake_all(self) -> None:
        for job_id in self._waiters:
            self._wake(job_id)

    async def listen(self) -> None:
        """Runs until it is cancelled, through any number of outages."""
        while True:
            with suppress(redis.RedisError, OSError):
                await self._follow()
            await asyncio.sleep(_RECONNECT_SECONDS)

    def _wake(self, job_id: str) -> None:
        for event in self._waiters.get(job_id, ()):
            event.set()

    async def _follow(self) -> None:
        async with self._connection.client.pubsub() as subscription:
            await within_timeout(subscription.subscribe(ENDED_CHANNEL))
            pinged = False
            while True:
                message = await subscription.get_message(timeout=_QUIET_SECONDS)
                if message is None and pinged:
                    return
                pinged = message is None
                if message is None:
                    await within_timeout(subscription.ping())
                elif message["type"] == "message":
                    self._wake(message["data"].decode(errors="replace"))
                elif message["type"] == "subscribe":
                    # Endings published while there was no subscription were missed.
                    self.wake_all()
