"""Splits a space's axes into runs that fit in the cache, and its states among threads."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from engine.core.arrays import Integers
from engine.core.threads import in_parallel
from engine.mdp.kernels.lanes import WIDTH
from engine.mdp.layout import Axis

T = TypeVar("T")

_TILE_ROWS = 1300
# Below this, waking another thread costs more than it saves.
THREADED_STATES = 100_000


@dataclass(frozen=True)
class AxisRun:
    """Neighbouring axes with matrices, or one axis without."""

    positions: range
    sizes: Integers
    inner: int
    """The number of states of the axes inside it."""
    columns: int
    has_matrix: bool

    @property
    def tiles(self) -> int:
        return -(-self.columns // WIDTH)


class Tiling:
    def __init__(self, axes: Sequence[Axis]) -> None:
        self.axes = axes
        self.shape = tuple(axis.size for axis in axes)
        self.size = math.prod(self.shape)
        self.strides = [math.prod(self.shape[after + 1 :]) for after in range(len(axes))]
        self.runs: list[AxisRun] = []
        """From the innermost outward."""
        most_rows = min(_TILE_ROWS, self.size // WIDTH)
        stop, inner = len(axes), 1
        while stop:
            start, has_matrix = stop - 1, axes[stop - 1].has_matrix
            while (
                has_matrix
                and start
                and axes[start - 1].has_matrix
                and math.prod(self.shape[start - 1 : stop]) <= most_rows
            ):
                start -= 1
            sizes = self.shape[start:stop]
            rows = math.prod(sizes)
            self.runs.append(
                AxisRun(range(start, stop), np.array(sizes), inner, self.size // rows, has_matrix)
            )
            stop, inner = start, inner * rows

    def split(self, kernel: Callable[..., T], *arguments: Any, over: int | None = None) -> list[T]:
        """Call `kernel(*arguments, start, stop)` over the states, or over range(`over`)."""
        return split(kernel, arguments, self.size if over is None else over, self.size)


def split(kernel: Callable[..., T], arguments: Sequence[Any], over: int, states: int) -> list[T]:
    if states < THREADED_STATES:
        return [kernel(*arguments, 0, over)]
    return in_parallel(partial(kernel, *arguments), over)
