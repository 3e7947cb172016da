"""The opportunistic threshold rule, and the search for its two levels per entry.

Every choice is computed when that is affordable. Otherwise a coarse grid and the best plain
thresholds start a descent with shrinking steps: on exact costs if they are cheap, else on simulated
ones first. The winner is computed exactly whenever its joint chain may be built.
"""

import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from engine.core.errors import SolveFailed
from engine.core.progress import Advance, stage
from engine.mdp.sizing import sweep_work
from engine.mdp.states import StateSpace
from engine.models.system import System
from engine.rules.pricing.figures import TIE, Figures, OutOfWork, first_cheapest
from engine.rules.pricing.independent import IndependentUnits
from engine.rules.pricing.joint import Thresholds, opportunistic_policy, price_table
from engine.rules.pricing.limits import FEWEST_TRIALS, at_full_load, is_exact
from engine.rules.pricing.renewal_cycle import entry_cycles
from engine.rules.pricing.sampled import SampledOpportunities

# In multiply-adds, of which a core does some three billion a second.
_EXHAUSTIVE_WORK = 4e10
_DESCENT_WORK = 3e10
_SWEEPS, _SWEEP_OVERHEAD, _STATE_OVERHEAD = 40, 2e5, 60
# Lives that lie far apart take many more sweeps. A search stops at this multiple of its work.
_OVERRUN = 3
_MOST_TRIALS = 600
_GRID = 6
_DIRECTIONS = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1))


@dataclass(frozen=True)
class LevelChoices:
    """What is open for one entry. A given level has a range of one."""

    upper: range
    lower: range
    is_tied: bool = False
    """Whether the two levels must be the same."""

    @classmethod
    def of(cls, failed: int, upper: int | None, lower: int | None) -> "LevelChoices":
        uppers = range(upper or lower or 1, (upper or failed) + 1)
        return cls(uppers, range(lower or 1, (lower or uppers[-1]) + 1))

    def __len__(self) -> int:
        if self.is_tied:
            return len(self.upper)
        return sum(min(upper, self.lower[-1]) - self.lower[0] + 1 for upper in self.upper)

    def __iter__(self) -> Iterator[tuple[int, int]]:
        """Those that replace least come first."""
        if self.is_tied:
            return ((level, level) for level in reversed(self.upper))
        pairs = itertools.product(reversed(self.upper), reversed(self.lower))
        return ((upper, lower) for upper, lower in pairs if lower <= upper)

    def nearest(self, upper: float, lower: float) -> tuple[int, int]:
        high = min(max(round(upper), self.upper[0]), self.upper[-1])
        if self.is_tied:
            return high, high
        return high, min(max(round(lower), self.lower[0]), self.lower[-1], high)


class OpportunisticSearch:
    """`choices` has an item for each entry."""

    def __init__(
        self, system: System, choices: Sequence[LevelChoices], tolerance: float, advance: Advance
    ) -> None:
        self._system, self._choices, self._tolerance = system, choices, tolerance
        self._cycles, self._advance = entry_cycles(system), advance
        self._independent = IndependentUnits(system, lambda done: advance(0))
        self._failed = [unit.failed for unit in system.entry_units]
        self._known: dict[Thresholds, Figures] = {}
        self._space: StateSpace | None = None
        self._sweeps, self._passes_per_sweep = 0.0, 1

    def cheapest(self) -> tuple[Thresholds, Figures, bool]:
        """The best thresholds, their figures, and whether all others were tried."""
        choices = self._choices
        count = math.prod(map(len, choices))
        if count == 1:
            only = tuple(next(iter(entry)) for entry in choices)
            return only, self.price(only, self._advance), True
        plain, proven = self._best_plain()
        if self._system.units == 1 and not self._system.reacts:
            return plain, self.price(plain, self._advance), proven

        # Identical entries get their own thresholds only while the chain can tell them apart.
        apart: Sequence[Hashable] = [
            (entry, index * (len(entry) > 1)) for index, entry in enumerate(choices)
        ]
        if not is_exact(at_full_load(self._system, apart), self._system):
            apart, count = choices, 0
        chain = at_full_load(self._system, apart)
        work = _evaluation_work(chain) if is_exact(chain, self._system) else math.inf
        start = 0.0
        if 0 < count <= _EXHAUSTIVE_WORK / work:
            with suppress(OutOfWork):
                cost = self._exact_cost(
                    count, _EXHAUSTIVE_WORK / work, stage(self._advance, 0, 0.9)
                )
                best = _cheapest(list(itertools.product(*choices)), cost)
                simulated = any(figures.standard_error for figures in self._known.values())
                return best, self._known[best], not simulated
            start = 0.9 * len(self._known) / count

        advance = stage(self._advance, start, 1)
        if _is_plain(plain):
            self.price(plain, advance)
        best = self._local_best(chain, plain, int(_DESCENT_WORK / work), stage(advance, 0, 0.8))
        self.price(best, stage(advance, 0.8, 1))
        best = _cheapest(list(self._known), lambda known: self._known[known].cost)
        return best, self._known[best], False

    def _local_best(
        self, chain: System, plain: Thresholds, affordable: int, advance: Advance
    ) -> Thresholds:
        """Each of the chain's groups is moved as one. `affordable` counts exact evaluations."""
        groups = [group.entries for group in chain.groups]
        leader = {entry: entries[0] for entries in groups for entry in entries}
        plain = tuple(plain[leader[entry]] for entry in range(len(plain)))
        free = [entries for entries in groups if len(self._choices[entries[0]]) > 1]
        together = [tuple(itertools.chain(*free))] + [g.entries for g in self._system.groups]
        moves = list(dict.fromkeys(together + free))
        starts = list(dict.fromkeys(self._starts(plain)))
        halvings = math.log2(max(max(self._failed) / _GRID, 2))
        if chain.reacts:
            # Nothing simulates it on the lattice, so a short descent from the plain levels must do.
            trials = max(affordable, FEWEST_TRIALS)
            cost = self._exact_cost(trials, math.inf, advance)
            return self._descend(_cheapest(starts[: trials // 4], cost), moves, cost, 0.5 / _GRID)
        if affordable >= len(starts) + 6 * len(moves) * halvings:
            with suppress(OutOfWork):
                cost = self._exact_cost(affordable, affordable, advance)
                return self._descend(_cheapest(starts, cost), moves, cost, 0.5 / _GRID)
            affordable = 0

        labels = [(c.upper.start, c.upper.stop, c.lower.start, c.lower.stop) for c in self._choices]
        sampler = SampledOpportunities(chain, labels)
        trial = _metered(sampler.trial, len(starts) + _MOST_TRIALS, stage(advance, 0, 0.5))
        best = self._descend(_cheapest(starts, trial), moves, trial, 0.5 / _GRID)
        if affordable < 3:
            return best
        cost = self._exact_cost(affordable, affordable, stage(advance, 0.5, 1))
        return self._descend(best, moves, cost, 0.125 / _GRID)

    def _starts(self, plain: Thresholds) -> Iterator[Thresholds]:
        for share in (1, 0.8, 0.6, 0.4):
            pairs = zip(self._choices, plain, strict=True)
            yield tuple(entry.nearest(upper, share * upper) for entry, (upper, _) in pairs)
        for upper in range(_GRID, 0, -1):
            for lower in range(upper - 1, 0, -1):
                yield tuple(
                    entry.nearest(upper * failed / _GRID, lower * failed / _GRID)
                    for entry, failed in zip(self._choices, self._failed, strict=True)
                )

    def _descend(
        self,
        best: Thresholds,
        moves: Sequence[Sequence[int]],
        cost: Callable[[Thresholds], float],
        share: float,
    ) -> Thresholds:
        """Steps begin at `share` of each entry's levels, and are halved down to one level."""
        try:
            while True:
                start = best
                steps = [max(1, round(share * failed)) for failed in self._failed]
                for (up, low), entries in itertools.product(_DIRECTIONS, moves):
                    moved = list(best)
                    for entry in entries:
                        (upper, lower), step = best[entry], steps[entry]
                        choices = self._choices[entry]
                        moved[entry] = choices.nearest(upper + up * step, lower + low * step)
                    if cost(best) * (1 - TIE) > cost(tuple(moved)):
                        best = tuple(moved)
                if best == start:
                    if max(steps) == 1:
                        return best
                    share /= 2
        except OutOfWork:
            return best

    def _best_plain(self) -> tuple[Thresholds, bool]:
        """The best choice with both levels equal, as far as the given ones allow.

        For a system that reacts it is only a start, since it takes the units to be independent.
        """
        options = {}
        for cycle, entry in zip(self._cycles, self._choices, strict=True):
            highest = max(entry.upper[0], min(entry.upper[-1], entry.lower[-1]))
            failed = cycle.unit.failed
            rows = slice(failed - highest, failed - entry.upper[0] + 1)
            if self._system.units == 1:
                rows = slice(failed - entry.upper[-1], rows.stop)
            options[cycle, entry] = cycle.thresholds[rows]
        levels, _, proven = self._independent.cheapest(
            [options[key] for key in zip(self._cycles, self._choices, strict=True)]
        )
        pairs = zip(self._choices, levels, strict=True)
        return tuple(entry.nearest(level, level) for entry, level in pairs), proven

    def _exact_cost(
        self, evaluations: int, affordable: float, advance: Advance
    ) -> Callable[[Thresholds], float]:
        """For at most `evaluations`, and the sweeps that `affordable` ones may take."""
        limit = self._sweeps + _OVERRUN * _SWEEPS * affordable

        def watch(done: float) -> None:
            advance(0)
            if self._sweeps > limit:
                raise OutOfWork

        return _metered(lambda levels: self.price(levels, watch).cost, evaluations, advance)

    def price(self, thresholds: Thresholds, advance: Advance) -> Figures:
        if thresholds not in self._known:
            self._known[thresholds] = self._compute(thresholds, advance)
        return self._known[thresholds]

    def _compute(self, thresholds: Thresholds, advance: Advance) -> Figures:
        if (_is_plain(thresholds) or self._system.units == 1) and not self._system.reacts:
            pairs = zip(self._cycles, thresholds, strict=True)
            return self._independent.price([unit.threshold(upper) for unit, (upper, _) in pairs])
        chain = at_full_load(self._system, thresholds)
        if self._space and self._space.system.groups != chain.groups:
            self._space = None
        if self._space is None and is_exact(chain, self._system):
            self._space = StateSpace(chain)
            self._passes_per_sweep = self._space.transition.count_passes()

        def counted(done: float) -> None:
            self._sweeps += 1 / self._passes_per_sweep
            advance(done)

        if self._space:
            # A chain that does not settle can still be simulated.
            with suppress(*[SolveFailed] * (not chain.reacts)):
                policy = opportunistic_policy(self._space, thresholds)
                return price_table(self._space, policy, self._tolerance, counted)
        if chain.reacts:
            raise SolveFailed(
                "A threshold rule that treats identical components differently is too large to "
                "price under a duty or noticed failures. Give them the same thresholds."
            )
        return SampledOpportunities(chain, thresholds).price(thresholds, advance)


def _is_plain(thresholds: Thresholds) -> bool:
    return all(upper == lower for upper, lower in thresholds)


def _evaluation_work(chain: System) -> float:
    return _SWEEPS * (sweep_work(chain) + _STATE_OVERHEAD * chain.states + _SWEEP_OVERHEAD)


def _cheapest(candidates: list[Thresholds], cost: Callable[[Thresholds], float]) -> Thresholds:
    return candidates[first_cheapest(list(map(cost, candidates)))]


def _metered(
    cost: Callable[[Thresholds], float], most: int, advance: Advance
) -> Callable[[Thresholds], float]:
    """`cost`, remembered, for at most `most` different thresholds."""
    known: dict[Thresholds, float] = {}

    def metered(thresholds: Thresholds) -> float:
        if thresholds not in known:
            if len(known) >= most:
                raise OutOfWork
            advance(len(known) / most)
            known[thresholds] = cost(thresholds)
        return known[thresholds]

    return metered
