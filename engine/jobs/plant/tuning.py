"""Where the search for the planner's policy starts, and how it goes on. See `search`."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from engine.core.progress import Advance
from engine.jobs.plant.gains import GainPolicies
from engine.jobs.plant.model import Candidate
from engine.jobs.plant.outlook import NO_CALLS, Outlooks, PlantSettings
from engine.jobs.plant.search import Evolution, Trials, Tried

_BASINS, _SCANNED = 3, 30
# A plant whose parts take more than this in one sweep has many systems, and a smooth cost.
_LARGE_WORK = 1_000_000


def regular_interval(outlooks: Outlooks) -> float:
    """The logarithm of about the best time between regular visits, from the parts' own costs."""
    plant, costs = outlooks.model.plant, {}
    if not plant.setup_cost:
        return 0.0
    for doublings in range(math.ceil(math.log2(plant.longest_life)) + 1):
        interval = doublings * math.log(2)
        own = outlooks.tables({"interval": interval, "phases": 9, "price": math.log(NO_CALLS)}).cost
        own = np.minimum(own, outlooks.loss_while_down)
        costs[interval] = own @ outlooks.counts + plant.setup_cost / 2**doublings
        if own @ outlooks.counts > 1.5 * min(costs.values()):
            break
    return min(costs, key=costs.__getitem__)


def intervals(outlooks: Outlooks, regular: float, count: int) -> list[float]:
    """Logarithms that range from regular visits to those that wait for the units' lives."""
    if not outlooks.model.plant.setup_cost:
        return [0.0]
    life = math.log(outlooks.lives.max())
    return np.linspace(max(min(regular, life - 1), 0), max(regular + 1, life + 0.3), count).tolist()


def set_steps(outlooks: Outlooks) -> dict[str, float]:
    """The settings that matter for what a split system replaces, with a first step in each."""
    steps: dict[str, float] = {}
    if outlooks.has_spares.any():
        steps |= {"failed_price": 0.6, "horizon": 0.5, "far_set": 0.8}
    if (outlooks.is_split & ~outlooks.has_spares).any():
        steps |= {"series_loss": 0.4}
    if outlooks.own_setup.any():
        steps |= {"own_interval": 0.5, "own_price": 0.5, "own_saving": 0.4}
    return steps


def _set_starts(outlooks: Outlooks) -> list[PlantSettings]:
    if not outlooks.has_spares.any():
        return [{}]
    return [
        {"failed_price": price, "far_set": far, "horizon": -0.4}
        for price, far in product((-1, 0.2, 1.4), (0.5, 2.5))
    ]


def best_periodic(
    policies: GainPolicies, regular: float, every: int | None, trials: Trials
) -> PlantSettings:
    outlooks, build = policies.outlooks, policies.periodic
    around = [regular + step for step in (-0.6, -0.3, 0, 0.3, 0.6)]
    if policies.has_risk:
        around = intervals(outlooks, regular, 3) + [regular - step for step in (0.7, 1.4, 2.1)]
    around = [math.log(every)] if every else [max(each, 0) for each in around]
    options: list[PlantSettings] = [
        {"interval": each, **own} for each in around for own in _set_starts(outlooks)
    ]
    ranked = trials.ranked(build, options)
    options = [each.settings for each in ranked[:2]]
    if policies.has_risk and not every:
        # Regular wear is cheap only just short of a life, which those few intervals step over.
        scanned = np.unique(np.exp(np.linspace(min(around), max(around), _SCANNED)).round())
        ranked = trials.ranked(build, [{**options[0], "interval": math.log(n)} for n in scanned])
        options = [each.settings for each in ranked[:2]] + options
    if steps := set_steps(outlooks):
        evolution = Evolution(options[0], steps if every else steps | {"interval": 0.25})
        evolution.evolve(trials, build, 1 + len(steps))
        options += evolution.found[-3:]
    best = trials.race(build, options)
    if every:
        return best
    middle = math.exp(best["interval"])
    others = {max(middle + side * max(1, middle / 8), 1) for side in (-1, 1)}
    return trials.race(build, [best, *({**best, "interval": math.log(n)} for n in sorted(others))])


def best_policy(
    policies: GainPolicies,
    regular: float,
    periodic: PlantSettings,
    trials: Trials,
    advance: Advance,
) -> Candidate:
    outlooks, build = policies.outlooks, policies.candidate
    setup, is_large = policies.model.plant.setup_cost, outlooks.parts.work > _LARGE_WORK
    steps = set_steps(outlooks)
    if setup:
        steps |= {"interval": 0.4, "phases": 0.7, "price": 0.6, "saving": 0.3, "call": 0.3}
        if policies.has_risk:
            steps |= {"near_call": 0.6, "far_call": 0.9, "failed_call": 0.9}
    spaced = intervals(outlooks, regular, 3 if is_large else 4)
    shapes = [(0, -1), (0, 0), (2, 0.4)] if setup else [(0, 0)]
    starts: list[PlantSettings] = [
        {"interval": interval, "phases": phases, "price": price, **own}
        for interval, (phases, price), own in product(
            spaced, shapes[1:] if policies.has_risk else shapes, _set_starts(outlooks)
        )
    ]
    starts.append({**periodic, "phases": 9, "price": 3})
    ranked = trials.ranked(build, [{**each, "saving": 0.2} for each in starts])
    advance(0.15)
    if setup:
        cost = min(ranked[0].cost, trials.fresh()(policies.periodic(periodic)))
        policies.mean_cost = cost
        policies.call_scale = min(cost, setup / math.exp(regular) + cost * policies.has_risk / 4)
        calls: list[PlantSettings] = [{"call": 0, "saving": -0.4}, {"call": -0.5, "saving": 0}]
        if policies.has_risk:
            calls = [{**each, "far_call": -1, "failed_call": -2} for each in calls]
        best = [each.settings for each in ranked[: 3 if is_large else 8]]
        options = [{**each, **call} for each in [*best, starts[-1]] for call in calls]
        ranked = trials.ranked(build, best[:4] + options, 1 if is_large else 1.5)
    advance(0.3)
    evolutions = [Evolution(each, steps) for each in _apart(ranked, 1 if is_large else _BASINS)]
    for evolution in evolutions:
        evolution.evolve(trials, build, 2)
    advance(0.6)
    found = [each for evolution in evolutions for each in evolution.found[-2:]]
    leader = trials.ranked(build, found, 3)[0].settings
    evolution = next(each for each in evolutions if leader in each.found)
    evolution.evolve(trials, build, 1 + len(steps) // 2, 1.5)
    advance(0.85)
    return build(trials.race(build, [ranked[0].settings, leader, *evolution.found[-7:]]))


def _apart(ranked: Sequence[Tried], count: int) -> list[PlantSettings]:
    """The best that differ in their interval or their trigger."""
    chosen: dict[tuple[float, bool], PlantSettings] = {}
    for _, settings in ranked:
        chosen.setdefault((settings["interval"], "call" in settings), settings)
    return list(chosen.values())[:count]
