"""Block replacement: every `every` periods the system starts again from all new.

One pass forward from all new therefore prices every interval at once.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.errors import SolveFailed
from engine.core.progress import Advance, stage
from engine.models.system import System
from engine.rules.pricing.curves import EVERY_PERIOD_UNTIL, ChainCurve, Stretch, follow
from engine.rules.pricing.figures import NEVER, TIE, Figures, chance_of_any, first_cheapest
from engine.rules.pricing.independent import run_to_failure
from engine.rules.pricing.renewal_cycle import RenewalCycle
from engine.rules.pricing.sampled import SampledBlocks
from engine.rules.pricing.unattended import unattended

# Units that wear almost like clockwork take ages to fall out of step; the search stops here.
_SEARCHED_POINTS = 2**18
_MOST_POINTS = 2**24
_SETTLED = 1e-9
_BATCH_WORK = 20_000_000


@dataclass(frozen=True)
class _Inspections:
    """What those of a stretch find and cost, if no block replacement came before."""

    times: Integers
    failed: Array
    """A row for each group: the chance that one of its units is failed."""
    down: Array
    spent: Array
    """The cost up to and including each period, with no block replacement."""
    cycle: Array
    """The same, with one in that period."""
    periods_down: Array


class PlainBlocks:
    """Failed units wait for the next block replacement."""

    _may_simulate = True

    def __init__(self, system: System, advance: Advance) -> None:
        self._system, self._advance = system, advance
        self._preventive, self._corrective = system.unit_costs * system.counts
        self._never = Figures(system.system_failure_cost, 0)

    def price(self, every: int) -> Figures:
        if figures := self._never if every == NEVER else self._exact_price(every):
            return figures
        if self._may_simulate:
            return SampledBlocks(self._system).price(every, stage(self._advance, 0.5, 1))
        raise SolveFailed(
            f"These units stay in step for longer than block_with_corrective can follow them. "
            f'Give an `every` of at most {_MOST_POINTS:,} periods, or "never".'
        )

    def cheapest(self) -> tuple[int, Figures, bool]:
        """The best interval, its figures, and whether all others were ruled out."""
        best, figures, proven = self._exact_cheapest()
        if not proven and self._may_simulate:
            best = SampledBlocks(self._system).cheapest(stage(self._advance, 0.3, 0.6))
            figures = self.price(best)
        return best, figures, proven and not EVERY_PERIOD_UNTIL < best < NEVER

    def _exact_price(self, every: int) -> Figures | None:
        for found in self._inspections(every):
            if found.times[-1] >= every:
                cycle = np.interp(every, found.times, found.cycle)
                down = np.interp(every, found.times, found.periods_down)
            elif self._is_steady(found):
                rest = every - found.times[-1]
                cycle = found.cycle[-1] + rest * self._never.cost
                down = found.periods_down[-1] + rest * (1 - self._never.availability)
            else:
                continue
            return Figures(float(cycle / every), max(0.0, float(1 - down / every)))
        return None

    def _exact_cheapest(self) -> tuple[int, Figures, bool]:
        best, figures = NEVER, self._never
        for found in self._inspections(None):
            every = found.times[1:]
            costs = found.cycle[1:] / every
            index = len(costs) - 1 - first_cheapest(costs[::-1])
            if costs[index] < self._never.cost * (1 - TIE) and costs[index] <= figures.cost:
                best, down = int(every[index]), float(found.periods_down[1 + index])
                figures = Figures(float(costs[index]), max(0.0, 1 - down / best))
            if self._none_later_beats(figures.cost * (1 - TIE), found):
                return best, figures, True
        return best, figures, False

    def _inspections(self, every: int | None) -> Iterator[_Inspections]:
        """It ends early if the work runs out."""
        spent = periods_down = 0.0
        life = max(self._system.lives())
        for stretch, failed, down in self._chances(every):
            repairs = self._repairs(failed)
            so_far = stretch.running_sum(self._system.system_failure_cost * down + repairs, spent)
            down_so_far = stretch.running_sum(down, periods_down)
            spent, periods_down, now = so_far[-1], down_so_far[-1], float(stretch.times[-1])
            cycle = so_far - repairs + self._renewal(failed)
            yield _Inspections(stretch.times, failed, down, so_far, cycle, down_so_far)
            self._advance(0.5 * now / (now + life))

    def _renewal(self, failed: Array) -> Array:
        parts = self._preventive @ (1 - failed) + self._corrective @ failed
        return self._system.setup_cost + parts

    def _repairs(self, failed: Array) -> Array:
        """The cost of replacements between the blocks."""
        return np.zeros(failed.shape[1])

    def _is_steady(self, found: _Inspections) -> bool:
        return bool(found.failed[:, -1].min() >= 1 - TIE)

    def _none_later_beats(self, cost: float, found: _Inspections) -> bool:
        # From here on each period costs at least as much as the last, and units only fail.
        least_failed = np.where(self._corrective < self._preventive, 1, found.failed[:, -1])
        cycle = found.spent[-1] + self._renewal(least_failed)
        later = self._system.system_failure_cost * found.down[-1]
        return min(cycle / found.times[-1], later) >= cost or self._is_steady(found)

    def _chances(self, every: int | None) -> Iterator[tuple[Stretch, Array, Array]]:
        """Each stretch, with its `failed` and its `down`."""
        system = self._system
        if system.load.sharing and system.units > 1:
            stretches = unattended(system, every, self._advance)
            return ((s, s.values[0].T[:-1], s.values[0].T[-1]) for s in stretches)
        return self._independent([system.transition(g, system.units) for g in system.groups])

    def _independent(self, matrices: Sequence[Array]) -> Iterator[tuple[Stretch, Array, Array]]:
        curves = [ChainCurve(m, np.eye(len(m), 1, 1 - len(m)), self._advance) for m in matrices]
        structure, counts = self._system.structure, self._system.counts
        batch = max(1, _BATCH_WORK // structure.case_work(counts))
        for stretch in follow(curves):
            failed, down = np.hstack(stretch.values).T, []
            for start in range(0, failed.shape[1], batch):
                down.append(structure.chances_down(counts, failed[:, start : start + batch]))
                self._advance(0)
            yield stretch, failed, np.concatenate(down)


class BlocksWithCorrective(PlainBlocks):
    """Failed units are also replaced at once."""

    _may_simulate = False

    def __init__(self, system: System, advance: Advance) -> None:
        super().__init__(system, advance)
        self._never = run_to_failure(system, advance)
        self._cycles = cycles = [RenewalCycle(system, group) for group in system.groups]
        self._periodicities = np.array([cycle.on_failure.periodicity for cycle in cycles])
        self._failure_rates = np.array([cycle.on_failure.failed for cycle in cycles])
        self._common_periodicity = math.lcm(*self._periodicities.ravel().tolist())
        self._settled_since: int | None = None

    def _chances(self, every: int | None) -> Iterator[tuple[Stretch, Array, Array]]:
        # A unit that is found failed wears on as a new one.
        matrices = [np.vstack([r.transition[:-1], r.transition[:1]]) for r in self._cycles]
        enough, points = 40 / self._failure_rates.min(), 0
        for stretch, failed, down in self._independent(matrices):
            yield stretch, failed, down
            points += len(down) - 1
            is_searched = not every and points >= _SEARCHED_POINTS and stretch.times[-1] > enough
            if is_searched or points >= _MOST_POINTS:
                return

    def _repairs(self, failed: Array) -> Array:
        visit = chance_of_any(self._system.counts, failed)
        return self._system.setup_cost * visit + self._corrective @ failed

    def _has_settled(self, found: _Inspections) -> bool:
        """Whether each unit fails at its long-run rate, in its phase, throughout the stretch."""
        peak = self._periodicities * self._failure_rates
        limit = peak * (found.times % self._periodicities == 0)
        gap = np.abs(found.failed - limit)
        # A stretch shorter than a chain's period could hold no failure at all.
        return len(found.down) > self._periodicities.max() and bool(np.all(gap <= _SETTLED * peak))

    def _is_steady(self, found: _Inspections) -> bool:
        return self._common_periodicity == 1 and self._has_settled(found)

    def _none_later_beats(self, cost: float, found: _Inspections) -> bool:
        # Once the costs repeat, a later interval is a mean of an earlier one and of never.
        if not self._has_settled(found):
            self._settled_since = None
            return cost == 0
        if self._settled_since is None:
            self._settled_since = int(found.times[0])
        return int(found.times[-1]) - self._settled_since >= self._common_periodicity
