"""The one Celery task, for every kind of job: claim what is first in line, solve it, save it."""

import os
from functools import cache

from celery import shared_task, signals

from worker.jobs import logs
from worker.jobs.settings import Settings
from worker.jobs.steps import TASK
from worker.runner import Runner

WORKER_VARIABLE = "MAINTOPT_INTERNAL_WORKER_ID"
"""How the main process tells its pool which worker they belong to, forked or spawned."""


@signals.setup_logging.connect
def _set_up_logging(**_: object) -> None:
    """In place of Celery's own. A process that is spawned, as on macOS, inherits no set-up."""
    logs.configure("worker")


@cache
def _runner() -> Runner:
    return Runner(Settings.from_environment(), os.environ[WORKER_VARIABLE])


@shared_task(name=TASK)
def work() -> None:
    _runner().run_next()
