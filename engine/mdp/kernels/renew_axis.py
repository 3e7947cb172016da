"""Renewal along one axis of any size, state by state, and where it leads."""

import numpy as np

from engine.core.arrays import Array, States
from engine.core.compiled import light_kernel


@light_kernel
def renew_axis(
    source: Array,
    best: Array,
    post_decision: States,
    renewed: States,
    inner: int,
    corrective: float,
    preventive: float,
    start: int,
    stop: int,
) -> None:
    """best(x) = min(best(x), cost + source(x with one unit renewed)), for a range of columns.

    With `source` and `best` the same array, any number of units is renewed. Unless it is empty,
    `post_decision` follows the choices, and becomes the state that they end in.
    """
    size, follow = renewed.shape[0], post_decision.size > 0
    if inner == 1 and not follow:
        for top in range(start * size, stop * size, size):
            for state in range(1, size):
                least = corrective + source[np.uintp(top + renewed[state, 0])]
                if renewed[state, 0] == state:
                    least = np.inf
                for column in range(1, renewed.shape[1]):
                    lower = renewed[state, column]
                    if lower == state:
                        break
                    least = min(least, preventive + source[np.uintp(top + lower)])
                best[np.uintp(top + state)] = min(best[np.uintp(top + state)], least)
        return
    for outer in range(start // inner, -(-stop // inner)):
        first, last = max(start - outer * inner, 0), min(stop - outer * inner, inner)
        for state in range(1, size):
            for column in range(renewed.shape[1]):
                lower = renewed[state, column]
                if lower == state:
                    continue
                cost = preventive if column else corrective
                here, there = (outer * size + state) * inner, (outer * size + lower) * inner
                for i in range(first, last):
                    x, y = np.uintp(here + i), np.uintp(there + i)
                    if cost + source[y] < best[x]:
                        best[x] = cost + source[y]
                        if follow:
                            post_decision[x] = post_decision[y]
