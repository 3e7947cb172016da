"""The survival curve that the records show by themselves, with no family assumed."""

import numpy as np

from engine.core.arrays import Array
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.sums import Weighted


def _count_from(ages: Array, counts: Array, at: Array) -> Array:
    """How many of `ages` are at least each of `at`."""
    order = np.argsort(ages)
    remaining = np.append(np.cumsum(counts[order][::-1])[::-1], 0)
    return remaining[np.searchsorted(ages[order], at)]


def product_limit(lives: Lifetimes) -> tuple[Array, Array]:
    """The distinct failure ages, ascending, and the share that survives just past each.

    This is the estimate of Kaplan and Meier (1958). A unit is at risk after its entry, up to and
    including its time. If no unit was observed from new, the shares are among those that reached
    the earliest entry.
    """
    ages, failures = Weighted.tally(lives.time[lives.failed], lives.count[lives.failed])
    not_yet_gone = _count_from(lives.time, lives.count, ages)
    not_yet_entered = _count_from(lives.entry, lives.count, ages)
    return ages, np.cumprod(1 - failures / (not_yet_gone - not_yet_entered), dtype=np.float64)
