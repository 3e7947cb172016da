"""The curves that the records show by themselves, with no family assumed."""

import numpy as np

from engine.core.arrays import Array
from engine.jobs.fitting.histories import Spells
from engine.jobs.fitting.records import Lifetimes
from engine.jobs.fitting.sums import Weighted, WeightedPairs

_MOST_AGES = 200
_MOST_ROUNDS = 5000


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


def turnbull(lives: Lifetimes, start: float = 0) -> tuple[Array, Array]:
    """Ages at which units were seen, ascending, and the share surviving each of those at `start`.

    This is the estimate of Turnbull (1976), for failures that lie in intervals. Each round shares
    every failure among the cells between those ages, and takes the product limit of the shares.
    Many ages are first rounded to fewer, so that each interval only widens.
    """
    lives = lives.only(lives.time > lives.entry)
    ages = np.unique(np.concatenate([[0], lives.entry, lives.last_working, lives.time]))
    if ages.size > _MOST_AGES:
        ages = ages[np.linspace(0, ages.size - 1, _MOST_AGES).round().astype(int)]
    size, failed, count = ages.size, lives.failed, lives.count
    # Cell j runs from ages[j] to ages[j + 1]. A failure lies in those from `low` up to `high`.
    high = np.searchsorted(ages, lives.time)
    entry, low = (
        np.searchsorted(ages, at, "right") - 1 for at in (lives.entry, lives.last_working)
    )
    low = np.where(failed, np.minimum(low, high - 1), low)
    present = np.bincount(entry, count, size) - np.bincount(low[~failed], count[~failed], size)
    present = np.cumsum(present)[:-1]
    # Only a cell from a lower end to an upper end or an entry can hold any failures.
    cells = np.arange(size - 1)
    hazard = np.isin(cells, low) * np.isin(cells + 1, np.append(high[failed], entry)) / size
    *ends, count = WeightedPairs.tally(low[failed], high[failed], count[failed])
    low, high = (end.astype(np.intp) for end in ends)
    for _ in range(_MOST_ROUNDS):
        survival = np.cumprod(np.append(1, 1 - hazard))
        weight = count / np.maximum(survival[low] - survival[high], 1e-200)
        cover = np.cumsum(np.bincount(low, weight, size) - np.bincount(high, weight, size))[:-1]
        failures = np.maximum(cover, 0) * survival[:-1] * hazard
        at_risk = np.maximum(present - np.cumsum(failures) + failures, 1e-9)
        before, hazard = hazard, np.minimum(failures / at_risk, 1 - 1e-9)
        if np.abs(hazard - before).max() < 1e-8:
            break
    later = ages[1:] > start
    return ages[1:][later], np.cumprod(1 - hazard[later], dtype=np.float64)


def mean_cumulative(spells: Spells) -> tuple[Array, Array]:
    """The distinct ages of failure, and the mean number of failures of an asset by each.

    This is the estimate of Nelson (1995): each failure is shared among the assets then watched.
    """
    ages, failures = Weighted.tally(spells.age, np.ones_like(spells.age))
    ones = np.ones_like(spells.end)
    watched = _count_from(spells.end, ones, ages) - _count_from(spells.start, ones, ages)
    return ages, np.cumsum(failures / watched, dtype=np.float64)
