"""Passes over a distribution on the states. None makes an array as large as its input."""

import numpy as np

from engine.core.arrays import Array, Flags, States
from engine.core.compiled import light_kernel

_SKETCH = 4093


@light_kernel
def spread_mass(mass: Array, states: States, out: Array) -> None:
    """out = `mass` on `states`, and nothing elsewhere."""
    for x in range(out.size):
        out[x] = 0.0
    for slot in range(states.size):
        out[np.uintp(states[slot])] = mass[slot]


@light_kernel
def gather_mass(
    mass: Array, slots: States, is_down: Flags, totals: Array, start: int, stop: int
) -> float:
    """Add `mass` to `totals` by slot. Gives the mass of the states in which the system is down."""
    down = 0.0
    for x in range(np.uintp(start), np.uintp(stop)):
        totals[np.uintp(slots[x])] += mass[x]
        down += mass[x] if is_down[x] else 0.0
    return down


@light_kernel
def folded_change(old: Array, new: Array) -> tuple[Array, float]:
    """A short vector that every entry of new - old adds to, and the sum of their sizes.

    A sample would miss where the mass lies.
    """
    folded, sizes = np.zeros(min(old.size, _SKETCH)), np.zeros(min(old.size, _SKETCH))
    for start in range(0, old.size, _SKETCH):
        for i in range(min(_SKETCH, old.size - start)):
            change = new[np.uintp(start + i)] - old[np.uintp(start + i)]
            folded[i] += change
            sizes[i] += abs(change)
    return folded, sizes.sum()


@light_kernel
def net_gain(mass: Array, post_decision: States) -> float:
    """Replace `mass` by what the decisions add to each state, less what they take from it.

    Gives the mass that they move. A renewal leads to a lower state, which has had its turn.
    """
    visits = 0.0
    for x in range(mass.size):
        moved = max(mass[x], 0.0) if post_decision[x] != x else 0.0
        mass[x] = -moved
        mass[np.uintp(post_decision[x])] += moved
        visits += moved
    return visits
