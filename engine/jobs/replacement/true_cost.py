"""What a table or a rule that was found on a lattice costs on the true process, by simulation."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.core.progress import Advance, stage
from engine.models.system import System
from engine.rules.compare import RuleComparison
from engine.rules.pricing.aged_curves import ages_at_random
from engine.rules.pricing.lattice_levels import lattice_level
from engine.rules.rule import Rule
from engine.simulation.by_chance import ByChance
from engine.simulation.events import SimulatedPolicy
from engine.simulation.policies import LevelPolicy
from engine.simulation.simulator import Runs, simulate
from engine.simulation.true_process import TrueProcess

WANTED_ERROR = 0.0015
"""The standard error to reach, as a share of the cost."""

_RUNS = 32
# In lives of the longest-lived unit: what a first run counts, and what every run leaves out.
_FIRST_LIVES, _WARM_UP_LIVES = 40, 10
_SHORTEST_RUN = 500
# A run is counted in this many steps, whose weights rise and fall over a share of it at each end.
_STEPS, _FADE = 512, 0.15
# So many that the place of a threshold within one makes no difference.
_FINE_CELLS = 2**15
# Units times periods, of which a core does some ten million a second.
_MOST_WORK = 1.5e8


class TrueCost(NamedTuple):
    """Per period."""

    cost: float
    standard_error: float


def true_cost(
    system: System, policy: SimulatedPolicy, loss: float, error: float, advance: Advance
) -> TrueCost | None:
    """None where lives are too long to simulate. `loss` and `error` are the lattice's."""
    life, affordable = (
        max(system.lives()),
        _MOST_WORK / (_RUNS * system.units * system.most_inspections()),
    )
    warm_up = math.ceil(_WARM_UP_LIVES * life)
    if affordable < 2 * warm_up:
        return None
    process = TrueProcess.of(system) if system.load.duty else ByChance.of(system)
    totals, counted, done = np.zeros(_RUNS), 0.0, 0.0
    periods = math.ceil(min(max(_FIRST_LIVES * life, _SHORTEST_RUN), affordable - warm_up))
    for seed in range(5):
        # Units that wear like clockwork stay in step, so a run that began or ended abruptly would
        # cut all at one point of their cycle: an error that their spread does not show.
        ends = warm_up + periods
        edges = np.unique(np.linspace(warm_up, ends, _STEPS + 1).round())
        middles = (edges[1:] + edges[:-1]) / 2
        weights = np.minimum(np.minimum(middles - warm_up, ends - middles) / (_FADE * periods), 1)
        runs = simulate(
            system,
            policy,
            runs=_RUNS,
            periods=periods,
            warm_up=warm_up,
            cuts=edges[1:-1].tolist(),
            seed=seed,
            process=process,
            advance=stage(advance, done / affordable, min((done + ends) / affordable, 1)),
        )
        faded = Runs(runs.totals * weights[:, None])
        totals += faded.spend + faded.loss(system)
        counted, done = counted + float(weights @ np.diff(edges)), done + ends
        cost = float(totals.mean()) / counted
        noise = float(totals.std(ddof=1)) / counted / math.sqrt(_RUNS)
        if system.load.duty:
            # The spread says nothing of a system failure too rare to be among the runs.
            unseen = min(system.loss_while_down / (counted * _RUNS), loss)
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


def on_true_process(
    system: System,
    rule: Rule,
    found: RuleComparison,
    optimum: float,
    error: float,
    advance: Advance,
) -> RuleComparison:
    """With its simulated cost, if a lattice of ages blurs it: there units fall out of step.

    `system` spans all ages. `optimum` and its lattice's `error` are per period.
    """
    levels = rule.as_levels(system, found.parameters)
    is_blurred = system.units > 1 and any(map(ages_at_random, system.groups))
    if not (found.on_lattice and levels and is_blurred):
        return found
    # Entries that are alike may have thresholds of their own.
    fine = replace(system, apart=levels).with_cells([_FINE_CELLS] * len(levels))
    by_group = [[lattice_level(g.unit, x) for x in levels[g.entries[0]]] for g in fine.groups]
    policy = LevelPolicy(*(np.repeat(each, fine.counts) for each in zip(*by_group, strict=True)))
    loss = (1 - found.availability) * system.loss_while_down
    true = true_cost(fine, policy, loss, error, advance)
    if true is None or true.standard_error > max(WANTED_ERROR * true.cost, error):
        return found
    simulated = {
        "cost_rate": true.cost / system.period,
        "standard_error": true.standard_error / system.period,
        "extra_cost": true.cost / optimum - 1 if optimum > 0 else None,
        "on_lattice": False,
    }
    return found.model_copy(update=simulated)


def compile_kernels(system: System) -> None:
    levels = np.ones(system.units, np.int64)
    for process in TrueProcess.of(system), ByChance.of(system):
        simulate(system, LevelPolicy(levels, levels), runs=1, periods=1, process=process)
