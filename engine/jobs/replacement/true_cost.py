"""What a table that was found on a lattice costs on the true process, by simulation."""

import math
from typing import NamedTuple

import numpy as np

from engine.core.arrays import States
from engine.core.progress import Advance, stage
from engine.mdp.evaluation import LongRun
from engine.models.system import System
from engine.simulation.by_chance import ByChance
from engine.simulation.policies import TablePolicy
from engine.simulation.simulator import simulate
from engine.simulation.true_process import TrueProcess

WANTED_ERROR = 0.0015
"""The standard error to reach, as a share of the cost."""

_RUNS = 32
# In lives of the longest-lived unit: what a first run counts, and what every run leaves out.
_FIRST_LIVES, _WARM_UP_LIVES = 40, 10
_SHORTEST_RUN = 500
# Units times periods, of which a core does some ten million a second.
_MOST_WORK = 1.5e8


class TrueCost(NamedTuple):
    """Per period."""

    cost: float
    standard_error: float


def true_cost(
    system: System, post_decision: States, figures: LongRun, error: float, advance: Advance
) -> TrueCost | None:
    """None where lives are too long to simulate. `figures` and `error` are the lattice's."""
    life, affordable = (
        max(system.lives()),
        _MOST_WORK / (_RUNS * system.units * system.most_inspections()),
    )
    warm_up = math.ceil(_WARM_UP_LIVES * life)
    if affordable < 2 * warm_up:
        return None
    policy = TablePolicy.of(system, post_decision)
    process = TrueProcess.of(system) if system.load.duty else ByChance.of(system)
    totals, counted, done = np.zeros(_RUNS), 0, 0.0
    periods = math.ceil(min(max(_FIRST_LIVES * life, _SHORTEST_RUN), affordable - warm_up))
    for seed in range(5):
        # Units that wear like clockwork would otherwise cut every run at one point of their cycle.
        ends = warm_up + periods + np.random.default_rng(seed).integers(math.ceil(life))
        share = stage(advance, done / affordable, min((done + ends) / affordable, 1))
        runs = simulate(
            system,
            policy,
            runs=_RUNS,
            periods=int(ends) - warm_up,
            warm_up=warm_up,
            seed=seed,
            process=process,
            advance=share,
        )
        totals += runs.spend + runs.loss(system)
        counted, done = counted + int(ends) - warm_up, done + float(ends)
        cost = float(totals.mean()) / counted
        noise = float(totals.std(ddof=1)) / counted / math.sqrt(_RUNS)
        if system.load.duty:
            # The spread says nothing of a system failure too rare to be among the runs.
            unseen = min(system.loss_while_down / (counted * _RUNS), figures.loss)
            noise = math.hypot(noise, unseen)
        left = affordable - done - warm_up
        if noise <= WANTED_ERROR * cost or left < warm_up:
            break
        # There is no point in going on where the lattice's own figure would stay the better one.
        if noise * math.sqrt(counted / (counted + left)) > max(WANTED_ERROR * cost, error):
            break
        needed = counted * (1.3 * (noise / (WANTED_ERROR * cost)) ** 2 - 1)
        periods = math.ceil(min(max(needed, 2 * warm_up), left))
    return TrueCost(cost, noise)
