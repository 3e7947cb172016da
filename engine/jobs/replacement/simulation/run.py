"""Simulates a policy from all new, in streams that do not depend on the number of threads."""

import math
from functools import partial
from typing import Any as Wear
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array
from engine.core.progress import Progress
from engine.core.threads import in_parallel
from engine.jobs.replacement.simulation import kernels
from engine.jobs.replacement.simulation.limits import inspections
from engine.models.distributions.exponential import Exponential
from engine.models.distributions.gamma import Gamma
from engine.models.distributions.weibull import Weibull
from engine.models.system import Group, System
from engine.models.wear.gamma_process import GammaProcess
from engine.models.wear.increments import Increments
from engine.models.wear.markov_chain import MarkovChain
from engine.models.wear.poisson import PoissonWear
from engine.simulation.summary import Simulation, summarise_runs

_STREAMS = 32
_UNIT_PERIODS_PER_ROUND = 1_500_000
# Far past any failure level, and within what the Poisson sampler can draw.
_LARGEST_POISSON_MEAN = 1e9


def simulate_policy(system: System, post: NDArray[np.int32], progress: Progress) -> Simulation:
    """Run the scenario's `simulate`. `post` is the canonical policy."""
    asked = system.scenario.simulate
    assert asked is not None
    plant = _plant(system)
    uncounted, periods = inspections(system.scenario)
    totals = np.zeros(asked.replications)
    shares = np.array_split(totals, min(_STREAMS, asked.replications))
    randoms = np.random.default_rng(asked.seed).spawn(len(shares))
    # Padded, so that no two threads write to one cache line.
    wear = np.zeros((len(shares), system.units + 16))[:, : system.units]
    longest = len(shares[0]) * periods
    chunk = max(1, _UNIT_PERIODS_PER_ROUND // (system.units * len(shares)))

    def run_streams(start: int, first: int, end: int) -> None:
        for stream in range(first, end):
            share = shares[stream]
            stop = min(start + chunk, len(share) * periods)
            kernels.run_periods(
                plant, post, randoms[stream], wear[stream], share, uncounted, periods, start, stop
            )

    for start in range(0, longest, chunk):
        progress(start / longest, "Simulating the policy")
        in_parallel(partial(run_streams, start), len(shares))
    return summarise_runs(totals, 0 * totals, asked.horizon)


class _Draw(NamedTuple):
    family: int
    shape: Array | float = 0.0
    scale: float = 1.0
    cumulative: Array = np.empty(0)


def _draw(wear: Wear, failed: int, exposure: Array) -> _Draw:
    if isinstance(wear, PoissonWear):
        return _Draw(kernels.POISSON, np.minimum(wear.rate * exposure, _LARGEST_POISSON_MEAN))
    if isinstance(wear, GammaProcess):
        return _Draw(kernels.GAMMA, wear.shape_rate * exposure, wear.scale)
    if isinstance(wear, Increments):
        sums = np.cumsum(wear.probabilities + [0.0] * failed)
        return _Draw(kernels.INCREMENTS, cumulative=sums / sums[-1])
    if isinstance(wear, MarkovChain):
        sums = np.cumsum(wear.matrix, axis=1)
        return _Draw(kernels.GRADES, cumulative=(sums / sums[:, -1:]).ravel())
    gain = wear.distribution
    if isinstance(gain, Gamma):
        return _Draw(kernels.GAMMA, gain.shape, gain.scale)
    if isinstance(gain, Weibull):
        return _Draw(kernels.WEIBULL, gain.shape, gain.scale)
    if isinstance(gain, Exponential):
        return _Draw(kernels.GAMMA, 1.0, gain.mean)
    return _Draw(kernels.LOGNORMAL, gain.sigma, math.exp(gain.mu))


def _ranks(group: Group) -> list[int]:
    levels = range(group.unit.failed + 1)
    return [math.comb(level + i, i + 1) for i in range(group.count) for level in levels]


def _plant(system: System) -> kernels.Plant:
    scenario, groups = system.scenario, system.groups
    working = np.maximum(np.arange(system.units + 1), 1)
    exposure = scenario.period * (scenario.rated_at_working / working) ** system.load_sharing
    components = [group.unit.component for group in groups]
    draws = [_draw(g.unit.component.degradation, g.unit.failed, exposure) for g in groups]
    ranks = [_ranks(group) for group in groups]
    return kernels.Plant(
        first_unit=np.cumsum([0] + [group.count for group in groups]),
        family=np.array([draw.family for draw in draws]),
        shape=np.array([np.broadcast_to(draw.shape, exposure.shape) for draw in draws], float),
        scale=np.array([draw.scale for draw in draws], float),
        cumulative=np.concatenate([draw.cumulative for draw in draws]),
        first_cumulative=np.cumsum([0] + [len(draw.cumulative) for draw in draws]),
        limit=np.array([c.failed_level - c.new_level for c in components], float),
        step=np.array([group.unit.spacing for group in groups], float),
        failed=np.array([group.unit.failed for group in groups]),
        preventive_cost=np.array([c.preventive_cost for c in components], float),
        corrective_cost=np.array([c.corrective_cost for c in components], float),
        states=np.array([group.states for group in groups]),
        ranks=np.concatenate(ranks),
        first_rank=np.cumsum([0] + [len(table) for table in ranks]),
        spare=system.units - scenario.min_working,
        setup_cost=float(scenario.setup_cost),
        system_failure_cost=float(scenario.system_failure_cost),
    )
