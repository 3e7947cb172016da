"""Block replacement: every `every` periods the system starts again from all new.

One pass forward from all new therefore prices every interval at once.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Integers, States
from engine.core.errors import SolveFailed
from engine.core.progress import Advance, stage
from engine.mdp.evaluation import long_run
from engine.mdp.states import StateSpace
from engine.models.system import System
from engine.rules.pricing.aged_curves import LeftFailed, Mended, ages_at_random
from engine.rules.pricing.curves import EVERY_PERIOD_UNTIL, ChainCurve, Followed, Stretch, follow
from engine.rules.pricing.figures import NEVER, TIE, Figures, chance_of_any, first_cheapest
from engine.rules.pricing.independent import run_to_failure
from engine.rules.pricing.joint import failure_policy
from engine.rules.pricing.limits import each_alone
from engine.rules.pricing.renewal_cycle import RenewalCycle
from engine.rules.pricing.sampled import SampledBlocks
from engine.rules.pricing.unattended import unattended

# Units that wear almost like clockwork take ages to fall out of step; the search stops here.
_SEARCHED_POINTS = 2**18
_MOST_POINTS = 2**24
# How near its limit a chance must be. A joint chain's own limit is known less exactly.
_SETTLED, _JOINTLY_SETTLED = 1e-9, 1e-6
_BATCH_WORK = 20_000_000


class _Found(NamedTuple):
    """What the inspections of a stretch find, if no block replacement came before."""

    stretch: Stretch
    failed: Array
    """A row for each group: the chance that one of its units is failed."""
    down: Array
    time_down: Array
    """In the period that follows each."""
    visit: Array
    """The chance of one, to replace failed units."""


@dataclass(frozen=True)
class _Inspections:
    """The same, and what they add up to."""

    times: Integers
    failed: Array
    losing: Array
    """The cost of each inspection and the losses, as they stand then."""
    spent: Array
    """The cost up to and including each period, with no block replacement."""
    cycle: Array
    """Rows of the same with one in that period, of the inspections down, and of the time down."""


class PlainBlocks:
    """Failed units wait for the next block replacement."""

    _too_long = (
        "Under a duty, or load sharing with a downtime cost, this system is too large for a block "
        "rule to be followed so far. Give a shorter `every`, or leave the rule out."
    )

    def __init__(self, system: System, advance: Advance) -> None:
        self._is_joint = len(system.layers) > 1
        self._system, self._advance = system if self._is_joint else each_alone(system), advance
        self._preventive, self._corrective = system.unit_costs * system.counts
        self._never = Figures(system.cost_if_abandoned, 0, 0)
        self._may_simulate = not (system.reacts or system.downtime_cost_rate)

    def price(self, every: int) -> Figures:
        if figures := self._never if every == NEVER else self._exact_price(every):
            return figures
        if self._may_simulate:
            return SampledBlocks(self._system).price(every, stage(self._advance, 0.5, 1))
        raise SolveFailed(self._too_long)

    def cheapest(self) -> tuple[int, Figures, bool]:
        """The best interval, its figures, and whether all others were ruled out."""
        best, reach, proven = self._exact_cheapest()
        if not proven and self._may_simulate:
            best = SampledBlocks(self._system).cheapest(stage(self._advance, 0.3, 0.6))
        elif (
            not proven
            and self._is_joint
            and reach < 2 * (max(self._system.lives()) if best == NEVER else best)
        ):
            raise SolveFailed(self._too_long)
        return best, self.price(best), proven and not EVERY_PERIOD_UNTIL < best < NEVER

    def _exact_price(self, every: int) -> Figures | None:
        never = self._never
        later = np.array([never.cost, 1 - never.availability, 1 - (never.time_availability or 0)])
        for found in self._inspections(every):
            if found.times[-1] >= every:
                cycle = np.array([np.interp(every, found.times, row) for row in found.cycle])
            elif self._is_steady(found):
                cycle = found.cycle[:, -1] + (every - found.times[-1]) * later
            else:
                continue
            cost, down, time_down = (cycle / every).tolist()
            return Figures(cost, max(0.0, 1 - down), max(0.0, 1 - time_down))
        return None

    def _exact_cheapest(self) -> tuple[int, int, bool]:
        """The best interval, the longest that was tried, and whether no other is better."""
        best, least, reach = NEVER, self._never.cost, 0
        for found in self._inspections(None):
            every, reach = found.times[1:], int(found.times[-1])
            costs = found.cycle[0, 1:] / every
            index = len(costs) - 1 - first_cheapest(costs[::-1])
            if costs[index] < self._never.cost * (1 - TIE) and costs[index] <= least:
                best, least = int(every[index]), float(costs[index])
            if self._none_later_beats(least * (1 - TIE), found):
                return best, reach, True
        return best, reach, False

    def _inspections(self, every: int | None) -> Iterator[_Inspections]:
        """It ends early if the work runs out."""
        system, life, summed = self._system, max(self._system.lives()), None
        for stretch, failed, down, time_down, visit in self._chances(every):
            repairs = self._repairs(failed, visit)
            start = np.array([0, 0, time_down[0]]) if summed is None else summed
            sums = stretch.running_sum(np.column_stack([repairs, down, time_down]), start)
            summed, now = sums[-1], float(stretch.times[-1])
            # The period that follows an inspection lies outside the cycle that it ends.
            repaired, downs, lasted = sums[:, 0], sums[:, 1], np.maximum(sums[:, 2] - time_down, 0)
            spent = repaired + system.period_cost(downs, lasted)
            spent += system.inspection_cost * (stretch.times - 1)
            cycle = np.array([spent - repairs + self._renewal(failed), downs, lasted])
            yield _Inspections(
                stretch.times, failed, system.period_cost(down, time_down), spent, cycle
            )
            self._advance(0.5 * now / (now + life))

    def _renewal(self, failed: Array) -> Array:
        parts = self._preventive @ (1 - failed) + self._corrective @ failed
        return self._system.setup_cost + parts

    def _repairs(self, failed: Array, visit: Array) -> Array:
        """The cost of replacements between the blocks."""
        return np.zeros(failed.shape[1])

    def _is_steady(self, found: _Inspections) -> bool:
        return bool(found.failed[:, -1].min() >= 1 - TIE)

    def _none_later_beats(self, cost: float, found: _Inspections) -> bool:
        # From here on each period costs at least as much as the last, and units only fail.
        least_failed = np.where(self._corrective < self._preventive, 1, found.failed[:, -1])
        cycle = found.spent[-1] + self._renewal(least_failed)
        return min(cycle / found.times[-1], found.losing[-1]) >= cost or self._is_steady(found)

    def _chances(self, every: int | None) -> Iterator[_Found]:
        return self._joint(every, None) if self._is_joint else self._independent(every, False)

    @cached_property
    def _space(self) -> StateSpace:
        return StateSpace(self._system)

    def _joint(self, every: int | None, mended: States | None) -> Iterator[_Found]:
        for stretch in unattended(self._space, every, self._advance, mended):
            rows = stretch.values[0].T
            yield _Found(stretch, rows[:-3], *rows[-3:])

    def _independent(self, every: int | None, is_mended: bool) -> Iterator[_Found]:
        system = self._system
        curves: list[Followed] = []
        structure, counts = system.group_structure, system.counts
        # A search needs the time down only if it has a price.
        shares, weights = system.moments
        used = len(shares) if every or system.downtime_cost_rate else 0
        for group in system.groups:
            matrix = system.transition(group, system.units)
            failing = system.failure_chances(group, system.units, shares)[:used]
            values = np.column_stack([np.zeros(len(matrix) - 1), failing.T])
            values = np.vstack([values, np.ones(values.shape[1])])
            if is_mended:
                # A unit that is found failed wears on as a new one.
                matrix[-1], values[-1, 1:] = matrix[0], values[0, 1:]
            if not ages_at_random(group):
                curves.append(ChainCurve(matrix, values, self._advance))
            elif is_mended:
                curves.append(Mended(system, group, shares[:used], matrix, values, self._advance))
            else:
                curves.append(LeftFailed(system, group, shares[:used]))
        batch = max(1, _BATCH_WORK // structure.case_work(counts))
        for stretch in follow(curves):
            chances, parts = np.array(stretch.values).reshape(len(counts), -1), []
            for start in range(0, chances.shape[1], batch):
                parts.append(structure.chances_down(counts, chances[:, start : start + batch]))
                self._advance(0)
            down = np.concatenate(parts).reshape(len(stretch.times), -1)
            failed = chances[:, :: down.shape[1]]
            time_down = down[:, 1:] @ weights[:used]
            yield _Found(stretch, failed, down[:, 0], time_down, chance_of_any(counts, failed))


class BlocksWithCorrective(PlainBlocks):
    """Failed units are also replaced at once. Only a duty then ties the units together."""

    def __init__(self, system: System, advance: Advance) -> None:
        super().__init__(system if system.reacts else each_alone(system), advance)
        self._may_simulate, system = False, self._system
        if self._is_joint:
            self._mended = failure_policy(self._space)
            mean = long_run(self._space, self._mended, _SETTLED, lambda *_: advance(0))
            self._never = Figures(mean.cost, 1 - mean.down, 1 - mean.time_down)
            self._failure_rates = (mean.corrective / system.counts)[:, None]
            self._periodicities = np.ones((len(system.groups), 1), int)
        else:
            self._never = run_to_failure(system, advance)
            options = [RenewalCycle(system, group).on_failure for group in system.groups]
            self._failure_rates = np.array([each.failed for each in options])
            self._periodicities = np.array([each.periodicity for each in options])
            self._too_long = (
                "These units stay in step for longer than block_with_corrective can follow them. "
                f'Give an `every` of at most {_MOST_POINTS:,} periods, or "never".'
            )
        self._common_periodicity = math.lcm(*self._periodicities.ravel().tolist())
        self._settled_since: int | None = None

    def _chances(self, every: int | None) -> Iterator[_Found]:
        enough, points = 40 / self._failure_rates.min(), 0
        for found in (
            self._joint(every, self._mended) if self._is_joint else self._independent(every, True)
        ):
            yield found
            points += len(found.down) - 1
            is_searched = self._is_joint or points >= _SEARCHED_POINTS
            if points >= _MOST_POINTS or (
                not every and is_searched and found.stretch.times[-1] > enough
            ):
                return

    def _repairs(self, failed: Array, visit: Array) -> Array:
        return self._system.setup_cost * visit + self._corrective @ failed

    def _has_settled(self, found: _Inspections) -> bool:
        """Whether each unit fails at its long-run rate, in its phase, throughout the stretch."""
        peak = self._periodicities * self._failure_rates
        limit = peak * (found.times % self._periodicities == 0)
        gap = np.abs(found.failed - limit)
        # A stretch shorter than a chain's period could hold no failure at all.
        is_long = len(found.times) > self._periodicities.max()
        near = _JOINTLY_SETTLED if self._is_joint else _SETTLED
        return is_long and bool(np.all(gap <= near * peak))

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
