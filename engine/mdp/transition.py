"""One period of wear on all states, with no transition matrix of the whole system.

Units wear independently, so P is a Kronecker product, applied one axis at a time. Along an axis of
identical units a period factors further: into a step for each unit, or, for many units on few
levels, into binomial moves between two levels. Those take the sources from the highest down, and
from each go first to failure, then to each lower level. Under load sharing P depends on the number
of units working, and each such layer of states has its own.
"""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np

from engine.core.arrays import NEGLIGIBLE_CHANCE, Array, Counts, Integers, States, flushed
from engine.core.threads import in_parallel
from engine.mdp.kernels.back_substitution import back_substitute
from engine.mdp.kernels.counts import fill_moves
from engine.mdp.kernels.in_turn import wear_in_turn
from engine.mdp.kernels.lanes import WIDTH
from engine.mdp.kernels.tiles import move_units, wear_axes
from engine.mdp.kernels.vectors import take_layer
from engine.mdp.layout import Axis
from engine.mdp.multisets import Tails, ways
from engine.mdp.tiling import THREADED_STATES, AxisRun, Tiling
from engine.models.structure import total_over_axes

_PARTS = 240


def _move_table(count: int, failed: int) -> tuple[States, Integers]:
    lines = np.array([ways(count - m, failed - 1) for m in range(count + 1)])
    size = ways(count, failed + 1)
    states = np.empty((math.comb(failed + 1, 2), size - lines[0]), dtype=np.int32)
    fill_moves(states, lines, size, failed)
    return states, lines


_small_move_table = lru_cache(maxsize=32)(_move_table)


@dataclass(frozen=True)
class _Moves:
    order: Integers
    """The moves that can happen, in their order within a period."""
    odds: Array
    """By move, the chances that a unit stays and that it moves, given that it went no higher."""

    @classmethod
    def of(cls, matrix: Array) -> "_Moves":
        target, source = np.tril_indices(len(matrix), -1)
        up_to = np.cumsum(matrix, axis=1)
        chances = np.stack([up_to[source, target - 1], matrix[source, target]], axis=1)
        order = np.lexsort((-target, -source))
        odds = chances / np.maximum(up_to[source, target], NEGLIGIBLE_CHANCE)[:, None]
        return cls(order[chances[order, 1] > 0], odds)


def _axis_matrix(axis: Axis, unit_matrix: Array) -> Array:
    if axis.count == 1:
        return unit_matrix
    if not axis.has_matrix:
        return np.empty(0)
    matrix, moves = np.eye(axis.size), _Moves.of(unit_matrix)
    states, lines = _small_move_table(axis.count, axis.failed)
    backward = moves.order[::-1].copy()
    size = axis.size
    move_units(matrix.ravel(), size, size, states, lines, backward, moves.odds, False, 0, 1, 0, 1)
    return matrix


@dataclass(frozen=True)
class _Layer:
    """The wear while `working` units run."""

    working: int
    matrices: list[Array]
    """By axis; empty for an axis that has none."""
    runs: list[Array | _Moves]


class PeriodStep(ABC):
    """P, on vectors of `size` states."""

    def __init__(self, size: int) -> None:
        self._size = size
        self.heartbeat: Callable[[], object] = lambda: None
        """Called between the passes of a long sweep."""

    @abstractmethod
    def expect(self, values: Array) -> None:
        """Replace the values by their expectation one period on."""

    @abstractmethod
    def advance(self, mass: Array) -> None:
        """Replace a distribution by that of one period on."""

    def forward(self, mass: Array) -> Array:
        """The distribution one period on, as a new array."""
        moved = np.array(mass, dtype=np.float64)
        self.advance(moved)
        return moved

    @contextmanager
    def watched(self, heartbeat: Callable[[], object]) -> Iterator[None]:
        """Set the `heartbeat` for a while. Left in place, it could keep large arrays alive."""
        before, self.heartbeat = self.heartbeat, heartbeat
        try:
            yield
        finally:
            self.heartbeat = before

    def count_passes(self) -> int:
        """The heartbeats in one sweep."""
        passes = itertools.count()
        with self.watched(lambda: next(passes)):
            self.advance(np.eye(1, self._size)[0])
        return max(next(passes), 1)


UnitMatrices = Callable[[int], list[Array]]
"""Gives a new matrix for one unit of each axis, while so many units work."""


class Transition(PeriodStep):
    """`failed` has, for each axis, the units failed in each of its states."""

    def __init__(
        self, tiling: Tiling, failed: Sequence[Counts], layers: Sequence[int], units: UnitMatrices
    ) -> None:
        super().__init__(tiling.size)
        self._tiling, self._failed = tiling, failed
        self._tails: dict[int, Tails] = {}
        self._move_tables: dict[int, tuple[States, Integers]] = {}
        for position, axis in enumerate(tiling.axes):
            if axis.has_matrix:
                continue
            if axis.wears_in_turn(tiling.size // axis.size):
                self._tails[position] = Tails.of(axis.count, axis.failed)
            else:
                self._move_tables[position] = _move_table(axis.count, axis.failed)
        self._layers = [self._layer(working, units(working)) for working in layers]

    def under(self, layers: Sequence[int], units: UnitMatrices) -> "Transition":
        """That of other matrices, on the same tables of the states."""
        other = copy(self)
        for name in ("stays", "_triangles"):
            vars(other).pop(name, None)
        other._layers = [self._layer(working, units(working)) for working in layers]
        return other

    @cached_property
    def _working(self) -> Counts:
        """For each state, its layer."""
        working = sum(axis.count for axis in self._tiling.axes) - total_over_axes(self._failed)
        return np.maximum(working, self._layers[-1].working, out=working)

    def _layer(self, working: int, units: list[Array]) -> _Layer:
        axes, units = self._tiling.axes, list(map(flushed, units))
        matrices = list(map(_axis_matrix, axes, units))

        def wear(run: AxisRun) -> Array | _Moves:
            if run.has_matrix:
                return np.concatenate([matrices[position].ravel() for position in run.positions])
            (position,) = run.positions
            return units[position] if position in self._tails else _Moves.of(units[position])

        return _Layer(working, matrices, list(map(wear, self._tiling.runs)))

    def expect(self, values: Array) -> None:
        if len(self._layers) == 1:
            self._apply(self._layers[0], values, values, ahead=False)
            return
        # A layer needs only the values at or below it, so those above can be overwritten.
        scratch = np.empty_like(values)
        for layer in self._layers:
            self._apply(layer, values, scratch, ahead=False)
            self._tiling.split(take_layer, scratch, values, self._working, layer.working)

    def advance(self, mass: Array) -> None:
        if len(self._layers) == 1:
            self._apply(self._layers[0], mass, mass, ahead=True)
            return
        # Mass only falls to lower layers, which by then have moved on.
        scratch = np.empty_like(mass)
        for layer in reversed(self._layers):
            scratch.fill(0)
            self._tiling.split(take_layer, mass, scratch, self._working, layer.working)
            if scratch.any():
                mass -= scratch
                self._apply(layer, scratch, scratch, ahead=True)
                mass += scratch

    def _apply(self, layer: _Layer, source: Array, target: Array, ahead: bool) -> None:
        for run, wear in zip(self._tiling.runs, layer.runs, strict=True):
            if isinstance(wear, _Moves):
                if source is not target:
                    target[:] = source
                self._move(run, wear, layer.working, target, ahead)
            elif not run.has_matrix:
                self._in_turn(run, wear, layer.working, source, target, ahead)
            elif len(layer.matrices) == 1:
                # A lone axis would fill one column of a tile, and pay for all of them.
                target[:] = source @ layer.matrices[0] if ahead else layer.matrices[0] @ source
            else:
                arguments = (source, target, run.sizes, run.inner, wear, ahead)
                self._tiling.split(wear_axes, *arguments, over=run.tiles)
            source = target
            self.heartbeat()

    def _in_turn(
        self, run: AxisRun, matrix: Array, working: int, source: Array, target: Array, ahead: bool
    ) -> None:
        axis, tails = self._tiling.axes[run.positions[0]], self._tails[run.positions[0]]
        scale = WIDTH if axis.fills_tiles(run.columns) else 1
        spans = tails.spans_from(axis.first_with(working))
        lines = np.append(matrix if ahead else matrix.T, np.zeros(WIDTH))
        tables = tails.places, tails.lowest, spans, tails.heads, np.ascontiguousarray(matrix), lines
        arguments = (source, target, run.inner, scale, *tables, ahead)
        self._tiling.split(wear_in_turn, *arguments, over=-(-run.columns // scale))

    def _move(self, run: AxisRun, moves: _Moves, working: int, values: Array, ahead: bool) -> None:
        axis = self._tiling.axes[run.positions[0]]
        states, lines = self._move_tables[run.positions[0]]
        least = axis.first_with(working)
        order = moves.order if ahead else moves.order[::-1].copy()
        common = (values, axis.size, run.inner, states, lines)
        if states.shape[1] * run.columns * (1 - least / axis.size) < THREADED_STATES:
            move_units(*common, order, moves.odds, ahead, least, 1, 0, 1)
            return
        for index in range(order.size):
            arguments = (*common, order[index : index + 1], moves.odds, ahead, least, _PARTS)
            in_parallel(partial(move_units, *arguments), _PARTS)
            self.heartbeat()

    @cached_property
    def stays(self) -> Array:
        """The chance that a period leaves each state as it is."""
        stays = np.ones(self._tiling.size)
        for layer in self._layers:
            product = np.ones(1)
            for matrix in layer.matrices:
                product = np.outer(product, matrix.diagonal()).ravel()
            np.copyto(stays, product, where=self._working <= layer.working)
        stays[-1] = 1
        return stays

    @cached_property
    def _triangles(self) -> list[tuple[Array, Array]]:
        """By layer, the matrices of `back_substitute`, for values and for reversed mass."""
        return [
            (
                np.concatenate([matrix.T.ravel() for matrix in layer.matrices]),
                np.concatenate([matrix.ravel()[::-1] for matrix in layer.matrices]),
            )
            for layer in self._layers
        ]

    def solve_backward(self, base: Array, gain: Array, cap: Array) -> Array:
        """v(x) = min(cap(x), base(x) + gain(x) · Σ P(x, y) v(y) over y ≠ x)."""
        sizes, values = np.array(self._tiling.shape), base
        for layer, (matrices, _) in zip(self._layers[::-1], self._triangles[::-1], strict=True):
            values, _ = back_substitute(sizes, matrices, base, gain, cap)
            if layer is not self._layers[0]:
                done = self._working <= layer.working
                base, gain = np.where(done, values, base), np.where(done, 0, gain)
            self.heartbeat()
        return values

    def solve_forward(self, base: Array, gain: Array) -> tuple[Array, Array]:
        """p(y) = base(y) + gain(y) · Σ p(x) P(x, y) over x ≠ y. Gives p and pP."""
        sizes, no_cap = np.array(self._tiling.shape), np.full(base.size, np.inf)
        base, gain, working = base[::-1].copy(), gain[::-1].copy(), self._working[::-1]
        mass, arrivals = np.zeros(base.size), np.zeros(base.size)
        for layer, (_, matrices) in zip(self._layers, self._triangles, strict=True):
            inside = working <= layer.working
            if layer is not self._layers[-1]:
                inside = working == layer.working
            entering = (base + gain * arrivals) * inside
            here, moved = back_substitute(sizes, matrices, entering, gain * inside, no_cap)
            mass += here
            arrivals += moved
            self.heartbeat()
        return mass[::-1], arrivals[::-1]
