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
from worker.leases import holder_process

log = logging.getLogger("maintopt.worker")


class Presence:
    def __init__(self, settings: Settings, worker: str) -> None:
        self._url = settings.require_redis_url()
        self._connection = Connection(self._url)
        self._reaper = Reaper(self._connection, settings)
        self._present_for = microseconds(min(5, settings.lease_seconds))
        self._worker = worker

    def reap(self) -> None:
        """A round of recovery, which also notes and logs any outage."""
        self._reaper.reap()

    def tick(self) -> None:
        self.reap()
        with suppress(StoreError):
            for lease in self._connection.take("heartbeat", self._worker, self._present_for):
                if not psutil.pid_exists(holder_process(lease.decode())):
                    self._report_loss(lease.decode())

    def sign_off(self) -> None:
        """Hand back the running jobs. A signal handler calls it, so it connects afresh."""
        try:
            for lease in Connection(self._url).take("sign_off", self._worker):
                log.info("%s is handed back", describe(*lease.decode().split()[:2]))
        except StoreError:
            log.warning("Redis is away. Any running job will run again once its lease lapses.")

    def _report_loss(self, lease: str) -> None:
        if words := self._connection.take("lose", lease, json.dumps(WORKER_LOST)):
            log.warning("%s %s", describe(*lease.split()[:2]), words.decode())
