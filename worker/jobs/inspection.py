"""What a process checks about its Redis server when it starts."""

import logging
from contextlib import closing, suppress

import redis

from worker.jobs.connection import Connection, store_errors
from worker.jobs.errors import StoreAway, StoreMisconfigured
from worker.jobs.logs import in_full
from worker.jobs.settings import BadSetting

log = logging.getLogger("maintopt.store")


def inspect_server(url: str, for_worker: bool = False) -> None:
    """Raise `NewerFormat` or `BadSetting`, or warn of a server that could lose jobs.

    A server that is away is no error, since it may start later.
    """
    with closing(_connection(url)) as connection, suppress(StoreAway):
        _require_usable(connection, "check_worker" if for_worker else "workers")
        # A user may well lack the right to INFO.
        with suppress(redis.ResponseError), store_errors():
            _warn_of_losses(connection.client.info())


def _connection(url: str) -> Connection:
    try:
        connection = Connection(url)
        connection.client.connection_pool.make_connection()
    except (TypeError, ValueError, redis.RedisError) as failure:
        raise BadSetting(
            "MAINTOPT_REDIS_URL has an option after '?' that the Redis client does not accept. "
            "Correct or remove it. Those that begin with ssl_ need rediss://."
        ) from failure
    for name, file in connection.client.get_connection_kwargs().items():
        if name in ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile"):
            try:
                open(file, "rb").close()
            except OSError as failure:
                raise BadSetting(
                    f"Cannot read {file}, the {name} of MAINTOPT_REDIS_URL: {failure.strerror}."
                ) from None
    return connection


def _require_usable(connection: Connection, step: str) -> None:
    try:
        connection.take(step)
        # Before Redis 7, the script cannot see that this is denied.
        with store_errors():
            connection.client.ping()
    except StoreMisconfigured as failure:
        raise BadSetting(in_full(failure)) from None
    except redis.ResponseError as failure:
        raise BadSetting(
            f"The server at MAINTOPT_REDIS_URL refuses the job store: {failure}. Check the "
            "database number, and that the user may run scripts on keys that begin with maintopt:."
        ) from None


def _warn_of_losses(info: dict[str, object]) -> None:
    if not info.get("aof_enabled", True):
        log.warning("Redis has appendonly off, so it loses jobs if it crashes. Set appendonly yes.")
    if str(info.get("maxmemory_policy")).startswith("allkeys"):
        log.warning("Redis may evict jobs when it is full. Set maxmemory-policy noeviction.")
