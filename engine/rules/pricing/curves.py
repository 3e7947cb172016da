"""A small chain's expected values, period by period from its first state.

With B vectors P·c, P²·c, … kept side by side, one product gives B periods and another moves on by
P^B. Lives may run to billions of periods, so far from the start, and only where the values are
smooth, the periods are sampled at a stride of at most 1/32,768 of the time gone by.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.core.arrays import Array, Integers, flushed
from engine.core.progress import Advance

EVERY_PERIOD_UNTIL = 2**16
MOST_AHEAD = 128

_FIRST_STRETCH = 32
_LONGEST_STRETCH = 2**13
_SMOOTH = 1e-6
_PRODUCT_WORK = 10**9


class Followed(Protocol):
    def extend(self, points: int) -> Array:
        """The last point again, and then `points` more: a power of two that never falls."""

    def double_stride(self) -> None: ...


class ChainCurve:
    """The expectation of each column of `values`, under a stochastic `matrix`."""

    def __init__(self, matrix: Array, values: Array, advance: Advance) -> None:
        self._advance = advance
        self._leap = flushed(matrix.copy())
        self._ahead = flushed(matrix @ values)[:, None, :]
        self._mass = np.zeros(len(matrix))
        self._mass[0] = 1
        self._last = values[:1]

    def extend(self, points: int) -> Array:
        size, _, columns = self._ahead.shape
        # Squaring the matrix costs as much as about size / 16 steps.
        while self._ahead.shape[1] < min(MOST_AHEAD, points // max(4, size // 16)):
            self._double()
        ahead = self._ahead.reshape(size, -1)
        parts = [self._last]
        for _ in range(points // self._ahead.shape[1]):
            parts.append((self._mass @ ahead).reshape(-1, columns))
            self._mass = flushed(self._mass @ self._leap)
            self._advance(0)
        self._last = parts[-1][-1:]
        return np.concatenate(parts)

    def double_stride(self) -> None:
        self._double()
        self._ahead = np.ascontiguousarray(self._ahead[:, 1::2])

    def _double(self) -> None:
        leap, ahead = self._leap, self._ahead
        later = self._leap_times(ahead.reshape(len(leap), -1)).reshape(ahead.shape)
        self._ahead = np.concatenate([ahead, later], axis=1)
        self._leap = self._leap_times(leap)
        # Rounding in the row sums would otherwise double with each squaring.
        self._leap /= self._leap.sum(axis=1, keepdims=True)

    def _leap_times(self, right: Array) -> Array:
        product = np.empty_like(right)
        rows = max(1, _PRODUCT_WORK // right.size)
        for start in range(0, len(right), rows):
            product[start : start + rows] = flushed(self._leap[start : start + rows] @ right)
            self._advance(0)
        return product


@dataclass(frozen=True)
class Stretch:
    """Evenly spaced periods, of which the first was the last of the stretch before."""

    times: Integers
    values: list[Array]
    """For each curve, a row per time."""

    def running_sum(self, series: Array, start: Array | float) -> Array:
        """`start` plus the sum of `series` over all periods after the first, up to each time."""
        stride = self.times[1] - self.times[0]
        steps = ((stride - 1) * series[:-1] + (stride + 1) * series[1:]) / 2
        return start + np.concatenate([np.zeros_like(steps[:1]), np.cumsum(steps, axis=0)])


def follow(curves: Sequence[Followed]) -> Iterator[Stretch]:
    """The curves on shared times, from period 0 and without end."""
    now, stride = 0, 1
    while True:
        points = min(max(now, _FIRST_STRETCH), _LONGEST_STRETCH)
        values = [curve.extend(points) for curve in curves]
        yield Stretch(now + stride * np.arange(points + 1), values)
        now += stride * points
        if now >= stride * EVERY_PERIOD_UNTIL and all(map(_is_smooth, values)):
            stride *= 2
            for curve in curves:
                curve.double_stride()


def _is_smooth(values: Array) -> bool:
    bend = np.abs(np.diff(values, 2, axis=0)).max(axis=0)
    return bool(np.all(bend <= _SMOOTH * values.max(axis=0) + 1e-30))
