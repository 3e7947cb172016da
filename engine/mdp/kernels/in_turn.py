"""One period of wear on identical units, taken one unit at a time.

A state is the ascending levels x_1 ≤ … ≤ x_n. Wear only raises a level, so a vector in which the
last n - k units have worn and the first k have not is still one over ascending levels:

    W_k(head, x, tail) = Σ P(x, y) W_{k-1}(head, tail with y put in its place)  over y ≥ x,

from the values W_0 to their expectation W_n. The head is the first k - 1 levels. All heads up to x
are neighbours in the order of `multisets`, so each term is a run of contiguous numbers.
Probabilities move ahead by the same steps, transposed and in the opposite order.

The tables are those of `multisets.Tails`. A vector has `scale` numbers for each state, and `WIDTH`
to spare at its end.
"""

import numpy as np

from engine.core.arrays import Array, Counts, Integers, States
from engine.core.compiled import inlined, light_kernel
from engine.mdp.kernels.lanes import WIDTH, load, store
from engine.mdp.kernels.tiles import copy_tile, find_columns, new_tile


@inlined
def _look_back(
    vector: Array, at: Integers, runs: Integers, lowest: int, matrix: Array, spare: Array
) -> None:
    """One tail's share of a step. The run with the unit at level y starts at `at[y]`."""
    for x in range(lowest + 1):
        for done in range(0, runs[x], WIDTH):
            total = matrix[x, x] * load(vector, at[x] + done)
            for y in range(np.uintp(x + 1), np.uintp(at.size)):
                if matrix[x, y]:
                    total = total + matrix[x, y] * load(vector, at[y] + done)
            if runs[x] - done >= WIDTH:
                store(vector, at[x] + done, total)
                continue
            store(spare, 0, total)
            for lane in range(runs[x] - done):
                vector[np.uintp(at[x] + done + lane)] = spare[lane]


@inlined
def _move_ahead(
    vector: Array, at: Integers, runs: Integers, lowest: int, matrix: Array, spare: Array
) -> None:
    """The transpose of `_look_back`."""
    first = 0
    for done in range(0, runs[lowest], WIDTH):
        while runs[first] <= done:
            first += 1
        for x in range(first, lowest + 1):
            if runs[x] - done >= WIDTH:
                store(spare, x * WIDTH, load(vector, at[x] + done))
                store(vector, at[x] + done, 0.0)
                continue
            store(spare, x * WIDTH, 0.0)
            for lane in range(runs[x] - done):
                here = np.uintp(at[x] + done + lane)
                spare[np.uintp(x * WIDTH + lane)], vector[here] = vector[here], 0.0
        for y in range(np.uintp(first), np.uintp(at.size)):
            total = load(vector, at[y] + done)
            for x in range(np.uintp(first), np.uintp(min(int(np.intp(y)), lowest) + 1)):
                if matrix[x, y]:
                    total = total + matrix[x, y] * load(spare, np.intp(x) * WIDTH)
            store(vector, at[y] + done, total)


@inlined
def _first_unit(
    vector: Array, at: Integers, lowest: int, lines: Array, spare: Array, ahead: bool
) -> None:
    """The same where a run is one number, so that the levels fill the lanes instead.

    `lines` holds the matrix's rows if `ahead`, and otherwise its columns.
    """
    levels = at.size
    inputs, outputs = (lowest + 1, levels) if ahead else (levels, lowest + 1)
    for done in range(0, outputs, WIDTH):
        total = vector[np.uintp(at[0])] * load(lines, done)
        for i in range(1, inputs):
            total = total + vector[np.uintp(at[np.uintp(i)])] * load(lines, i * levels + done)
        store(spare, done, total)
    for i in range(lowest + 1):
        vector[np.uintp(at[i])] = spare[i]
    for i in range(np.uintp(lowest + 1), np.uintp(outputs)):
        vector[np.uintp(at[i])] += spare[i]


@light_kernel
def wear_in_turn(
    source: Array,
    target: Array,
    inner: int,
    scale: int,
    places: States,
    lowest: Counts,
    spans: Integers,
    heads: Integers,
    matrix: Array,
    lines: Array,
    ahead: bool,
    start: int,
    stop: int,
) -> None:
    """On `scale` columns at a time: `WIDTH`, or 1. Step k takes the tails in `spans[k - 1]`."""
    count, levels = heads.shape
    size = places[0, levels - 1] + heads[count - 1, levels - 1]
    vector, spare = new_tile(size * scale // WIDTH + 2), new_tile(levels + 1)
    tops = np.empty(WIDTH, np.int64)
    at, runs = np.empty(levels, np.int64), np.empty(levels, np.int64)
    for number in range(start, stop):
        width = find_columns(tops, number * scale, source.size // size, size, inner)
        if scale == WIDTH:
            copy_tile(vector, source, tops, width, size, inner, True)
        else:
            for state in range(size):
                vector[state] = source[np.uintp(tops[0] + state * inner)]
        for turn in range(count):
            k = count - 1 - turn if ahead else turn
            for y in range(levels):
                runs[y] = heads[k, y] * scale
            for i in range(spans[k, 1] - spans[k, 0]):
                tail = np.uintp(spans[k, 1] - 1 - i if ahead else spans[k, 0] + i)
                for y in range(levels):
                    at[y] = places[tail, y] * scale
                low = int(np.intp(lowest[tail]))
                if k == 0 and scale == 1:
                    _first_unit(vector, at, low, lines, spare, ahead)
                elif ahead:
                    _move_ahead(vector, at, runs, low, matrix, spare)
                else:
                    _look_back(vector, at, runs, low, matrix, spare)
        if scale == WIDTH:
            copy_tile(vector, target, tops, width, size, inner, False)
        else:
            for state in range(size):
                target[np.uintp(tops[0] + state * inner)] = vector[state]
