"""Tunes a family of policies by simulation on its lattices.

The cost is noisy, has plateaus where levels are few, and has several basins. So the best few of
many starts are each refined by an evolution strategy that learns its covariance (Hansen, 2016),
and what it finds is raced on ever longer runs. Those compared at one time share random numbers.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from engine.core.progress import Advance
from engine.jobs.plant.model import Candidate, PlantModel
from engine.jobs.plant.outlook import OUTLOOK, PlantSettings
from engine.jobs.plant.runs import run_plant

Build = Callable[[PlantSettings], Candidate]

_RUNS = 2
# The steps of work in one trial. To cover some lives, it may take up to so many times more.
_TRIAL_WORK, _MOST_STRETCH, _TRIAL_LIVES = 25_000, 40, 4
# Outlooks are rounded, so that many trials need no solve of their own.
_OUTLOOK_STEP = 0.2
_MANY_UNITS, _MANY_SYSTEMS = 30, 300
_LEARNING = 0.25
_WIDEST = 14.0


class Tried(NamedTuple):
    cost: float
    settings: PlantSettings


class Trials:
    """Short runs of one model's candidates. Each `fresh` set of them has its own random numbers."""

    def __init__(self, model: PlantModel, seed: Sequence[int], advance: Advance) -> None:
        self._model, self._seed, self._rounds, self._advance = model, seed, count(), advance
        self.random = np.random.default_rng([*seed, next(self._rounds)])

    def fresh(self, length: float = 1) -> Callable[[Candidate], float]:
        """Gives a candidate's cost a period, from runs of `length` times the usual."""
        model, seed = self._model, [*self._seed, next(self._rounds)]
        life, usual = model.plant.longest_life, _TRIAL_WORK / _RUNS / model.period_work[0]
        # Many units make a run steady sooner.
        lives = _TRIAL_LIVES / (2 if model.plant.scenario.units > _MANY_UNITS else 1)
        # Very many systems average out their noise, so a finer trial needs few more lives.
        lives *= max(min(_MANY_SYSTEMS / len(model.plant.design_of_system), 1), 1 / length)
        periods = length * min(max(usual, lives * life), _MOST_STRETCH * usual)
        warm_up = math.ceil(min(2 * life, periods / 2))
        edges = warm_up, warm_up + math.ceil(periods)

        def cost(candidate: Candidate) -> float:
            runs = run_plant(
                candidate, seed, _RUNS, edges, lambda _: self._advance(0), is_tested=True
            )
            return runs.cost

        return cost

    def ranked(
        self, build: Build, options: Sequence[PlantSettings], length: float = 1
    ) -> list[Tried]:
        cost = self.fresh(length)
        tried = [Tried(cost(build(_rounded(each))), each) for each in options]
        return sorted(tried, key=lambda each: each.cost)

    def race(
        self, build: Build, options: Sequence[PlantSettings], length: float = 2
    ) -> PlantSettings:
        options = list({tuple(each.items()): each for each in map(_rounded, options)}.values())
        while len(options) > 1:
            ranked = self.ranked(build, options, length)
            options, length = (
                [each.settings for each in ranked[: (len(ranked) + 1) // 3]],
                3 * length,
            )
        return options[0]


class Evolution:
    """A normal distribution over the settings in `steps`, which moves toward its best draws."""

    def __init__(self, start: PlantSettings, steps: Mapping[str, float]) -> None:
        self._start, self._names = (
            start,
            [name for name in steps if name != "call" or name in start],
        )
        self._mean = np.array([start.get(name, 0.0) for name in self._names])
        self._covariance = np.diag([steps[name] ** 2 for name in self._names])
        self.found: list[PlantSettings] = [start]
        """Each generation's best draw, and then the mean that it led to."""

    def _settings(self, point: np.ndarray) -> PlantSettings:
        return {**self._start, **dict(zip(self._names, point.tolist(), strict=True))}

    def evolve(self, trials: Trials, build: Build, generations: int, length: float = 1) -> None:
        pairs = 3 + len(self._names) // 4
        weights = np.log(pairs + 0.5) - np.log(np.arange(1, pairs + 1))
        weights /= weights.sum()
        for _ in range(generations if self._names else 0):
            normal = trials.random.standard_normal((pairs, len(self._names)))
            moves = normal @ np.linalg.cholesky(self._covariance).T
            points = np.clip(self._mean + np.vstack([moves, -moves]), -_WIDEST, 2 * _WIDEST)
            ranked = trials.ranked(build, list(map(self._settings, points)), length)
            best = [[each.settings[name] for name in self._names] for each in ranked[:pairs]]
            moves = np.array(best) - self._mean
            self._mean = self._mean + weights @ moves
            self._covariance += _LEARNING * ((moves.T * weights) @ moves - self._covariance)
            self.found += [ranked[0].settings, self._settings(self._mean)]


def _rounded(settings: PlantSettings) -> PlantSettings:
    """The interval is kept where it is a whole number of periods."""

    def rounded(name: str, value: float) -> float:
        if name == "interval" and (value < 2.3 or "price" not in settings):
            return math.log(max(round(math.exp(value)), 1))
        return round(value / _OUTLOOK_STEP) * _OUTLOOK_STEP if name in OUTLOOK else value

    return {name: rounded(name, value) for name, value in settings.items()}
