"""Runs a policy on a system, in streams that do not depend on the number of threads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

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
    start: ArrayLike = 0,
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
    worn = np.full(system.units, start, dtype=float)
    count, length = min(_STREAMS, runs), warm_up + periods
    firsts = [int(share[0]) for share in np.array_split(np.arange(runs), count)] + [runs]
    processes = (process or TrueProcess.of(system)).streams(seed, count, runs)
    streams = [Units.of(fleet, first) for first in firsts[:-1]]
    events = max(1, _UNIT_EVENTS_PER_ROUND // (system.units * count))

    def run_streams(first: int, end: int) -> float:
        """Gives the runs that they have left."""
        lengths = warm_up, length, events
        return sum(
            run_events(
                fleet, processes[at], policy, worn, streams[at], totals, firsts[at + 1], *lengths
            )
            for at in range(first, end)
        )

    left = float(runs)
    while left:
        advance(1 - left / runs)
        left = sum(in_parallel(run_streams, count))
    return Runs(*totals.T)
