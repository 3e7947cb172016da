"""Numbers the states of identical units, which differ only in how many are at each level.

Ascending levels x_1..x_n have the rank Σ C(x_i + i - 1, i). All new is 0, all failed is last,
wear raises the rank, and for one unit the rank is its level.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Integers


def ways(units: int, levels: int) -> int:
    """The states of identical units on so many levels. Those on the lowest levels come first."""
    return math.comb(units + levels - 1, units) if levels else int(units == 0)


@lru_cache(maxsize=64)
def rank_terms(count: int, failed: int) -> Integers:
    """terms[i, x] = C(x + i, i + 1), the share of the rank of unit i at level x."""
    terms = np.empty((count, failed + 1), dtype=np.int64)
    terms[0] = np.arange(failed + 1)
    for i in range(1, count):
        terms[i] = np.cumsum(terms[i - 1])
    return terms


def rank(levels: ArrayLike) -> Integers:
    """The rank of each row of ascending levels."""
    levels = np.asarray(levels)
    count = levels.shape[-1]
    return rank_terms(count, int(levels.max(initial=0)))[np.arange(count), levels].sum(axis=-1)


def unrank(index: ArrayLike, count: int, failed: int) -> Integers:
    """The ascending levels of each rank, along a new last axis."""
    rest = np.array(index, dtype=np.int64)
    levels = np.empty((*rest.shape, count), dtype=np.int64)
    for i, terms in reversed(list(enumerate(rank_terms(count, failed)))):
        levels[..., i] = np.searchsorted(terms, rest, side="right") - 1
        rest -= terms[levels[..., i]]
    return levels
