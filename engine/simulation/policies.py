"""The policies that the simulator can follow. Each is a `SimulatedPolicy`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Flags, Integers, States
from engine.core.compiled import inlined
from engine.mdp.multisets import rank_terms
from engine.models.system import System
from engine.simulation.events import Fleet, Units


class LevelPolicy(NamedTuple):
    """Visit when any unit reaches its `upper` level, and replace all from their `lower` one on."""

    upper: Integers
    lower: Integers

    def decide(self, fleet: Fleet, units: Units, run: int, now: float) -> bool:
        visit = False
        for unit, level in enumerate(units.level):
            visit |= level >= self.upper[unit]
        for unit in range(len(units.level) if visit else 0):
            units.replace[unit] = units.level[unit] >= self.lower[unit]
        return visit


class FailureLog(NamedTuple):
    """Replace nothing, and lower each unit's item of a run's row to the period of its failure."""

    periods: Integers

    def decide(self, fleet: Fleet, units: Units, run: int, now: float) -> bool:
        for unit, failed in enumerate(units.failed):
            if failed:
                self.periods[run, unit] = min(self.periods[run, unit], int(now))
        return False


class TablePolicy(NamedTuple):
    """A post-decision state for each state of the product of the groups, as in `multisets`."""

    post_decision: States
    states: Integers
    is_measured: Flags
    terms: Integers
    """What each place of a group's ascending levels adds to its rank, by level."""

    @classmethod
    def of(cls, system: System, post_decision: States) -> "TablePolicy":
        groups = system.groups
        top = max(group.unit.failed for group in groups)
        terms = np.vstack([rank_terms(group.count, top) for group in groups])
        states = np.array([group.states for group in groups])
        is_measured = np.array([group.unit.component.is_measured for group in groups])
        return cls(post_decision, states, is_measured, terms)

    def decide(self, fleet: Fleet, units: Units, run: int, now: float) -> bool:
        level, first_unit, terms = units.level, fleet.first_unit, self.terms
        ascending, tally, state = units.room[: len(level)], units.room[len(level) :], 0
        for group in range(len(self.states)):
            first, end = first_unit[group], first_unit[group + 1]
            _sort(level[first:end], fleet.last_level[first], tally, ascending[first:end])
            state *= self.states[group]
            for place in range(first, end):
                state += terms[place, ascending[place]]
        after = int(self.post_decision[state])
        if after == state:
            return False
        for group in range(len(self.states) - 1, -1, -1):
            first, end = first_unit[group], first_unit[group + 1]
            after, rank = divmod(after, self.states[group])
            # The units to replace at a level are as many as the next state lacks there.
            kept = ascending[end - 1]
            for place in range(end - 1, first - 1, -1):
                kept = min(kept, rank)
                if terms[place, kept] > rank:
                    kept = np.searchsorted(terms[place, :kept], rank, side="right") - 1
                rank -= terms[place, kept]
                tally[ascending[place]] += 1
                tally[kept] -= 1
                ascending[place] = kept
            tally[0] = 0
            if self.is_measured[group] and _splits_a_level(tally, ascending[first:end]):
                for most_worn in np.argsort(-units.worn[first:end]):
                    _replace_if_due(units, tally, first + most_worn)
            else:
                for unit in range(first, end):
                    _replace_if_due(units, tally, unit)
        return True


@inlined
def _sort(level: NDArray[np.uint32], top: int, tally: Integers, out: Integers) -> None:
    # A table that fits in memory has few units or few levels in each group.
    if len(level) <= top:
        for place, value in enumerate(level):
            while place > 0 and out[place - 1] > value:
                out[place] = out[place - 1]
                place -= 1
            out[place] = value
        return
    for value in level:
        tally[value] += 1
    place = 0
    for each in range(top + 1):
        out[place : place + tally[each]] = each
        place += tally[each]
        tally[each] = 0


@inlined
def _splits_a_level(to_replace: Integers, kept: Integers) -> bool:
    splits = False
    for level in kept:
        splits |= to_replace[level] > 0
    return splits


@inlined
def _replace_if_due(units: Units, to_replace: Integers, unit: int) -> None:
    if to_replace[units.level[unit]] > 0:
        to_replace[units.level[unit]] -= 1
        units.replace[unit] = True
