"""Recovers lost attempts and lost messages, and removes expired jobs."""

import json
import logging
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from worker.jobs.connection import Connection, microseconds
from worker.jobs.errors import StoreError
from worker.jobs.logs import describe, in_full
from worker.jobs.problems import WORKER_LOST
from worker.jobs.record import NO_OWNER
from worker.jobs.settings import Settings

log = logging.getLogger("maintopt.reaper")


class Reaper:
    """One process's share of the recovery. Any number may run at once."""

    def __init__(self, connection: Connection, settings: Settings) -> None:
        self._connection = connection
        self._lease = microseconds(settings.lease_seconds)
        self._owners = json.dumps(sorted({NO_OWNER, *settings.api_keys.values()}))
        self._watcher: str | None = uuid.uuid4().hex
        self._complaint = ""

    def reap(self) -> None:
        """Make one round. An outage is logged when it begins, changes its cause and ends."""
        watcher = self._watcher or uuid.uuid4().hex
        try:
            more = True
            while more:
                events, more = self._connection.take(
                    "reap", watcher, self._lease, json.dumps(WORKER_LOST), self._owners
                )
                for lease, words in events:
                    log.warning("%s %s", describe(lease.decode()), words.decode())
        except StoreError as failure:
            if self._watcher or str(failure) != self._complaint:
                log.warning("%s", in_full(failure))
            self._watcher, self._complaint = None, str(failure)
        else:
            if not self._watcher:
                log.info("The job store answers again.")
            self._watcher = watcher


@contextmanager
def reaping(connection: Connection, settings: Settings) -> Iterator[None]:
    """Run a reaper in a thread, where a busy event loop cannot hold it up."""
    reaper, stop = Reaper(connection, settings), threading.Event()

    def run() -> None:
        while not stop.is_set():
            try:
                reaper.reap()
            except Exception:
                log.exception("A round of recovery failed; the next one follows as usual.")
            stop.wait(settings.reaper_seconds)

    thread = threading.Thread(target=run, name="maintopt-reaper", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
