"""The one Celery task, for every kind of job: claim what is first in line, solve it, save it."""

import os
from functools import cache

from celery import shared_task

from worker.jobs.settings import Settings
from worker.jobs.steps import TASK
from worker.runner import Runner

WORKER_VARIABLE = "MAINTOPT_INTERNAL_WORKER_ID"
"""How the main process tells its pool which worker they belong to, forked or spawned."""


@cache
def _runner() -> Runner:
    return Runner(Settings.from_environment(), os.environ[WORKER_VARIABLE])


@shared_task(name=TASK)
def work() -> None:
    _runner().run_next()
