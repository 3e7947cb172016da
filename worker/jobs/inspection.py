"""What a process checks about its Redis server when it starts."""

import logging

import redis

from worker.jobs.connection import Connection, store_errors
from worker.jobs.errors import StoreAway
from worker.jobs.settings import BadSetting

log = logging.getLogger("maintopt.store")


def inspect_server(url: str) -> None:
    """Raise `NewerFormat` or `BadSetting`, or warn of a server that could lose jobs.

    A server that is away is no error, since it may start later.
    """
    try:
        connection = Connection(url)
        connection.client.connection_pool.make_connection()
    except (TypeError, ValueError) as failure:
        raise BadSetting(
            "MAINTOPT_REDIS_URL has an option after '?' that the Redis client does not accept. "
            "Correct or remove it."
        ) from failure
    try:
        _require_usable(connection)
        with store_errors():
            info = connection.client.info()
    except (StoreAway, redis.ResponseError):
        return
    finally:
        connection.close()
    if not info.get("aof_enabled", True):
        log.warning("Redis has appendonly off, so it loses jobs if it crashes. Set appendonly yes.")
    if str(info.get("maxmemory_policy")).startswith("allkeys"):
        log.warning("Redis may evict jobs when it is full. Set maxmemory-policy noeviction.")


def _require_usable(connection: Connection) -> None:
    try:
        connection.take("workers")
    except redis.ResponseError as failure:
        raise BadSetting(
            f"The server at MAINTOPT_REDIS_URL refuses the job store: {failure}. Check the "
            "database number, and that the user may run scripts on keys that begin with maintopt:."
        ) from None
