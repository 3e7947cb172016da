"""Tells waiting requests that their job has ended, through one subscription for all of them."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager

import redis

from worker.jobs.connection import AsyncConnection, within_timeout
from worker.jobs.steps import ENDED_CHANNEL

_QUIET_SECONDS = 5.0
_RECONNECT_SECONDS = 0.25
_DENIED_SECONDS = 60.0
# A waiter that cannot count on being told looks for itself, after this share of its wait so far.
_POLL_SHARE = 0.2
_LEAST_POLL_SECONDS = 0.05


class Endings:
    def __init__(self, connection: AsyncConnection) -> None:
        self._connection = connection
        self._waiters: dict[str, set[asyncio.Event]] = {}
        # Whether the subscription has brought an ending, and has missed none since.
        self._proven = False
        self._suspect = False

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

    def pause(self, waited: float) -> float:
        """How long a waiter may go without looking at its job."""
        if self._proven:
            return _QUIET_SECONDS
        return min(_QUIET_SECONDS, max(_LEAST_POLL_SECONDS, _POLL_SHARE * waited))

    def missed(self) -> None:
        """A job ended untold. The subscription may lead to a server that has been replaced."""
        self._proven, self._suspect = False, True

    def wake_all(self) -> None:
        for job_id in self._waiters:
            self._wake(job_id)

    async def listen(self) -> None:
        """Runs until it is cancelled, through any number of outages."""
        while True:
            pause = _RECONNECT_SECONDS
            try:
                await self._follow()
            except redis.exceptions.NoPermissionError:
                pause = _DENIED_SECONDS
            except (redis.RedisError, OSError):
                pass
            if self._proven:
                self._proven = False
                self.wake_all()
            await asyncio.sleep(pause)

    def _wake(self, job_id: str) -> None:
        for event in self._waiters.get(job_id, ()):
            event.set()

    async def _follow(self) -> None:
        async with self._connection.client.pubsub() as subscription:
            await within_timeout(subscription.subscribe(ENDED_CHANNEL))
            pinged = self._suspect = False
            while True:
                message = await subscription.get_message(timeout=_QUIET_SECONDS)
                if message is None and (pinged or self._suspect):
                    return
                pinged = message is None
                if message is None:
                    await within_timeout(subscription.ping())
                elif message["type"] == "message":
                    self._proven, self._suspect = True, False
                    self._wake(message["data"].decode(errors="replace"))
                elif message["type"] == "subscribe":
                    # Endings published while there was no subscription were missed.
                    self.wake_all()
