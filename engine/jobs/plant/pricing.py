"""What candidates cost on the true process: a race to choose one, and then fresh numbers."""

import math
from collections.abc import Sequence

import numpy as np

from engine.core.progress import Advance, stage
from engine.jobs.plant.model import Candidate, PlantModel
from engine.jobs.plant.runs import PlantRuns, run_plant

WANTED_ERROR = 0.002
"""The standard error to reach, as a share of the cost."""

RUNS = 32
# Steps of work: the least for a pilot and for a price, and the most for one candidate.
_PILOT_WORK, _LEAST_WORK, MOST_WORK = 250_000, 2_000_000, 300_000_000
# In lives of the longest-lived unit.
_WARM_UP_LIVES, _PILOT_LIVES, _LIVES = 5, 4, 10
_RACES = 3


def affordable_lives(model: PlantModel, is_drawn: bool) -> float:
    """How many of the longest lives one run can cover."""
    return MOST_WORK / RUNS / model.period_work[is_drawn] / model.plant.longest_life


def is_drawn(model: PlantModel) -> bool:
    """Whether its lattices differ from the true process, and that can be afforded."""
    return not model.is_exact and affordable_lives(model, True) >= 2


def _run(
    candidate: Candidate, seed: Sequence[int], runs: int, periods: float, advance: Advance
) -> PlantRuns:
    life = candidate.model.plant.longest_life
    warm_up = math.ceil(max(min(_WARM_UP_LIVES * life, periods / 2), periods / 10))
    edges, drawn = (warm_up, warm_up + math.ceil(periods)), is_drawn(candidate.model)
    return run_plant(candidate, seed, runs, edges, advance, is_drawn=drawn, is_detailed=True)


def _periods(model: PlantModel, work: float, lives: int, runs: int, most_work: float) -> float:
    """Those of each run, for so much work, or for enough lives if `most_work` allows."""
    per_period = runs * model.period_work[is_drawn(model)]
    return min(max(work / per_period, lives * model.plant.longest_life), most_work / per_period)


def pilot(
    candidate: Candidate, seed: Sequence[int], advance: Advance, length: int = 1
) -> PlantRuns:
    periods = _periods(candidate.model, _PILOT_WORK, _PILOT_LIVES, RUNS // 4, MOST_WORK / 100)
    return _run(candidate, seed, RUNS // 4, length * periods, advance)


def cheapest(candidates: Sequence[Candidate], seed: Sequence[int], advance: Advance) -> Candidate:
    """The first, unless another is cheaper by more than the noise that a long race leaves."""
    field = list(candidates)
    for race in range(_RACES):
        if len(field) == 1:
            break
        advance(race / _RACES)
        own = [pilot(each, [*seed, race], lambda _: advance(0), 4**race) for each in field]
        costs, errors = np.array([(each.cost, each.standard_error) for each in own]).T
        best = int(costs.argmin())
        behind = (costs - costs[best]) / np.maximum(np.hypot(errors, errors[best]), 1e-300)
        if race == _RACES - 1 or errors[behind < 4].max() < WANTED_ERROR / 4 * costs[best]:
            return field[0 if behind[0] < 1 else best]
        field = [candidate for candidate, gap in zip(field, behind, strict=True) if gap < 4]
    return field[0]


def price(
    candidate: Candidate,
    seed: Sequence[int],
    advance: Advance,
    inspection_cost: float,
    most_work: float = MOST_WORK,
) -> PlantRuns:
    """Longer runs follow while the error is too large. Each is on fresh numbers, so that stopping
    at a small error favours no low figure."""
    model = candidate.model
    periods = _periods(model, _LEAST_WORK, _LIVES, RUNS, most_work / 2)
    most = max(most_work / RUNS / model.period_work[is_drawn(model)], periods)
    for attempt in range(3):
        runs = _run(
            candidate,
            [*seed, attempt],
            RUNS,
            periods,
            stage(advance, 1 - 2.0**-attempt, 1 - 2.0 ** -(attempt + 1)),
        )
        wanted = WANTED_ERROR * (runs.cost + inspection_cost)
        if runs.standard_error <= 0.8 * wanted or periods >= most or not wanted:
            break
        periods = min(periods * max((runs.standard_error / (0.65 * wanted)) ** 2, 2), most)
    return runs
