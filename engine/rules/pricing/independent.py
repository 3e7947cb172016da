"""A system of units that renew independently: its cost, and the cheapest option for each entry."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.core.arrays import Array, Flags, Integers
from engine.core.progress import Advance
from engine.models.system import System
from engine.rules.pricing.figures import TIE, Figures, chance_of_any, first_cheapest
from engine.rules.pricing.renewal_cycle import CycleOptions, entry_cycles

# Work is counted as in `case_work`. The proof that a choice is the cheapest gets a few seconds.
_PROOF_WORK = 6e8
_DESCENT_WORK = 3e8
_BATCH_WORK = 4_000_000
_CALL_CASES = 500
_MOST_CHOICES = 4_000_000
_MOST_PHASES = 1024
_SAMPLED_PHASES = 4096


class IndependentUnits:
    """A choice is a row with an index into each entry's options."""

    def __init__(self, system: System, advance: Advance) -> None:
        self._system, self._advance = system, advance
        self._counts = [component.count for component in system.components]
        moments = len(system.moments.weights) if system.downtime_cost_rate else 0
        self._case_work = system.structure.case_work(self._counts) * (1 + moments)
        self._work = 0

    def price(self, chosen: Sequence[CycleOptions]) -> Figures:
        """With the first option of each entry."""
        choice = np.zeros((1, len(chosen)), dtype=np.int64)
        cost, down, time_down, error = self._evaluate(chosen, choice)[:, 0].tolist()
        return Figures(cost, max(0.0, 1 - down), max(0.0, 1 - time_down), error)

    def cheapest(self, options: Sequence[CycleOptions]) -> tuple[list[int], Figures, bool]:
        """The best value of each entry, their figures, and whether all others were ruled out."""
        timed = options
        if not self._system.downtime_cost_rate:
            # Only the winner's time down is needed. Identical entries must stay one object.
            bare = {id(entry): replace(entry, failing=entry.failing[:, :0]) for entry in timed}
            options = [bare[id(entry)] for entry in timed]
        if sum(len(entry) > 1 for entry in options) <= 1:
            choice, proven = self._descend(options, np.zeros(len(options), np.int64))[1], True
        else:
            found = [self._descend(options, start) for start in self._starts(options)]
            cost, choice = found[first_cheapest([cost for cost, _ in found])]
            better = self._cheaper_than(options, cost * (1 - TIE))
            proven = better is not None
            if better is not None and len(better):
                choice = self._descend(options, better[0])[1]
        chosen = [entry[[index]] for entry, index in zip(timed, choice, strict=True)]
        return [int(option.values[0]) for option in chosen], self.price(chosen), proven

    def _starts(self, options: Sequence[CycleOptions]) -> list[Integers]:
        """Replacing least, each unit at its own best, and the best value shared by all."""
        shared = np.unique(np.concatenate([entry.values[-1000:] for entry in options]))
        alike = np.column_stack(
            [np.searchsorted(-entry.values, -shared).clip(max=len(entry) - 1) for entry in options]
        )
        return [
            np.zeros(len(options), dtype=np.int64),
            np.array([first_cheapest(entry.cost) for entry in options]),
            alike[np.argmin(self._evaluate(options, alike)[0])],
        ]

    def _descend(self, options: Sequence[CycleOptions], choice: Integers) -> tuple[float, Integers]:
        """Give identical entries together, and then each alone, their best option, until none
        gains or the work runs out. The first of these moves is always made."""
        twins: dict[int, list[int]] = {}
        for index, entry in enumerate(options):
            twins.setdefault(id(entry), []).append(index)
        moves = [indices for indices in twins.values() if len(indices) > 1]
        moves += [[index] for index, entry in enumerate(options) if len(entry) > 1]
        cost, settled = float(self._evaluate(options, choice[None])[0, 0]), 0
        limit = self._work + _DESCENT_WORK
        while settled < len(moves) and self._work < limit:
            move = moves[0]
            moves = [*moves[1:], move]
            costs = self._scan(options, choice, move)
            best = first_cheapest(costs)
            settled = 1 if costs[best] < cost * (1 - 2 * TIE) else settled + 1
            if costs[best] <= cost * (1 + TIE):
                cost, choice = min(cost, float(costs[best])), choice.copy()
                choice[move] = best
        return cost, choice

    def _scan(self, options: Sequence[CycleOptions], choice: Integers, move: list[int]) -> Array:
        """The cost of `choice` with each option in turn for the entries in `move`."""
        size, batch = len(options[move[0]]), max(1, _BATCH_WORK // self._case_work)
        costs = np.empty(size)
        for start in range(0, size, batch):
            rows = np.arange(start, min(start + batch, size))
            choices = np.tile(choice, (len(rows), 1))
            choices[:, move] = rows[:, None]
            costs[rows] = self._evaluate(options, choices)[0]
        return costs

    def _cheaper_than(self, options: Sequence[CycleOptions], cost: float) -> Integers | None:
        """Branch and bound: all choices below `cost`, cheapest first. None if it takes too long.

        The cost rises with each of a unit's figures, so an entry not yet chosen is bounded by an
        ideal option that has the least of each. Index -1 stands for it.
        """
        limit = self._work + _PROOF_WORK
        undecided = np.full(len(options), -1)
        kept = [np.arange(len(entry)) for entry in options]
        table = [entry.then(_ideal(entry)) for entry in options]
        before = math.inf
        while (now := sum(map(len, kept))) < 0.95 * before:
            before = now
            for index, entry in enumerate(options):
                kept[index] = kept[index][self._scan(table, undecided, [index])[:-1] < cost]
                if not len(kept[index]):
                    return np.empty((0, len(options)), dtype=np.int64)
                if self._work > limit:
                    return None
                table[index] = entry[kept[index]].then(_ideal(entry[kept[index]]))

        choices = undecided[None]
        for index in np.argsort([len(rows) for rows in kept]):
            size = len(kept[index])
            if self._work + len(choices) * size * self._case_work > limit:
                return None
            batch = max(1, _BATCH_WORK // (size * self._case_work))
            survivors, bounds, held = [choices[:0]], [np.empty(0)], 0
            for start in range(0, len(choices), batch):
                branches = np.repeat(choices[start : start + batch], size, axis=0)
                branches[:, index] = np.arange(len(branches)) % size
                costs = self._evaluate(table, branches, limit)[0]
                survivors.append(branches[costs < cost])
                bounds.append(costs[costs < cost])
                held += survivors[-1].size
                if held > _MOST_CHOICES or self._work > limit:
                    return None
            choices = np.concatenate(survivors)
        choices = choices[np.argsort(np.concatenate(bounds))]
        return np.column_stack([rows[choices[:, index]] for index, rows in enumerate(kept)])

    def _evaluate(
        self, options: Sequence[CycleOptions], choices: Integers, limit: float = math.inf
    ) -> Array:
        """Rows of cost, inspections down, time down and standard error, up to the work `limit`."""
        picked = [entry[choices[:, index]] for index, entry in enumerate(options)]
        replaced = np.array([entry.replaced for entry in picked])
        failed = np.array([entry.failed for entry in picked])
        failing = np.array([entry.failing for entry in picked])
        periodicities = np.array([entry.periodicity for entry in picked])
        figures = np.zeros((4, len(choices)))
        for cases in _equal_columns(periodicities):
            periodicity = periodicities[:, cases[0]]
            is_due, shares = _phases(tuple(periodicity.tolist()))
            # A periodic unit's replacements all fall in the periods in which it is due.
            scale = (is_due * periodicity[:, None])[:, None, :]
            batch = max(1, _BATCH_WORK // (self._case_work * len(shares)))
            for start in range(0, len(cases), batch):
                some = cases[start : start + batch]
                cost, down, time_down = self._shared_costs(
                    replaced[:, some, None] * scale,
                    failed[:, some, None] * scale,
                    failing[:, some, None] * scale[..., None],
                )
                figures[:3, some] = cost @ shares, down @ shares, time_down @ shares
                if len(shares) == _SAMPLED_PHASES:
                    figures[3, some] = cost.std(axis=1, ddof=1) / math.sqrt(len(shares))
            if self._work > limit:
                break
        figures[0] += np.array(self._counts) @ np.array([entry.cost for entry in picked])
        return figures

    def _shared_costs(self, replaced: Array, failed: Array, failing: Array) -> Array:
        """The system's own costs, its odds of being down and its time down, by case and phase."""
        system, (entries, *shape) = self._system, replaced.shape
        visit = chance_of_any(self._counts, replaced.reshape(entries, -1))
        down = system.structure.chances_down(self._counts, failed.reshape(entries, -1))
        time_down = np.zeros_like(down)
        if failing.size:
            by_moment = system.structure.chances_down(self._counts, failing.reshape(entries, -1))
            time_down = by_moment.reshape(len(down), -1) @ system.moments.weights
        self._work += self._case_work * (len(down) + _CALL_CASES)
        self._advance(min(1, self._work / (2 * _PROOF_WORK)))
        cost = system.setup_cost * visit + system.period_cost(down, time_down)
        return np.reshape([cost, down, time_down], (3, *shape))


def run_to_failure(system: System, advance: Advance) -> Figures:
    options = [cycle.on_failure for cycle in entry_cycles(system)]
    return IndependentUnits(system, advance).price(options)


def _ideal(options: CycleOptions) -> CycleOptions:
    # Between the periods in which it is due, a periodic unit is neither replaced nor found failed.
    steady = bool(np.all(options.periodicity == 1))
    return CycleOptions(
        np.array([0]),
        options.cost.min(keepdims=True),
        options.replaced.min(keepdims=True) * steady,
        options.failed.min(keepdims=True) * steady,
        options.failing.min(axis=0, keepdims=True) * steady,
        np.array([1]),
    )


def _equal_columns(table: Integers) -> list[Integers]:
    """The column numbers, gathered by equal content."""
    if np.all(table == table[:, :1]):
        return [np.arange(table.shape[1])]
    order = np.lexsort(table)
    return np.split(order, np.flatnonzero(np.diff(table[:, order]).any(axis=0)) + 1)


def _phases(periodicities: tuple[int, ...]) -> tuple[Flags, Array]:
    """Which entries are due in each phase, or kind of period, and each phase's share of time."""
    distinct = tuple(sorted(set(periodicities)))
    is_due, shares = _distinct_phases(distinct)
    return is_due[np.searchsorted(distinct, periodicities)], shares


@lru_cache(maxsize=32)
def _distinct_phases(periodicities: tuple[int, ...]) -> tuple[Flags, Array]:
    # A period's kind is the least common multiple of the periodicities that divide its number.
    kinds = {1}
    for periodicity in periodicities:
        kinds |= {math.lcm(kind, periodicity) for kind in kinds}
        if len(kinds) > _MOST_PHASES:
            return _sampled_phases(periodicities)
    common = max(kinds)
    periods: dict[int, int] = {}
    for kind in sorted(kinds, reverse=True):
        periods[kind] = common // kind - sum(n for rarer, n in periods.items() if rarer % kind == 0)
    is_due = [[kind % periodicity == 0 for kind in periods] for periodicity in periodicities]
    return np.array(is_due), np.array([n / common for n in periods.values()])


def _sampled_phases(periodicities: tuple[int, ...]) -> tuple[Flags, Array]:
    periods = np.random.default_rng(0).integers(2**62, size=_SAMPLED_PHASES)
    is_due = periods % np.array(periodicities)[:, None] == 0
    return is_due, np.full(_SAMPLED_PHASES, 1 / _SAMPLED_PHASES)
