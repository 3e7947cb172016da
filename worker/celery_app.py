"""Celery, set up to deliver and nothing more. The record of every job is in the job store."""

import ssl
from typing import Any
from urllib.parse import quote, urlsplit

from celery import Celery
from kombu import Exchange, Queue
from redis.connection import parse_url

from worker.jobs.connection import TIMEOUT_SECONDS
from worker.jobs.settings import Settings
from worker.jobs.steps import QUEUE

# A process that is still this large after a job is replaced, which returns its memory.
_IDLE_MEMORY_MB = 500


def create_celery(settings: Settings) -> Celery:
    celery = Celery("maintopt", include=["worker.tasks"])
    celery.conf.update(
        **broker_settings(settings.require_redis_url()),
        broker_channel_error_retry=True,
        broker_connection_retry_on_startup=True,
        broker_transport_options={
            # A message is never restored, since the reaper replaces any that is lost.
            "ack_emulation": False,
            # A wait for a message is given up when its answer is so many seconds overdue.
            "health_check_interval": 5,
            "priority_steps": [0],
            "socket_timeout": TIMEOUT_SECONDS + 1,
            "socket_connect_timeout": TIMEOUT_SECONDS,
        },
        accept_content=["json"],
        # Declaring a queue is a write, which a full Redis would refuse.
        task_queues=[Queue(QUEUE, Exchange(""), routing_key=QUEUE, no_declare=True)],
        task_default_queue=QUEUE,
        task_ignore_result=True,
        # A backstop for a process so stuck that its own guard cannot run.
        task_time_limit=settings.job_seconds + 600,
        worker_disable_prefetch=True,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_lost_wait=0.1,
        worker_max_memory_per_child=_IDLE_MEMORY_MB * 1024,
        worker_proc_alive_timeout=60,
        worker_redirect_stdouts=False,
    )
    return celery


def broker_settings(redis_url: str) -> dict[str, Any]:
    """The server that a Redis URL names, in Celery's terms, which differ for sockets and TLS."""
    parts, scheme = parse_url(redis_url), urlsplit(redis_url).scheme
    user, password = (quote(parts.get(name, ""), safe="") for name in ("username", "password"))
    login = f"{user}:{password}@" if user or password else ""
    database = parts.get("db", 0)
    if scheme == "unix":
        path = quote(parts["path"])
        return {"broker_url": f"redis+socket://{login}{path}?virtual_host={database}"}
    host = f"[{parts['host']}]" if ":" in parts["host"] else parts["host"]
    settings = {"broker_url": f"{scheme}://{login}{host}:{parts.get('port', 6379)}/{database}"}
    if scheme != "rediss":
        return settings
    given = {name: value for name, value in parts.items() if name.startswith("ssl_")}
    return settings | {"broker_use_ssl": {"ssl_cert_reqs": ssl.CERT_REQUIRED} | given}
