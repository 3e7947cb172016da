"""The intervals that a search may try: the scenario's bounds, or else ones that fit the lives."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array
from engine.jobs.program.scenario import ProgramScenario

MAX_DOWNS_PER_LIFE = 1e8
# Without a bound, the search starts at this many of the longest life, and goes on up while the
# cost still falls.
_LIVES_TO_START, _LIVES_AT_MOST = 4, 40_000
# Where ever shorter intervals cost no more, the search stops at this share of the shortest life.
_SHARE_OF_SHORTEST = 1e-3


@dataclass(frozen=True)
class IntervalRange:
    low: float
    high: float
    start: float
    """Where the search begins; `high` if that was given."""
    practical_low: float
    """Where the search ends when shorter intervals cost nothing more."""
    low_given: bool
    high_given: bool
    step: float | None

    def allowed(self, intervals: Array) -> Array:
        """The nearest intervals that may be used."""
        if self.step is not None:
            intervals = np.array([_multiple(k, self.step) for k in np.rint(intervals / self.step)])
        return np.clip(intervals, self.low, self.high)


def _multiple(count: float, step: float) -> float:
    """`count` × `step` without its rounding noise, so that 3 × 0.1 reads 0.3."""
    return float(f"{count * step:.15g}")


def interval_range(scenario: ProgramScenario, typical_lives: Array) -> IntervalRange:
    search = scenario.search()
    shortest, longest = float(typical_lives.min()), float(typical_lives.max())
    running = 0 if scenario.clock_stops_during_down else scenario.down_duration * (1 + 1e-9)
    low = max(search.min or 0, running, longest / MAX_DOWNS_PER_LIFE, 1e-30)
    if search.max is None:
        target = scenario.min_availability
        needed = scenario.down_duration / (1 - target) if target is not None and target < 1 else 0
        reference = max(longest, low, needed, search.step or 0)
        high = max(min(_LIVES_AT_MOST * reference, 1e30), 4 * low)
        start = min(_LIVES_TO_START * reference, high / 2)
    else:
        start = high = search.max
        low = min(low, high)
    practical_low = low if search.min else max(low, _SHARE_OF_SHORTEST * min(shortest, start))
    if search.step is not None:
        multiples = search.multiples(low, high)
        first, last = multiples.start, max(multiples.stop - 1, multiples.start)
        low, high = _multiple(first, search.step), _multiple(last, search.step)
        start, practical_low = high if search.max else min(max(start, low), high), low
    given = bool(search.min), bool(search.max)
    return IntervalRange(low, high, start, practical_low, *given, search.step)
