"""What a worker's main process tells the store: that it is here, and what its children lost."""

import json
import logging
from contextlib import suppress

import psutil

from worker.jobs.connection import Connection, microseconds
from worker.jobs.errors import StoreError
from worker.jobs.logs import describe
from worker.jobs.problems import WORKER_LOST
from worker.jobs.reaper import Reaper
from worker.jobs.settings import Settings

log = logging.getLogger("maintopt.worker")


class Presence:
    def __init__(self, settings: Settings, worker: str) -> None:
        self._url = settings.require_redis_url()
        self._connection = Connection(self._url)
        self._reaper = Reaper(self._connection, settings)
        self._present_for = microseconds(min(5, settings.lease_seconds))
        self._worker = worker

    def require_usable_store(self) -> None:
        self._connection.take("check_worker")

    def tick(self) -> None:
        self._reaper.reap()
        with suppress(StoreError):
            leases = self._connection.take("heartbeat", self._worker, self._present_for)
            for lease in map(bytes.decode, leases):
                # A lease ends in "/process/attempt".
                if psutil.pid_exists(int(lease.split("/")[-2])):
                    continue
                if words := self._connection.take("lose", lease, json.dumps(WORKER_LOST)):
                    log.warning("%s %s", describe(lease), words.decode())

    def sign_off(self) -> None:
        """Hand back the running jobs. A signal handler calls it, so it connects afresh."""
        try:
            for lease in Connection(self._url).take("sign_off", self._worker):
                log.info("%s is handed back", describe(lease.decode()))
        except StoreError:
            log.warning("Redis is away. Any running job will run again once its lease lapses.")
