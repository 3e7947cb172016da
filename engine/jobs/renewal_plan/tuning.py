"""Finds the policy that is cheapest under the hard budget.

The bound's prices take each budget to hold only on average. With few assets, chance makes money
scarce in some periods even where those prices are 0, and it pays to work ahead while there is some.
So the prices are scaled, raised and blurred, either always or only while a queue of jobs is near.
Each trial is run on the same random numbers.
"""

from itertools import product

import numpy as np

from engine.core.progress import stage
from engine.jobs.renewal_plan.bound import PlanBound
from engine.jobs.renewal_plan.kernels.recursion import Tariff
from engine.jobs.renewal_plan.resolution import tuning_effort
from engine.jobs.renewal_plan.simulation import TUNING, PlanPolicy, PlanSimulator

# A policy this near the bound is not tuned.
_NEAR_ENOUGH = 5e-4
# A trial takes one rung of each ladder. Raises and blurs are in the bound's `step`s.
_SCALES = 0, 0.4, 0.6, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 2
_RAISES = 0, 0.05, 0.15, 0.35, 0.6, 1, 1.6, 2.5, 4, 6.5, 10, 16, 32
_BLURS = 0, 0.1, 0.25, 0.5, 1, 2
_QUEUES = 0, 1.25, 1.75, 2.5, 3.5, 4.5, 6.5
_LADDERS = _SCALES, _RAISES, _BLURS, _QUEUES

_Rungs = tuple[int, ...]
_PLAIN: _Rungs = _SCALES.index(1), 0, 0, 0
_FIRST_RAISES, _FIRST_QUEUES = (2, 4, 6, 8, 10, 12), (3, 5, 2, 4)


def tuned_policy(simulator: PlanSimulator, bound: PlanBound) -> PlanPolicy:
    recursions, control = simulator.recursions, bound.tariff
    plain = PlanPolicy(control, control, recursions.stock.usable_budgets)
    trials, runs = tuning_effort(simulator.work, recursions.steps)
    trials *= recursions.stock.scenario.budget is not None
    costs: dict[_Rungs, float] = {}

    def policy(rungs: _Rungs) -> PlanPolicy:
        scale, lift, blur, queue = (
            ladder[rung] for ladder, rung in zip(_LADDERS, rungs, strict=True)
        )
        price = scale * control.price + lift * bound.step
        ranking = Tariff(price, blur * (bound.step + 0.25 * price), control.cap)
        return plain if rungs == _PLAIN else plain._replace(ranking=ranking, queue=queue)

    def cost(rungs: _Rungs) -> float:
        if rungs not in costs and len(costs) < trials:
            advance = stage(recursions.advance, len(costs) / trials, (len(costs) + 1) / trials)
            costs[rungs] = simulator.costs(policy(rungs), runs, TUNING, advance).mean()
        return costs.get(rungs, np.inf)

    near = _NEAR_ENOUGH * abs(bound.whole)
    if not trials or cost(_PLAIN) - bound.whole <= near:
        return plain
    raised = [(_PLAIN[0], lift, 0, 0) for lift in _FIRST_RAISES]
    # The cost is flat until a raise brings a job forward. Only then can a queue make a difference.
    moved = [each for each in raised if abs(cost(each) - cost(_PLAIN)) > 2 * near] or raised[-1:]
    bases = moved[0], min(moved, key=cost), moved[len(moved) // 2], moved[-1]
    queued = [(*base[:-1], queue) for base in bases for queue in _FIRST_QUEUES]
    best = min([_PLAIN, *raised, *queued], key=cost)
    while (better := min([best, *_beside(best)], key=cost)) != best:
        best = better
    return policy(best)


def _beside(rungs: _Rungs) -> list[_Rungs]:
    return [
        (*rungs[:at], rungs[at] + move, *rungs[at + 1 :])
        for at, move in product(range(len(rungs)), (1, -1))
        if 0 <= rungs[at] + move < len(_LADDERS[at])
    ]
