"""Simulates a candidate, in streams that do not depend on the number of threads."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle, pairwise
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.progress import Advance
from engine.core.threads import in_parallel
from engine.jobs.plant.kernels.by_events import EventState, run_by_events
from engine.jobs.plant.kernels.by_periods import PeriodRoom, run_by_periods
from engine.jobs.plant.kernels.choice import ChoiceRoom
from engine.jobs.plant.kernels.runs import (
    ESTIMATE,
    PERIODS,
    RUN_TOTALS,
    Schedule,
    Stream,
)
from engine.jobs.plant.model import Candidate
from engine.jobs.plant.wear import no_chances

_STREAMS = 32
# Steps of work between two calls of `advance`. One takes about a tenth of a microsecond.
_WORK_AT_ONCE = 1_500_000


class PlantRuns(NamedTuple):
    """Over the time that was counted."""

    totals: Array
    """By run and step."""
    by_system: Array
    replaced: Array
    unseen_loss: float
    """The dearest failure that counts only if it falls. The spread of runs in which none fell says
    nothing of it."""

    @property
    def periods(self) -> float:
        return float(self.totals[..., PERIODS].sum())

    @property
    def cost(self) -> float:
        """Per period."""
        return float(self.totals[..., ESTIMATE].sum()) / self.periods

    @property
    def standard_error(self) -> float:
        by_run = self.totals.sum(axis=1)
        residuals = by_run[:, ESTIMATE] - self.cost * by_run[:, PERIODS]
        spread = residuals.std(ddof=1) * np.sqrt(len(by_run))
        return float(np.hypot(spread, self.unseen_loss)) / self.periods


def run_plant(
    candidate: Candidate,
    seed: Sequence[int],
    runs: int,
    edges: Sequence[float] | Array,
    advance: Advance,
    *,
    is_drawn: bool = False,
    is_detailed: bool = False,
    start: Array | None = None,
    is_tested: bool = False,
) -> PlantRuns:
    """`edges` are the periods at which the warm-up and each step end. It runs on the lattices,
    unless it `is_drawn`. From a `start` the steps end on time and all costs count as they fall.

    If it `is_tested`, every other run on the lattices starts with all units failed. A policy that
    would never recover from that must not look cheap because it seldom comes to it.
    """
    model, policy, controls = candidate.model, candidate.policy, candidate.controls
    plant, numbering, slack = model.arrays, model.numbering, 0.0
    is_forecast = start is not None
    if start is None:
        is_given_up = np.zeros(len(model.designs), bool)
        is_given_up[candidate.given_up] = True
        start = np.where(numbering.of_units(is_given_up[numbering.design_of_group]), policy.span, 0)
        slack = float(np.ceil((edges[1] - edges[0]) / 2))
    schedule = Schedule(start, np.array(edges, float), slack, candidate.every, is_detailed)
    totals = np.zeros((runs, len(edges), len(RUN_TOTALS)))
    count = min(runs, _STREAMS) if is_drawn else runs
    firsts = [runs * at // count for at in range(count + 1)]
    streams = [Stream.of(plant, *ends) for ends in pairwise(firsts)]
    work = model.period_work[is_drawn] / (1 if is_drawn else min(model.events, 1))
    at_once = max(int(_WORK_AT_ONCE / work / count), 1)
    unseen = 0.0
    calls: list[Callable[[], float]] = []
    if is_drawn:
        table = no_chances(numbering) if is_forecast else model.fine_chances
        is_exact = np.repeat(controls.is_exact, np.diff(plant.first_system))
        losses = (plant.failure_cost + plant.downtime_cost)[(table.layers == 0) & ~is_exact]
        unseen = float(losses.max(initial=0))
        fixed = plant, table, model.processes, policy, controls
        for stream, random in zip(streams, np.random.default_rng(seed).spawn(count), strict=True):
            rooms = PeriodRoom.of(plant), ChoiceRoom.of(policy)
            calls.append(
                partial(run_by_periods, *fixed, schedule, stream, *rooms, totals, at_once, random)
            )
    else:
        known = plant, model.chances, model.moves, policy, controls
        schedules = cycle(
            [schedule, schedule._replace(start=policy.span) if is_tested else schedule]
        )
        for stream, first in zip(
            streams, np.random.default_rng(seed).integers(2**62, size=count), strict=True
        ):
            own = EventState.of(plant, first), ChoiceRoom.of(policy)
            calls.append(
                partial(run_by_events, *known, next(schedules), stream, *own, totals, at_once)
            )
    left = float(runs)
    while left:
        advance(1 - left / runs)
        left = sum(in_parallel(lambda a, b: sum(call() for call in calls[a:b]), count))
    by_system = np.sum([stream.by_system for stream in streams], axis=0)
    replaced = np.sum([stream.replaced for stream in streams], axis=0)
    return PlantRuns(totals[:, 1:], by_system, replaced, unseen)
