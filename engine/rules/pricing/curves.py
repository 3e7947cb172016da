"""A small chain's expected values, period by period from its first state.

With B readings P·c, P²·c, … kept side by side, one product gives B periods and another moves on by
P^B. Lives may run to billions of periods, so far from the start, and only where the values are
smooth, the periods are sampled at a stride of at most 1/32,768 of the time gone by.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.progress import Advance

EVERY_PERIOD_UNTIL = 2**16
MOST_READINGS = 128

_FIRST_STRETCH = 32
_LONGEST_STRETCH = 2**13
_SMOOTH = 1e-6
# Products of smaller numbers are subnormal, and processors are very slow on those.
_NEGLIGIBLE = 1e-150
_PRODUCT_WORK = 10**9


class Followed(Protocol):
    def extend(self, points: int) -> Array:
        """The last point again, and then `points` more: a power of two that never falls."""

    def double_stride(self) -> None: ...


class ChainCurve:
    """The expectation of each column of `values`, under a stochastic `matrix`."""

    def __init__(self, matrix: Array, values: Array, advance: Advance) -> None:
        self._advance = advance
        self._leap = _flushed(matrix.copy())
        self._readings = _flushed(matrix @ values)[:, None, :]
        self._law = np.zeros(len(matrix))
        self._law[0] = 1
        self._last = values[:1]

    def extend(self, points: int) -> Array:
        size, _, columns = self._readings.shape
        # Squaring the matrix costs as much as about size / 16 steps.
        while self._readings.shape[1] < min(MOST_READINGS, points // max(4, size // 16)):
            self._double()
        readings = self._readings.reshape(size, -1)
        parts = [self._last]
        for _ in range(points // self._readings.shape[1]):
            parts.append((self._law @ readings).reshape(-1, columns))
            self._law = _flushed(self._law @ self._leap)
            self._advance(0)
        self._last = parts[-1][-1:]
        return np.concatenate(parts)

    def double_stride(self) -> None:
        self._double()
        self._readings = np.ascontiguousarray(self._readings[:, 1::2])

    def _double(self) -> None:
        leap, readings = self._leap, self._readings
        later = self._leap_times(readings.reshape(len(leap), -1)).reshape(readings.shape)
        self._readings = np.concatenate([readings, later], axis=1)
        self._leap = self._leap_times(leap)
        # Rounding in the row sums would otherwise double with each squaring.
        self._leap /= self._leap.sum(axis=1, keepdims=True)

    def _leap_times(self, right: Array) -> Array:
        product = np.empty_like(right)
        rows = max(1, _PRODUCT_WORK // right.size)
        for start in range(0, len(right), rows):
            product[start : start + rows] = _flushed(self._leap[start : start + rows] @ right)
            self._advance(0)
        return product


@dataclass(frozen=True)
class Stretch:
    """Evenly spaced periods, of which the first was the last of the stretch before."""

    times: Integers
    values: list[Array]
    """For each curve, a row per time."""

    def running_sum(self, series: Array, start: float) -> Array:
        """`start` plus the sum of `series` over all periods after the first, up to each time."""
        stride = self.times[1] - self.times[0]
        steps = ((stride - 1) * series[:-1] + (stride + 1) * series[1:]) / 2
        return start + np.concatenate([[0], np.cumsum(steps)])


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


def _flushed(array: Array) -> Array:
    array[array < _NEGLIGIBLE] = 0
    return array
