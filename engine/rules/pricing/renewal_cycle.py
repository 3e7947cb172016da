"""One unit's renewal cycle under a threshold or an age.

A rule that replaces failures at once leaves every unit working after each inspection. The load
is then always the same, so the units wear independently even when they share it. That does not
hold in a system that reacts to a failure within the period.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from engine.core.arrays import Array, Integers
from engine.core.progress import Advance
from engine.models.system import Group, System
from engine.rules.pricing.aged_curves import FirstLife, ages_at_random
from engine.rules.pricing.curves import ChainCurve, Followed, follow
from engine.rules.pricing.figures import NEVER

# An age that fewer units than this reach is the same as never.
_OUTLIVED = 1e-13
MOST_LIVES = 40
"""No age is tried past this many mean lives. Even a constant hazard leaves no unit by then."""


@dataclass(frozen=True)
class CycleOptions:
    """Values of one entry's parameter, the one that replaces least first, and one unit's long-run
    figures per period under each."""

    values: Integers
    cost: Array
    """Of its own replacements, without set-up."""
    replaced: Array
    failed: Array
    failing: Array
    """A column for each of the system's moments: the chance that the unit has failed by then."""
    periodicity: Integers
    """The period of the unit's chain: every cycle lasts a multiple of this many periods, so from
    all new the unit is replaced only at such multiples."""

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Integers | Sequence[int] | slice) -> "CycleOptions":
        return CycleOptions(*(column[rows] for column in vars(self).values()))

    def then(self, other: "CycleOptions") -> "CycleOptions":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return CycleOptions(*(np.concatenate(pair) for pair in pairs))


class RenewalCycle:
    """One unit of a group, in a system whose units all work."""

    def __init__(self, system: System, group: Group) -> None:
        self.unit, self._system, self._group = group.unit, system, group
        self.transition = system.transition(group, system.units)
        self.failing = system.failure_chances(group, system.units, system.moments.shares).T
        # Other kinds of wear can end a cycle in any period, even if the odds of it underflow.
        self._can_be_periodic = self.unit.component.degradation.can_be_periodic

    @cached_property
    def thresholds(self) -> CycleOptions:
        """Every threshold, from the failed level down to 1."""
        failed = self.unit.failed
        # Wear only moves up, so the periods spent at a level do not depend on higher thresholds.
        arrivals, stays, survivors = np.zeros(failed + 1), np.zeros(failed), np.zeros(failed)
        arrivals[0] = 1
        for level in range(failed):
            moves = self.transition[level, level + 1 :]
            stays[level] = arrivals[level] / moves.sum()
            arrivals[level + 1 :] += stays[level] * moves
            survivors[level] = arrivals[level + 1 : failed].sum()
        return self._options(
            np.arange(1, failed + 1),
            np.cumsum(stays),
            survivors,
            np.cumsum(stays * self.transition[:failed, failed]),
            np.cumsum(stays[:, None] * self.failing, axis=0),
            self._threshold_periodicities(),
        )[::-1]

    def threshold(self, level: int) -> CycleOptions:
        return self.thresholds[[self.unit.failed - level]]

    @property
    def on_failure(self) -> CycleOptions:
        """The one option of never replacing a working unit."""
        return replace(self.thresholds[:1], values=np.array([NEVER]))

    def ages(self, advance: Advance) -> CycleOptions:
        """Never, and then every age that a unit may reach, from the oldest down."""
        ages, table = self._life_table(NEVER, advance)
        options = self._age_options(ages, table)
        return self.on_failure.then(options[::-1])

    def age(self, age: int, advance: Advance) -> CycleOptions:
        if age == NEVER:
            return self.on_failure
        ages, table = self._life_table(age, advance)
        given = np.array([age])
        return self._age_options(given, np.array([np.interp(given, ages, row) for row in table]))

    def _age_options(self, ages: Integers, table: Array) -> CycleOptions:
        survived, failed, length = table[:3]
        periodicity = self._age_periodicities(ages)
        return self._options(ages, length, survived, failed, table[3:].T, periodicity)

    def _life_table(self, until: int, advance: Advance) -> tuple[Integers, Array]:
        """Ages from 1, and rows of: the odds of being alive and failed at each, the mean cycle, and
        the odds of a failure by each moment of some period before."""
        is_failed = np.arange(len(self.transition)) == self.unit.failed
        values = np.column_stack([is_failed, ~is_failed, np.pad(self.failing, ((0, 1), (0, 0)))])
        ages, rows, summed = [], [], values[0, 1:]
        curve: Followed = ChainCurve(self.transition, values, advance)
        if ages_at_random(self._group):
            curve = FirstLife(self._system, self._group, self._system.moments.shares)
            if until == NEVER:
                until = int(MOST_LIVES / self.on_failure.replaced[0])
        for stretch in follow([curve]):
            (points,) = stretch.values
            sums, (failed, alive) = stretch.running_sum(points[:, 1:], summed), points.T[:2]
            summed = sums[-1]
            reached = np.flatnonzero(alive[:-1] >= _OUTLIVED) + 1
            ages.append(stretch.times[reached])
            rows.append(
                np.column_stack([alive, failed, np.maximum(sums - points[:, 1:], 0)])[reached]
            )
            if alive[-1] < _OUTLIVED or stretch.times[-1] >= until:
                break
        return np.concatenate(ages), np.concatenate(rows).T

    def _options(
        self,
        values: Integers,
        length: Array,
        survived: Array,
        failed: Array,
        failing: Array,
        periodicity: Integers,
    ) -> CycleOptions:
        component = self.unit.component
        cost = component.preventive_cost * survived + component.corrective_cost * failed
        rates = cost / length, 1 / length, failed / length, failing / length[:, None]
        return CycleOptions(values, *rates, periodicity)

    def _threshold_periodicities(self) -> Integers:
        failed = self.unit.failed
        if not self._can_be_periodic:
            return np.ones(failed, dtype=np.int64)
        # A chain's period is the gcd, over its moves, of how far each departs from any one
        # assignment of path lengths to the levels.
        depth = np.full(failed + 1, -1)
        depth[0] = 0
        periodicities = np.zeros(failed + 1, dtype=np.int64)
        departure = np.zeros(failed + 1, dtype=np.int64)
        for level in range(failed):
            if depth[level] < 0:
                continue
            targets = np.flatnonzero(self.transition[level])
            depth[targets[depth[targets] < 0]] = depth[level] + 1
            departure[targets] = np.gcd(departure[targets], depth[level] + 1 - depth[targets])
            ended = slice(level + 1, targets[-1] + 1)
            periodicities[ended] = np.gcd(periodicities[ended], depth[level] + 1)
        return np.gcd(periodicities[1:], np.gcd.accumulate(departure[:-1]))

    def _age_periodicities(self, ages: Integers) -> Integers:
        if not self._can_be_periodic:
            return np.ones_like(ages)
        periodicities = ages.copy()
        moves = scipy.sparse.csr_array(self.transition[:-1].T > 0)
        possible = np.arange(len(self.transition)) == 0
        life = shorter_lives = 0
        while shorter_lives != 1 and possible[:-1].any():
            life += 1
            possible = moves @ possible[:-1]
            if possible[-1]:
                shorter_lives = math.gcd(shorter_lives, life)
                periodicities[ages > life] = np.gcd(ages[ages > life], shorter_lives)
        periodicities[ages > life] = shorter_lives
        return periodicities


def entry_cycles(system: System) -> list[RenewalCycle]:
    """For each component. Those of one group share theirs."""
    cycles: dict[int, RenewalCycle] = {}
    for group in system.groups:
        cycles |= dict.fromkeys(group.entries, RenewalCycle(system, group))
    return [cycles[entry] for entry in range(len(cycles))]
