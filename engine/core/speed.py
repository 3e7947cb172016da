"""How fast this machine is, beside the one of docs/performance.md."""

import time
from functools import cache

import numpy as np

from engine.core.threads import machine_cores

_PROBE_SECONDS, _CORES = 0.0036, 2
# Jobs range from those that use one core to those that use all, so more cores count only in part.
_MOST_CORES, _CORE_EXPONENT = 8, 0.4


@cache
def slowness() -> float:
    """What to multiply a time on that machine by."""
    cores = min(machine_cores(), _MOST_CORES)
    return min(_probe() for _ in range(8)) / _PROBE_SECONDS * (_CORES / cores) ** _CORE_EXPONENT


def _probe() -> float:
    started = time.perf_counter()
    sum(number * number for number in range(15_000))
    np.arange(200_000.0).cumsum()
    return time.perf_counter() - started
