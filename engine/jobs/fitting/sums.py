"""Shrinks a long weighted sum to a short one, so that a search can afford hundreds of them."""

import math
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from engine.core.arrays import Array, Integers

_BLOCK = 10_000
_BINS = 128
_NODES = np.cos(np.pi * (np.arange(6) + 0.5) / 6)
_MOST_POINTS = 2 * _BINS * _NODES.size
_PAIR_BINS = 16, 4
_MOST_PAIRS = 4 * math.prod(_PAIR_BINS) * _NODES.size**2
_POWERS = np.vander(_NODES, increasing=True).T
_MOMENTS_TO_SHARES = np.linalg.inv(_POWERS)


def totals(groups: Integers, values: Array) -> Array:
    """The sum of the values in each group. Groups are numbered from 0."""
    return np.bincount(groups, values).astype(np.float64, copy=False)


def sum_in_blocks(terms: Callable[..., Array], pulse: Callable[[], None], *columns: Array) -> float:
    """The sum of `terms(*columns)`, in little memory and with a pulse between the blocks."""
    total = 0.0
    for start in range(0, columns[0].size, _BLOCK):
        pulse()
        total += float(terms(*(column[start : start + _BLOCK] for column in columns)).sum())
    return total


class Weighted(NamedTuple):
    """Distinct points in ascending order, each with a weight."""

    points: Array
    weights: Array

    @classmethod
    def tally(cls, points: Array, weights: Array) -> Self:
        distinct, which = np.unique(points, return_inverse=True)
        return cls(distinct, totals(which, weights))

    def condensed(self) -> "Weighted":
        """Fewer points that give the same sum of any smooth function.

        Each point's weight is shared among the Chebyshev nodes of a narrow bin, by Lagrange's
        interpolation formula. Polynomials of degree five are summed exactly.
        """
        points, weights = self
        if points.size <= _MOST_POINTS:
            return self
        evenly = np.searchsorted(points, np.linspace(points[0], points[-1], _BINS, endpoint=False))
        starts = np.union1d(evenly, np.arange(_BINS) * points.size // _BINS)
        sizes = np.diff(starts, append=points.size)
        low, high = points[starts], points[starts + sizes - 1]
        middle, half = (low + high) / 2, (high - low) / 2
        place = (points - middle.repeat(sizes)) / np.where(half > 0, half, 1).repeat(sizes)
        moments = [np.add.reduceat(weights * place**k, starts) for k in range(_NODES.size)]
        shares = np.linalg.solve(_POWERS, np.array(moments))
        return Weighted((middle + half * _NODES[:, None]).ravel(), shares.ravel())


def _binned(values: Array, bins: int) -> tuple[Integers, Array, Array]:
    """Each value's bin and its place there, from -1 to 1, and a row of nodes for each bin."""
    shares = np.linspace(0, 1, bins + 1)
    edges = np.union1d(np.quantile(values, shares), values.min() + np.ptp(values) * shares[1:-1])
    edges = edges if edges.size > 1 else edges.repeat(2)
    middle, half = (edges[:-1] + edges[1:]) / 2, np.diff(edges) / 2
    which = np.searchsorted(edges[1:-1], values)
    place = (values - middle[which]) / np.where(half > 0, half, 1)[which]
    return which, place, middle[:, None] + half[:, None] * _NODES


def on_shared_points(values: Array, kinds: Integers, count: int) -> tuple[Array, Array]:
    """A few points, and for each a row of weights that sum a smooth function over each of `count`
    kinds of value. The function should change little over a distance of 1."""
    bins = max(math.ceil(np.ptp(values)), 6)
    points, which = np.unique(values, return_inverse=True)
    if points.size <= 2 * bins * _NODES.size:
        tally = np.bincount(which * count + kinds, minlength=points.size * count)
        return points, tally.reshape(-1, count).astype(np.float64)
    which, place, nodes = _binned(values, bins)
    cell, cells = which * count + kinds, len(nodes) * count
    moments = [np.bincount(cell, place**k, cells).reshape(-1, count) for k in range(_NODES.size)]
    return nodes.ravel(), (_MOMENTS_TO_SHARES @ np.stack(moments, 1)).reshape(-1, count)


class WeightedPairs(NamedTuple):
    """Distinct points in a plane, each with a weight."""

    x: Array
    y: Array
    weights: Array

    @classmethod
    def tally(cls, x: Array | Integers, y: Array | Integers, weights: Array) -> Self:
        distinct, which = np.unique(x + 1j * y, return_inverse=True)
        return cls(distinct.real.copy(), distinct.imag.copy(), totals(which, weights))

    def condensed(self) -> "WeightedPairs":
        """As `Weighted.condensed`, along both axes of a grid of cells."""
        if self.x.size <= _MOST_PAIRS:
            return self
        (column, u, xs), (row, v, ys) = map(_binned, self[:2], _PAIR_BINS)
        cells, cell = np.unique(column * len(ys) + row, return_inverse=True)
        moments = np.empty((cells.size, _NODES.size, _NODES.size))
        for i in range(_NODES.size):
            weights = self.weights * u**i
            for j in range(_NODES.size):
                moments[:, i, j], weights = totals(cell, weights), weights * v
        shares = _MOMENTS_TO_SHARES @ moments @ _MOMENTS_TO_SHARES.T
        x, y = np.broadcast_arrays(xs[cells // len(ys), :, None], ys[cells % len(ys), None, :])
        return WeightedPairs(x.ravel(), y.ravel(), shares.ravel())


def pooled(keys: tuple[Array, Array], *values: Array) -> tuple[Array, ...]:
    """The size of each group of equal keys, then each of `values` averaged over the group."""
    group = np.unique(keys[0] + 1j * keys[1], return_inverse=True)[1]
    sizes = np.bincount(group).astype(np.float64)
    return sizes, *(totals(group, value) / sizes for value in values)
