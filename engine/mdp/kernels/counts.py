"""Index tables over the states of identical units, in the order of `multisets`.

The tables are built from `below[l]`, the number of units below level l. A state's distance from
the last is Σ C(below[l] + l - 1, l), so renewing a unit from level l lowers its rank by
Σ C(below[k] + k - 1, k - 1) over k = 1..l.
"""

import numpy as np

from engine.core.arrays import Counts, Integers, States
from engine.core.compiled import inlined, light_kernel


@inlined
def _next_state(below: Integers) -> None:
    level = 1
    while level < below.size - 2 and below[level] == 0:
        level += 1
    below[1 : level + 1] = below[level] - 1


@inlined
def _all_new(count: int, failed: int) -> Integers:
    below = np.full(failed + 2, count)
    below[0] = 0
    return below


@light_kernel
def fill_renewals(renewed: States, new: Counts, count: int, failed: int) -> None:
    """renewed[x] lists the states that renewing one unit leads to, or x itself for none.

    Column 0 renews a failed unit, and the others one from each worn level that is occupied.
    new[x] is the number of new units.
    """
    drop = np.ones((failed + 1, count + 1), np.int64)
    for level in range(2, failed + 1):
        drop[level] = np.cumsum(drop[level - 1])
    below = _all_new(count, failed)
    for state in range(renewed.shape[0]):
        renewed[state], new[state] = state, below[1]
        column, lower = 1, state
        for level in range(1, failed + 1):
            if below[level] == count:
                break
            lower -= drop[level, below[level]]
            if level == failed:
                renewed[state, 0] = lower
            elif below[level + 1] > below[level]:
                renewed[state, column] = lower
                column += 1
        _next_state(below)


@light_kernel
def fill_moves(states: States, lines: Integers, size: int, failed: int) -> None:
    """The table that `move_units` reads. The move from level s to t is row t(t - 1)/2 + s."""
    count = lines.size - 1
    tops = np.zeros(count + 2, np.int64)
    for m in range(1, count + 1):
        tops[m + 1] = tops[m] + (m + 1) * lines[m]
    # Lines keep their order from one split to the next, so counting them finds each one's place.
    seen = np.zeros((states.shape[0], count + 1, count + 1), np.int32)
    below = _all_new(count, failed)
    for state in range(size):
        for a in range(failed + 1):
            if below[a + 1] == below[a]:
                continue
            for b in range(failed + 1):
                if b == a or (b < a and below[b + 1] > below[b]):
                    continue
                s, t = min(a, b), max(a, b)
                move, upper = t * (t - 1) // 2 + s, below[t + 1] - below[t]
                m = upper + below[s + 1] - below[s]
                states[move, tops[m] + upper * lines[m] + seen[move, m, upper]] = state
                seen[move, m, upper] += 1
        _next_state(below)
