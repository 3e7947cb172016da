"""One period of each class's wear, in the sparse form that the kernels take."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Integers

NEGLIGIBLE_MOVE = 1e-20


class LevelChain(NamedTuple):
    """Working levels, each with the band of levels that it can move to."""

    fail: Array
    """The chance of failing from each level."""
    first_move: Integers
    """Where each level's band begins in `moves`, and where the last ends."""
    nearest: Integers
    """The level that each band begins at."""
    moves: Array

    @classmethod
    def of_matrix(cls, matrix: Array) -> "LevelChain":
        working = matrix[:-1, :-1]
        is_move = (working > NEGLIGIBLE_MOVE) | np.eye(len(working), dtype=bool)
        ends = len(working) - is_move[:, ::-1].argmax(axis=1)
        bands = [working[level, level:end] for level, end in enumerate(ends)]
        firsts = np.cumsum([0, *map(len, bands)])
        return cls(matrix[:-1, -1].copy(), firsts, np.arange(len(bands)), np.concatenate(bands))

    @classmethod
    def of_ages(cls, fail: Array, survive: Array) -> "LevelChain":
        """Each level leads to the next, and the last to itself."""
        size = len(fail)
        nearest = np.minimum(np.arange(1, size + 1), size - 1)
        return cls(fail.copy(), np.arange(size + 1), nearest, survive.copy())

    @classmethod
    def joined(cls, chains: Sequence["LevelChain"]) -> "LevelChain":
        """End to end. `nearest` still counts from each one's own first level."""
        fail, firsts, nearest, moves = zip(*chains, strict=True)
        sizes = np.concatenate([[0], *map(np.diff, firsts)])
        return cls(np.concatenate(fail), sizes.cumsum(), *map(np.concatenate, (nearest, moves)))


class AgeLines(NamedTuple):
    """A row for each starting age, and a column for each stride of the rest of its life. A stride
    is one period up to the horizon. All three are discounted to the start of their stride."""

    fail: Array
    """The chance of failing within the stride."""
    periods: Array
    """The periods that the asset begins within it."""
    survive: Array
    """The chance of outliving it."""
