"""Which machine a worker is on, and how its jobs share the cores."""

import hashlib
import os
import re
import socket
import uuid
from pathlib import Path

from engine.core.threads import core_quota, machine_cores


def new_worker_id() -> str:
    """The start of every token of one run of a worker."""
    return f"{_machine_id()}/{uuid.uuid4().hex[:8]}@{_host()}"


def is_on_this_host(worker_id: str) -> bool:
    return worker_id.endswith(f"@{_host()}")


def _host() -> str:
    return re.sub(r"[^\w.-]", "", socket.gethostname())


def _machine_id() -> str:
    """The same for workers that compete for the same cores, even from separate containers.

    A container with a quota has that share to itself, so it counts as a machine.
    """
    boot_id = Path("/proc/sys/kernel/random/boot_id")
    machine = boot_id.read_text() if boot_id.exists() and not core_quota() else socket.gethostname()
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    return hashlib.sha256(f"{machine}{cores}".encode()).hexdigest()[:8]


def share_of_cores(running_jobs: int) -> int:
    """The threads that each job may use. NUMBA_NUM_THREADS caps them."""
    share = machine_cores() // running_jobs
    cap = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, min(share, int(cap)) if cap.isdecimal() else share)
