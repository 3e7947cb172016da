"""Runs kernels on several cores.

Kernels release the GIL, so plain threads serve. Unlike numba's own threading layers they are safe
both after a fork and when several threads solve at once.
"""

import math
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import copy_context
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def machine_cores() -> int:
    """The cores that this process may run on, and can keep busy within any quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, core_quota() or sys.maxsize)


@cache
def core_quota(control_group: Path = Path("/sys/fs/cgroup")) -> int | None:
    """A container's allowance of processor time (`docker run --cpus`) in cores, if it has one."""
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        # No quota is written as "max" in version 2 of control groups, and as -1 in version 1.
        with suppress(OSError, ValueError):
            words = " ".join((control_group / name).read_text() for name in names).split()
            quota, period = map(int, words)
            return math.ceil(quota / period) if quota > 0 else None
    return None


_thread_count: Callable[[], int] = machine_cores


def set_thread_count(count: Callable[[], int]) -> None:
    """Ask `count` before each threaded pass, so that jobs can share cores as they come and go."""
    global _thread_count
    _thread_count = count


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    # Keyed by process: a forked child inherits the pool but none of its threads.
    return ThreadPoolExecutor(machine_cores(), thread_name_prefix="maintopt-kernel")


def in_parallel(work: Callable[[int, int], T], size: int, threaded: bool = True) -> list[T]:
    """Split range(size) into one run for each thread, and call `work(start, stop)` on each."""
    count = min(size, _thread_count()) if threaded else 1
    if count <= 1:
        return [work(0, size)]
    edges = [size * i // count for i in range(count + 1)]
    pool = _pool(os.getpid())
    parts = (partial(work, *edges[i : i + 2]) for i in range(1, count))
    others = [pool.submit(copy_context().run, part) for part in parts]
    try:
        first = work(0, edges[1])
    finally:
        wait(others)
    return [first, *(other.result() for other in others)]
