"""Numbers the states of identical units, which differ only in how many are at each level.

Ascending levels x_1..x_n have the rank Σ C(x_i + i - 1, i). All new is 0, all failed is last,
wear raises the rank, and for one unit the rank is its level.
"""

import math
from bisect import bisect_right
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Counts, Integers, States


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


class Tails(NamedTuple):
    """Every tail, which is the last few of a state's ascending levels, from the empty one up."""

    places: States
    """By tail and level y, the rank of new units followed by the tail with y put in its place."""
    lowest: Counts
    """The least level in each tail, and the failed one for the empty tail."""
    spans: Integers
    """By k, the first tail and the end of those that leave k + 1 units."""
    heads: Integers
    """By k and level x, the states of k units at or below x."""

    @classmethod
    def of(cls, count: int, failed: int) -> Self:
        terms, levels = rank_terms(count, failed).astype(np.int32), np.arange(failed + 1)
        edges = np.cumsum([0, *(ways(length, failed + 1) for length in range(count))])
        places, lowest = np.empty((edges[-1], failed + 1), np.int32), np.empty(edges[-1], np.int16)
        places[0], lowest[0] = terms[-1], failed
        for length in range(1, count):
            before, first, end = edges[length - 1 : length + 2]
            # A tail is a level, and a shorter tail that starts no lower.
            choices = lowest[before:first].astype(np.int64) + 1
            rest = np.repeat(np.arange(before, first), choices)
            own = np.arange(end - first) - np.repeat(np.cumsum(choices) - choices, choices)
            lowest[first:end] = own
            for y in levels:
                lower, higher = np.minimum(own, y), np.maximum(own, y)
                places[first:end, y] = terms[-1 - length, lower] + places[rest, higher]
        heads = np.array([[ways(k, x + 1) for x in range(failed + 1)] for k in range(count)])
        return cls(places, lowest, np.stack([edges[-2::-1], edges[:0:-1]], axis=1), heads)

    def spans_from(self, least: int) -> Integers:
        """The `spans`, less the tails whose states all lie below `least`."""
        spans = self.spans.copy()
        for span in spans:
            span[0] += bisect_right(self.places[slice(*span), 0], least) - 1
        return spans
