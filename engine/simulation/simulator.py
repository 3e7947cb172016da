"""Runs a policy on a system, in streams that do not depend on the number of threads."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.progress import Advance
from engine.core.threads import in_parallel
from engine.models.system import System
from engine.simulation.events import Fleet, SimulatedPolicy, Units, WearProcess, run_events
from engine.simulation.true_process import TrueProcess

_STREAMS = 32
_UNIT_EVENTS_PER_ROUND = 1_500_000


class Runs(NamedTuple):
    """An item for each run, over the periods that were counted."""

    spend: Array
    periods_down: Array


def simulate(
    system: System,
    policy: SimulatedPolicy,
    start: Array | None = None,
    *,
    runs: int,
    periods: int,
    warm_up: int = 0,
    seed: int = 0,
    process: WearProcess | None = None,
    advance: Advance = lambda done: None,
) -> Runs:
    """Count `periods` inspections after `warm_up` more, on the true process unless told otherwise.

    `start` has each unit's wear since new, group after group, and is all new if left out. The
    policy decides on it at once.
    """
    fleet, totals = Fleet.of(system), np.zeros((runs, 2))
    start = np.zeros(system.units) if start is None else np.array(start, dtype=float)
    shares = np.array_split(np.arange(runs), min(_STREAMS, runs))
    processes = (process or TrueProcess.of(system)).streams(seed, len(shares), runs)
    streams = [Units.of(fleet, share[0]) for share in shares]
    events = max(1, _UNIT_EVENTS_PER_ROUND // (system.units * len(shares)))

    def run_streams(first: int, end: int) -> None:
        for at in range(first, end):
            lengths = warm_up, warm_up + periods, int(shares[at][-1]), events
            run_events(fleet, processes[at], policy, start, streams[at], totals, *lengths)

    while going := [(u, s) for u, s in zip(streams, shares, strict=True) if u.clock[0] <= s[-1]]:
        left = sum(
            s[-1] + 1 - u.clock[0] - max(u.clock[1], 0) / (warm_up + periods) for u, s in going
        )
        advance(float(1 - left / runs))
        in_parallel(run_streams, len(shares))
    return Runs(*totals.T)
