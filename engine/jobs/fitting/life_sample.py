"""The likelihood of lifetime records (Meeker and Escobar 1998).

With f the density and S the survival function, a failure at t contributes f(t), a failure within
(a, b] S(a) - S(b), and a suspension S(t). Each is divided by S(entry) and raised to its count. Ages
are first divided by the geometric mean of the failures' ages, so that the choice of unit changes
nothing.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.jobs.fitting.likelihood import NoFit, NoSpread
from engine.jobs.fitting.ranking import Pulse
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.sums import Weighted, WeightedPairs
from engine.models.distributions import Distribution

Family = type[Distribution]
_BLOCK = 100_000


def _log_failing(family: Family, spread: float, upper: Array, width: Array | float) -> Array:
    """log(1 - S(b) / S(a)), for an interval of log age that ends at `upper`."""
    at_end = family.standard_cumulative_hazard(upper, spread)
    gain = at_end - family.standard_cumulative_hazard(upper - width, spread)
    values = np.log(-np.expm1(-gain))
    if (lost := gain < np.maximum(1e-7 * at_end, 1e-290)).any():
        # The difference has cancelled or underflowed, so the hazard is integrated by its slope.
        u, span = upper[lost], np.broadcast_to(width, upper.shape)[lost]
        step = 1e-4 * family.standard_width(spread)
        log_density = family.standard_log_density(u, spread)
        slope = (log_density - family.standard_log_density(u - step, spread)) / step
        slope = np.maximum(slope, 1e-9)
        log_gain = log_density + at_end[lost] + np.log(-np.expm1(-slope * span) / slope)
        values[lost] = np.minimum(log_gain, 0)
    return values


class LikelihoodTerms(NamedTuple):
    """The log-likelihood's terms, at logarithms of scaled ages."""

    densities: Weighted
    survivals: Weighted
    """The ages known to be reached, with their counts, and entries with minus theirs."""
    from_new: Weighted
    """The upper ends of the intervals that begin at age 0."""
    intervals: WeightedPairs
    """The upper end of each other interval, and the logarithm of its width."""

    def log_likelihood(self, family: Family, spread: float, scale: float, pulse: Pulse) -> float:
        pulse()
        points, weights = self.densities
        total = weights @ family.standard_log_density(points - scale, spread)
        points, weights = self.survivals
        for start in range(0, points.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            hazards = family.standard_cumulative_hazard(points[block] - scale, spread)
            total -= weights[block] @ hazards
            pulse()
        points, weights = self.from_new
        if points.size:
            total += weights @ _log_failing(family, spread, points - scale, np.inf)
        points, widths, weights = self.intervals
        for start in range(0, points.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            chances = _log_failing(family, spread, points[block] - scale, np.exp(widths[block]))
            total += weights[block] @ chances
            pulse()
        return float(total)


class LifeSample:
    """Records of which at least one is a failure."""

    def __init__(self, lives: Lifetimes) -> None:
        self.lives = lives
        self.watched = lives.time > lives.entry
        self.seen_working = lives.last_working > lives.entry
        self.last_seen = lives.last_working[self.seen_working].max(initial=0)
        ages, counts = Weighted.tally(lives.time[lives.failed], lives.count[lives.failed])
        self.first_failure = ages[0]
        self.failures = float(counts.sum())
        self.found_failed = float(lives.count[lives.inspected].sum())
        """The number of failures that are known only to lie in an interval."""
        self.log_unit = float(np.average(np.log(ages), weights=counts))
        # One degree if a failure ends the records; next to none if most units outlast them.
        share_failing = self.failures / float(lives.count[self.watched].sum())
        ends_in_failure = lives.last_working[lives.failed].max() >= self.last_seen
        self.freedom_spent = 1 if ends_in_failure else share_failing

    @cached_property
    def exact(self) -> LikelihoodTerms:
        lives, unit = self.lives, self.log_unit
        timed = lives.failed & ~lives.inspected
        reached, late = self.seen_working & ~timed, self.seen_working & (lives.entry > 0)
        ages = np.concatenate([lives.last_working[reached], lives.entry[late]])
        counts = np.concatenate([lives.count[reached], -lives.count[late]])
        failure_ages = Weighted.tally(lives.time[timed], lives.count[timed])
        early = lives.inspected & (lives.last_working == 0)
        later = lives.only(lives.inspected & ~early)
        widths = np.log1p((later.time - later.last_working) / later.last_working)
        return LikelihoodTerms(
            Weighted(np.log(failure_ages.points) - unit, failure_ages.weights),
            Weighted.tally(np.log(ages) - unit, counts),
            Weighted.tally(np.log(lives.time[early]) - unit, lives.count[early]),
            WeightedPairs.tally(np.log(later.time) - unit, np.log(widths), later.count),
        )

    @cached_property
    def condensed(self) -> LikelihoodTerms:
        densities, survivals, from_new, intervals = self.exact
        return LikelihoodTerms(
            densities.condensed(),
            survivals.condensed(),
            from_new.condensed(),
            intervals.condensed(),
        )

    def per_time_unit(self, log_likelihood: float) -> float:
        """That with densities of ages, from that with densities of their logarithms."""
        points, weights = self.exact.densities
        return log_likelihood - float(weights @ (points + self.log_unit))

    def require_a_survivor(self) -> None:
        if not self.seen_working.any():
            raise NoFit(
                "every unit had failed by its first inspection, so lives may be as short as you "
                "like; add the units that were found working"
            )

    def require_a_spread(self) -> None:
        """Refuse records that a spike at one age explains as well as any distribution."""
        self.require_a_survivor()
        if self.first_failure < self.last_seen:
            return
        if self.found_failed:
            raise NoSpread(
                "lives that all end near one age would explain every record, so no spread shows; "
                "add inspections at other ages"
            )
        cause = (
            "the only failure is at the longest time"
            if self.failures == 1
            else "all failures are at one time, and no unit is known to have lasted longer"
        )
        raise NoSpread(f"{cause}, so the records show no spread; add failures at other ages")
