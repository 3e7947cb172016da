"""Wear and renewal along axes, one cache-sized tile at a time.

A tile holds `WIDTH` independent columns of the value array. Its rows are the states of a few
neighbouring axes, or the states that one binomial move connects. All the work on those axes is
done before the tile is written back, so memory is crossed once for several axes.
"""

import numpy as np

from engine.core.arrays import NEGLIGIBLE_CHANCE, Array, Integers, States
from engine.core.compiled import inlined, light_kernel
from engine.mdp.kernels.lanes import SQUARE, WIDTH, lesser, load, store, transpose

# The floats in one cache line.
_LINE = 8


@inlined
def _mix(
    tile: Array,
    first: int,
    gap: int,
    size: int,
    matrix: Array,
    corner: int,
    pitch: int,
    ahead: bool,
) -> None:
    """Apply the upper triangular P to the `size` rows at first, first + gap, …, in place.

    P[i, j] is matrix[corner + i·pitch + j]. Values look back from the next period, v ← Pv, and
    probabilities move `ahead`, p ← pP.
    """
    if ahead:
        for j in range(size - 1, -1, -1):
            total = matrix[np.uintp(corner + j)] * load(tile, first)
            for i in range(1, j + 1):
                total = total + matrix[np.uintp(corner + i * pitch + j)] * load(
                    tile, first + i * gap
                )
            store(tile, first + j * gap, total)
    else:
        for i in range(size):
            row = corner + i * pitch
            total = matrix[np.uintp(row + i)] * load(tile, first + i * gap)
            for j in range(i + 1, size):
                total = total + matrix[np.uintp(row + j)] * load(tile, first + j * gap)
            store(tile, first + i * gap, total)


@inlined
def new_tile(rows: int) -> Array:
    # Vectors that straddle cache lines load at half speed.
    room = np.zeros(rows * WIDTH + _LINE)
    return room[-(room.ctypes.data // 8) % _LINE :]


@inlined
def find_columns(tops: Integers, first: int, columns: int, rows: int, inner: int) -> int:
    """Where each column of a tile starts, in an array of shape (outer, rows, inner)."""
    outer, position = divmod(first, inner)
    width = min(WIDTH, columns - first)
    for lane in range(width):
        tops[lane] = outer * rows * inner + position
        position += 1
        if position == inner:
            outer, position = outer + 1, 0
    return width


@inlined
def copy_tile(
    tile: Array, values: Array, tops: Integers, width: int, rows: int, inner: int, to_tile: bool
) -> None:
    """Fill the tile from the columns of `values` that start at `tops`, or write it back."""
    if width == WIDTH and tops[WIDTH - 1] - tops[0] == WIDTH - 1:
        for row in range(rows):
            if to_tile:
                store(tile, row * WIDTH, load(values, tops[0] + row * inner))
            else:
                store(values, tops[0] + row * inner, load(tile, row * WIDTH))
        return
    # On the innermost axes a column is contiguous, so its rows move a square at a time.
    squared = rows - rows % SQUARE if width == WIDTH and inner == 1 else 0
    for lanes in range(0, WIDTH, _LINE):
        for row in range(0, squared, SQUARE):
            for lane in range(lanes, lanes + _LINE, SQUARE):
                if to_tile:
                    transpose(tile, row * WIDTH + lane, WIDTH, values, tops[lane] + row, rows)
                else:
                    transpose(values, tops[lane] + row, rows, tile, row * WIDTH + lane, WIDTH)
    for row in range(squared, rows):
        for lane in range(width):
            in_tile, in_values = np.uintp(row * WIDTH + lane), np.uintp(tops[lane] + row * inner)
            if to_tile:
                tile[in_tile] = values[in_values]
            else:
                values[in_values] = tile[in_tile]


@light_kernel
def wear_axes(
    source: Array,
    target: Array,
    sizes: Integers,
    inner: int,
    matrices: Array,
    ahead: bool,
    start: int,
    stop: int,
) -> None:
    """One period of wear along neighbouring axes, each by its own matrix, for a range of tiles."""
    rows = sizes.prod()
    tile, tops = new_tile(rows), np.empty(WIDTH, np.int64)
    for number in range(start, stop):
        width = find_columns(tops, number * WIDTH, source.size // rows, rows, inner)
        copy_tile(tile, source, tops, width, rows, inner, to_tile=True)
        span, corner = rows * WIDTH, 0
        for size in sizes:
            gap = span // size
            for block in range(0, rows * WIDTH, span):
                for first in range(block, block + gap, WIDTH):
                    _mix(tile, first, gap, size, matrices, corner, size, ahead)
            span, corner = gap, corner + size * size
        copy_tile(tile, target, tops, width, rows, inner, to_tile=False)


@light_kernel
def renew_axes(
    source: Array,
    target: Array,
    sizes: Integers,
    inner: int,
    renewals: States,
    costs: Array,
    start: int,
    stop: int,
) -> None:
    """M(x) = min(M(x), cost + M(x with one unit renewed)) along neighbouring axes.

    Each row of `renewals` is (axis, state, the state after renewing one unit), in rising order of
    state within an axis, so that M on the right has had its own turn.
    """
    rows = sizes.prod()
    tile, tops = new_tile(rows), np.empty(WIDTH, np.int64)
    gaps = rows * WIDTH // np.cumprod(sizes)
    for number in range(start, stop):
        width = find_columns(tops, number * WIDTH, source.size // rows, rows, inner)
        copy_tile(tile, source, tops, width, rows, inner, to_tile=True)
        for r in range(costs.size):
            axis, state, renewed = renewals[r, 0], renewals[r, 1], renewals[r, 2]
            gap, cost = gaps[axis], costs[r]
            for block in range(0, rows * WIDTH, gap * sizes[axis]):
                for first in range(block, block + gap, WIDTH):
                    here, there = first + state * gap, first + renewed * gap
                    store(tile, here, lesser(load(tile, here), cost + load(tile, there)))
        copy_tile(tile, target, tops, width, rows, inner, to_tile=False)


@light_kernel
def move_units(
    values: Array,
    size: int,
    inner: int,
    states: States,
    lines: Integers,
    moves: Integers,
    odds: Array,
    ahead: bool,
    least: int,
    parts: int,
    start: int,
    stop: int,
) -> None:
    """Binomial moves of identical units between two levels, in place, on some parts of the lines.

    A line is the m + 1 states that differ only in how m units are split between the two levels.
    `states[move]` lists them by m, then by the number at the upper level, then by line; there are
    `lines[m]` lines. Each unit stays or moves with `odds[move]`. Lines that lie wholly below the
    state `least` are not needed.
    """
    count, outer = lines.size - 1, values.size // (size * inner)
    binomial = np.zeros((count + 1) * (count + 1))
    tile, tops, line = new_tile(count + 1), np.empty(WIDTH, np.int64), np.empty(WIDTH, np.int64)
    for move in moves:
        _fill_binomial(binomial, count, odds[move, 0], odds[move, 1])
        table, top = states[move], 0
        for m in range(1, count + 1):
            n = lines[m]
            skipped = np.searchsorted(table[top + m * n : top + (m + 1) * n], least)
            kept = n - skipped
            columns = outer * kept * inner
            tiles = -(-columns // WIDTH)
            for number in range(tiles * start // parts, tiles * stop // parts):
                width = min(WIDTH, columns - number * WIDTH)
                if outer * inner == 1:
                    at = top + skipped + number * WIDTH
                    for j in range(m + 1):
                        for lane in range(width):
                            state = table[np.uintp(at + j * n + lane)]
                            tile[np.uintp(j * WIDTH + lane)] = values[np.uintp(state)]
                    _mix(tile, 0, WIDTH, m + 1, binomial, m * (count + 1), -count - 2, ahead)
                    for j in range(m + 1):
                        for lane in range(width):
                            state = table[np.uintp(at + j * n + lane)]
                            values[np.uintp(state)] = tile[np.uintp(j * WIDTH + lane)]
                    continue
                rest, position = divmod(number * WIDTH, inner)
                block, which = divmod(rest, kept)
                for lane in range(width):
                    tops[lane], line[lane] = block * size * inner + position, top + skipped + which
                    position += 1
                    if position == inner:
                        which, position = which + 1, 0
                        if which == kept:
                            block, which = block + 1, 0
                for j in range(m + 1):
                    for lane in range(width):
                        at = tops[lane] + inner * table[np.uintp(line[lane] + j * n)]
                        tile[np.uintp(j * WIDTH + lane)] = values[np.uintp(at)]
                _mix(tile, 0, WIDTH, m + 1, binomial, m * (count + 1), -count - 2, ahead)
                for j in range(m + 1):
                    for lane in range(width):
                        at = tops[lane] + inner * table[np.uintp(line[lane] + j * n)]
                        values[np.uintp(at)] = tile[np.uintp(j * WIDTH + lane)]
            top += (m + 1) * n


@inlined
def _fill_binomial(binomial: Array, count: int, stays: float, moves: float) -> None:
    """Row k of the square holds P(j of k units move), by Pascal's rule."""
    binomial[0] = 1.0
    for k in range(1, count + 1):
        row, above = k * (count + 1), (k - 1) * (count + 1)
        binomial[row] = stays * binomial[above]
        for j in range(1, k + 1):
            chance = stays * binomial[above + j] + moves * binomial[above + j - 1]
            binomial[row + j] = chance if chance > NEGLIGIBLE_CHANCE else 0.0
