"""Runs a policy on a system, in streams that do not depend on the number of threads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Array
from engine.core.progress import Advance
from engine.core.threads import in_parallel
from engine.models.system import System
from engine.simulation.events import (
    CORRECTIVE,
    PERIODS_DOWN,
    PREVENTIVE,
    SPEND,
    TIME_DOWN,
    TOTALS,
    Fleet,
    SimulatedPolicy,
    Units,
    WearProcess,
    run_events,
)
from engine.simulation.true_process import TrueProcess

_STREAMS = 32
_UNIT_EVENTS_PER_ROUND = 1_500_000


class Runs(NamedTuple):
    """The properties have an item for each run, over the time that was counted."""

    totals: Array
    """By run and step."""

    def steps(self) -> list["Runs"]:
        return [Runs(self.totals[:, step, None]) for step in range(self.totals.shape[1])]

    def _total(self, column: int) -> Array:
        return self.totals[:, :, column].sum(axis=1)

    @property
    def spend(self) -> Array:
        return self._total(SPEND)

    @property
    def periods_down(self) -> Array:
        """The inspections that found the system down."""
        return self._total(PERIODS_DOWN)

    @property
    def time_down(self) -> Array:
        """In periods. A process follows it only where it has a price, unless told to."""
        return self._total(TIME_DOWN)

    @property
    def preventive(self) -> Array:
        return self._total(PREVENTIVE)

    @property
    def corrective(self) -> Array:
        return self._total(CORRECTIVE)

    def loss(self, system: System) -> Array:
        return (
            system.system_failure_cost * self.periods_down + system.downtime_cost * self.time_down
        )


def simulate(
    system: System,
    policy: SimulatedPolicy,
    start: ArrayLike = 0,
    *,
    runs: int,
    periods: float,
    warm_up: float = 0,
    cuts: Sequence[float] = (),
    seed: int = 0,
    process: WearProcess | None = None,
    advance: Advance = lambda done: None,
) -> Runs:
    """Count a time of `periods` after `warm_up` more, on the true process unless told otherwise.

    `start` has each unit's wear since new, group after group, and is all new if left out. The
    policy decides on it at once. `cuts` are the times at which one step gives way to the next.
    """
    fleet, totals = Fleet.of(system), np.zeros((runs, len(cuts) + 1, len(TOTALS)))
    worn = np.full(system.units, start, dtype=float)
    count, edges = min(_STREAMS, runs), np.array([warm_up, *cuts, warm_up + periods], float)
    firsts = [int(share[0]) for share in np.array_split(np.arange(runs), count)] + [runs]
    processes = (process or TrueProcess.of(system)).streams(seed, count, runs)
    streams = [Units.of(fleet, first) for first in firsts[:-1]]
    events = max(1, _UNIT_EVENTS_PER_ROUND // (system.units * count))

    def run_streams(first: int, end: int) -> float:
        """Gives the runs that they have left."""
        lengths = edges, events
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
    return Runs(totals)
