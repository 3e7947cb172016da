"""The worker's main process: a Celery worker with a pool of solving processes."""

import gc
import logging
import os
import signal
import time
import warnings
from contextlib import suppress
from typing import Any

import billiard.util
import psutil
from celery.apps.worker import Worker
from celery.exceptions import SecurityWarning, WorkerLostError
from celery.worker.consumer import Consumer

from worker.celery_app import create_celery
from worker.jobs.errors import StoreError
from worker.jobs.logs import in_full
from worker.jobs.settings import Settings
from worker.jobs.start_up import tell_started
from worker.machine import new_worker_id
from worker.presence import Presence
from worker.tasks import WORKER_VARIABLE
from worker.warm_up import warm_up

log = logging.getLogger("maintopt.worker")

_RECONNECT_SECONDS = 0.25


def run(settings: Settings, concurrency: int) -> None:
    """Serve until a signal ends the process."""
    worker_id = new_worker_id()
    os.environ[WORKER_VARIABLE] = worker_id
    presence = Presence(settings, worker_id)
    _stop_on_signals(presence)
    warm_up()
    # The children's collectors then leave all this alone, and its memory stays shared.
    gc.freeze()
    gc.enable()

    class PresentConsumer(Consumer):
        def ensure_connected(self, connection: Any) -> Any:
            # The pool runs. Redis may start later.
            tell_started()
            # Celery's own wait between tries grows to half a minute. And to a replica, or as a user
            # without BRPOP, it would connect and fail many times a second.
            refusals = (*connection.connection_errors, *connection.channel_errors)
            complaint = ""
            while True:
                try:
                    presence.require_usable_store()
                    connection.connect()
                    if complaint:
                        log.info("Taking work again.")
                    return connection
                except (StoreError, *refusals) as failure:
                    if str(failure) != complaint:
                        log.warning("Cannot take work, and will go on trying: %s", in_full(failure))
                    complaint = str(failure)
                time.sleep(_RECONNECT_SECONDS)

        def register_with_event_loop(self, hub: Any) -> None:
            # On the loop that takes messages, so that a heartbeat means work is being taken.
            super().register_with_event_loop(hub)
            hub.call_soon(presence.tick)
            hub.call_repeatedly(settings.reaper_seconds, presence.tick)
            # A dead child's place is free only after this, which Celery does every five seconds.
            hub.call_repeatedly(settings.reaper_seconds, self.pool.maintain_pool)

    class PromptWorker(Worker):
        def install_platform_tweaks(self, worker: Any) -> None:
            """Keep our signal handlers: Celery's would wait for running jobs to end."""

    _tidy_celerys_log()
    log.info("Taking up to %d jobs at once", concurrency)
    PromptWorker(
        app=create_celery(settings),
        concurrency=concurrency,
        consumer_cls=PresentConsumer,
        pool_cls="prefork",
        quiet=True,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    ).start()


def _tidy_celerys_log() -> None:
    # Its warning about root is for workers that accept pickle.
    warnings.simplefilter("ignore", SecurityWarning)
    # At each outage it would advise a setting that loses running jobs.
    logging.getLogger("py.warnings").addFilter(
        lambda record: "cancel_long_running_tasks" not in record.getMessage()
    )
    # The pool says how a child ended, and we say what became of its job. A traceback adds nothing.
    billiard.util.get_logger().propagate = True
    logging.getLogger("celery.worker.request").addFilter(
        lambda record: WorkerLostError.__name__ not in record.getMessage()
    )


def _stop_on_signals(presence: Presence) -> None:
    """A solve has nothing to save, so stopping is killing the children and handing jobs back."""
    main_process = psutil.Process()
    stop_signals = (signal.SIGTERM, signal.SIGINT)

    def stop(number: int, frame: object) -> None:
        try:
            if os.getpid() == main_process.pid:
                signal.pthread_sigmask(signal.SIG_BLOCK, stop_signals)
                children = main_process.children(recursive=True)
                for child in children:
                    with suppress(psutil.NoSuchProcess):
                        child.kill()
                psutil.wait_procs(children, timeout=2)
                presence.sign_off()
        finally:
            os._exit(0)

    for number in stop_signals:
        signal.signal(number, stop)
