"""Wear on the solver's levels, for pricing a rule beside the optimum. It is no check of the solver.

Time jumps from one change of level to the next, so slow wear costs no more than fast. Each life of
each unit has its own random numbers, which every policy tried with that seed shares. Failures are
charged by their chances and not as they fall, so that rare ones count: a run's totals have the
right mean, but less than the real spread.
"""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.compiled import inlined
from engine.models.downtime import Moments
from engine.models.system import System
from engine.simulation.events import Fleet, Units, surcharge, unshared

# The lives of a seed are numbered from a multiple of this.
_LIVES_PER_SEED = 2**40


class LatticeProcess(NamedTuple):
    tails: Array
    """P(next level > j | level), at first_tail + level × the unit's working levels + j."""
    first_tail: Integers
    """By layer and unit."""
    failing: Array
    """The chance to fail by a moment of the period: by layer, moment, and first_level + level."""
    first_level: Integers
    weights: Array
    """Of those moments. There are none unless the time down is wanted."""
    first_life: int = 0
    lives_apart: int = 0
    """From one life of a unit to its next, in their numbering."""
    life: Integers = np.empty(0, int)
    draws: Integers = np.empty(0, int)
    """How many random numbers each unit's life has used."""
    due: Integers = np.empty(0, int)
    """The period in which each unit leaves its level. The last item is the layer they are for."""
    chances: Array = np.empty(0)
    """That each unit is failed a period on, or by a moment within it."""

    @classmethod
    def of(cls, system: System, is_timed: bool = False) -> "LatticeProcess":
        """Of a system that does not react."""
        groups = system.groups
        sizes = np.array([[group.unit.failed**2 for group in groups]] * len(system.layers))
        first, tails = np.cumsum(sizes).reshape(sizes.shape) - sizes, np.empty(sizes.sum())
        for (layer, group), at in np.ndenumerate(first):
            moves = system.transition(groups[group], system.layers[layer])[:-1, :0:-1]
            np.cumsum(moves, axis=1, out=tails[at : at + moves.size].reshape(moves.shape)[:, ::-1])
        when = system.moments if is_timed else Moments(np.ones(1), np.empty(0))
        failing = [
            np.hstack([system.failure_chances(g, w, when.shares) for g in groups])
            for w in system.layers
        ]
        first_level = np.cumsum([0, *(group.unit.failed for group in groups)])[:-1]
        return cls(
            np.minimum(tails, 1, out=tails),
            np.repeat(first, system.counts, axis=1),
            np.ascontiguousarray(failing),
            np.repeat(first_level, system.counts),
            when.weights,
        )

    def streams(self, seed: int, count: int, runs: int) -> list["LatticeProcess"]:
        units = self.first_tail.shape[1]
        return [
            self._replace(
                first_life=seed * _LIVES_PER_SEED,
                lives_apart=runs * units,
                life=unshared(units, int),
                draws=unshared(units, int),
                due=unshared(units + 1, int),
                chances=unshared(units, float),
            )
            for _ in range(count)
        ]

    def begin_life(self, unit: int, run: int, is_first: bool) -> None:
        first = self.first_life + run * len(self.life) + unit
        self.life[unit] = first if is_first else self.life[unit] + self.lives_apart
        self.draws[unit] = self.due[unit] = 0

    def advance(
        self, fleet: Fleet, units: Units, now: float, until: float
    ) -> tuple[float, float, float, float]:
        tails, due, level, top = self.tails, self.due, units.level, fleet.last_level
        count, period, soonest, expected = len(level), int(now), int(until), 0.0
        layer = min(int(units.failed.sum()), len(self.first_tail) - 1)
        for unit in range(count):
            self.chances[unit] = 1.0
            if not units.failed[unit]:
                row = self.first_tail[layer, unit] + level[unit] * top[unit]
                # Waits have no memory, so all are drawn again when the load changes.
                if due[unit] <= period or due[count] != layer:
                    due[unit] = period + _wait(tails[row + level[unit]], _uniform(self, unit))
                soonest = min(soonest, due[unit])
                self.chances[unit] = tails[row + top[unit] - 1]
                expected += self.chances[unit] * surcharge(fleet, unit)
        due[count], waited = layer, soonest - period
        down, time_down = fleet.diagram.chance_down(self.chances, units.blocks), 0.0
        for moment, weight in enumerate(self.weights):
            for unit in range(count):
                if not units.failed[unit]:
                    at = self.first_level[unit] + level[unit]
                    self.chances[unit] = self.failing[layer, moment, at]
            time_down += weight * fleet.diagram.chance_down(self.chances, units.blocks)
        # Charge the failures to be expected, and refund those that the simulator will charge.
        correction = waited * expected
        for unit in range(count):
            if due[unit] == soonest and not units.failed[unit]:
                row = self.first_tail[layer, unit] + level[unit] * top[unit]
                tail = tails[row : row + top[unit]]
                level[unit] = _next_level(tail, level[unit], _uniform(self, unit))
                units.failed[unit] = level[unit] == top[unit]
                correction -= units.failed[unit] * surcharge(fleet, unit)
        return float(waited), waited * down, waited * time_down, correction


@inlined
def mixed_uniform(life: int, draw: int) -> float:
    """A life's number in (0, 1) for each draw: SplitMix64 (Steele, Lea and Flood, 2014)."""
    mixed = np.uint64(life)
    for offset in (np.uint64(0), np.uint64(draw)):
        mixed += (offset + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        mixed ^= mixed >> np.uint64(31)
    return (float(mixed >> np.uint64(12)) + 0.5) / 2.0**52


@inlined
def _uniform(process: LatticeProcess, unit: int) -> float:
    process.draws[unit] += 1
    return mixed_uniform(process.life[unit], process.draws[unit] - 1)


@inlined
def _wait(leaving: float, drawn: float) -> int:
    """Periods until a level is left."""
    if 1 - drawn < leaving:
        return 1
    return 1 + int(min(np.log(drawn) / np.log1p(-leaving), 1e15))


@inlined
def _next_level(tail: Array, level: int, drawn: float) -> int:
    """Given that `level` is left."""
    target, low, high = drawn * tail[level], level + 1, len(tail)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if tail[middle] < target else (middle + 1, high)
    return low
