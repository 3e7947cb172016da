"""Takes the store's steps on Redis, blocking or not, and fails quickly when Redis is away."""

import asyncio
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import redis
import redis.asyncio
import redis.asyncio.retry
import redis.retry
from redis.backoff import NoBackoff
from redis.exceptions import MasterDownError

from worker.jobs import errors
from worker.jobs.record import FORMAT
from worker.jobs.steps import DECLARED_KEYS, SCRIPT

TIMEOUT_SECONDS = 2.0

Argument = str | bytes | int | float

_OPTIONS: dict[str, Any] = {"protocol": 2, "socket_connect_timeout": TIMEOUT_SECONDS}
# A pooled connection may date from before a restart, or lead to a server that a failover has made
# a replica. On these errors the client drops it, and tries once more on a new one.
_STALE = (redis.ConnectionError, redis.ReadOnlyError, MasterDownError)
_RETRY: tuple[Any, ...] = (NoBackoff(), 1, _STALE)
_MOST_CONNECTIONS = 32
_NAPS = 10
# Codes of a server that is up, but cannot serve for now. NOSCRIPT gets past the client only when
# the server changes between its loading of the script and its call.
_UNAVAILABLE = ("BUSY", "MASTERDOWN", "MISCONF", "NOREPLICAS", "NOSCRIPT", "READONLY")
_CLUSTER = ("ASK", "CLUSTERDOWN", "CROSSSLOT", "MOVED", "TRYAGAIN")
_RIGHTS = "The user in MAINTOPT_REDIS_URL needs the rights ~maintopt:* +@all -@dangerous."


def microseconds(seconds: float) -> int:
    return round(seconds * 1e6)


class Connection:
    """For workers, and for threads of the API."""

    def __init__(self, url: str, timeout: float = TIMEOUT_SECONDS) -> None:
        self.client = redis.Redis.from_url(
            url, retry=redis.retry.Retry(*_RETRY), socket_timeout=timeout, **_OPTIONS
        )
        self._script = self.client.register_script(SCRIPT)

    def take(self, step: str, *arguments: Argument) -> Any:
        with store_errors():
            try:
                return self._script(keys=DECLARED_KEYS, args=(step, *arguments))
            except redis.TimeoutError:
                # The idle connections lead to the same silent server, which may have a successor.
                self.client.connection_pool.disconnect(inuse_connections=False)
                raise

    def close(self) -> None:
        self.client.close()


class AsyncConnection:
    """For the API's event loop."""

    def __init__(self, url: str) -> None:
        pool = redis.asyncio.BlockingConnectionPool.from_url(
            url,
            retry=redis.asyncio.retry.Retry(*_RETRY),
            socket_timeout=None,
            # One more, for the subscription to endings.
            max_connections=_MOST_CONNECTIONS + 1,
            **_OPTIONS,
        )
        self.client = redis.asyncio.Redis.from_pool(pool)
        self._script = self.client.register_script(SCRIPT)
        self._turns = asyncio.Semaphore(_MOST_CONNECTIONS)
        self._replies = 0

    async def take(self, step: str, *arguments: Argument) -> Any:
        """Waiting for a connection is no sign of an outage, as long as others get replies."""
        replies_at_turn = None

        async def in_turn() -> Any:
            nonlocal replies_at_turn
            async with self._turns:
                replies_at_turn = self._replies
                try:
                    reply = await self._script(keys=DECLARED_KEYS, args=(step, *arguments))
                except redis.ResponseError:
                    self._replies += 1
                    raise
                self._replies += 1
                return reply

        with store_errors():
            try:
                return await within_timeout(
                    in_turn(), lambda: self._replies if replies_at_turn is None else replies_at_turn
                )
            except TimeoutError:
                await self._drop_idle()
                raise

    async def _drop_idle(self) -> None:
        # The pool's own `disconnect` waits for the silent server to close each TLS connection.
        for connection in list(self.client.connection_pool._available_connections):
            await connection.disconnect(nowait=True)

    async def close(self) -> None:
        await self.client.aclose()


async def within_timeout(request: Any, progress: Callable[[], int] = int) -> Any:
    """Await `request`, or raise `TimeoutError`. The time starts anew when `progress` changes.

    The time is counted in short naps. A large upload can hold the interpreter for seconds, and
    that must use up one nap, not pass for silence from Redis.
    """
    task = asyncio.ensure_future(request)
    naps = 0
    try:
        while naps < _NAPS:
            before = progress()
            await asyncio.wait([task], timeout=TIMEOUT_SECONDS / _NAPS)
            if task.done():
                return task.result()
            naps = naps + 1 if progress() == before else 0
        raise TimeoutError
    finally:
        task.cancel()


@contextmanager
def store_errors() -> Iterator[None]:
    """Turn the Redis client's errors into the store's."""
    try:
        yield
    except redis.AuthenticationError as failure:
        raise errors.StoreMisconfigured(
            "The job store (Redis) refuses the user or the password in MAINTOPT_REDIS_URL."
        ) from failure
    except (redis.ConnectionError, redis.TimeoutError, redis.InvalidResponse, OSError) as failure:
        if isinstance(failure.__context__, ssl.SSLCertVerificationError):
            raise errors.StoreMisconfigured(
                "The certificate of the job store (Redis) is not trusted. Check the host's name in "
                "MAINTOPT_REDIS_URL, and name your own authority there with ?ssl_ca_certs=FILE."
            ) from failure
        raise errors.StoreAway(
            "The job store (Redis) does not answer. Accepted jobs are kept; try again shortly."
        ) from failure
    except redis.ResponseError as failure:
        known = _refusal(failure)
        if known is None:
            raise
        # The server's own words are for the log, where they say more than ours.
        raise known from (None if failure.status_code == "MAINTOPT" else failure)


def _refusal(failure: redis.ResponseError) -> errors.StoreError | None:
    match str(failure).split():
        case ["MAINTOPT", "not-found"]:
            return errors.JobNotFound()
        case ["MAINTOPT", "idempotency-conflict"]:
            return errors.IdempotencyConflict()
        case ["MAINTOPT", "queue-full", limit]:
            return errors.QueueFull(int(limit))
        case ["MAINTOPT", "newer-format", found]:
            return errors.NewerFormat(found, FORMAT)
        case ["MAINTOPT", "denied", *commands]:
            return errors.StoreMisconfigured(
                f"The job store (Redis) refuses {', '.join(commands)}. {_RIGHTS}"
            )
        case ["MAINTOPT", "foreign-key", key]:
            return errors.StoreMisconfigured(
                f"The job store (Redis) holds another program's value under {key}. Remove it, or "
                "give MAINTOPT_REDIS_URL another database number."
            )
    if failure.status_code == "NOPERM":
        return errors.StoreMisconfigured(
            f"The job store (Redis) refuses a command or a key. {_RIGHTS} With those it may run "
            "scripts on its own keys."
        )
    if failure.status_code in _CLUSTER:
        return errors.StoreMisconfigured(
            "The job store (Redis) is in cluster mode, which maintopt cannot use. Set "
            "MAINTOPT_REDIS_URL to a server with cluster mode off; it may have replicas."
        )
    if isinstance(failure, redis.OutOfMemoryError):
        return errors.StoreFull()
    if failure.status_code in _UNAVAILABLE:
        return errors.StoreAway(
            "The job store (Redis) cannot take writes for now: it is busy, a replica, or out of "
            "disk space. Accepted jobs are kept; try again shortly."
        )
    return None
