"""State-by-state passes, each fused so that it crosses memory once."""

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Array, Counts, Flags, Integers, States
from engine.core.compiled import light_kernel
from engine.mdp.kernels.lanes import WIDTH, greater, lesser, load, store


@light_kernel
def add_failure_cost(
    values: Array, down: Flags, cost: float, out: Array, start: int, stop: int
) -> None:
    for x in range(np.uintp(start), np.uintp(stop)):
        out[x] = values[x] + (cost if down[x] else 0.0)


@light_kernel
def blend(old: Array, new: Array, step: float, start: int, stop: int) -> None:
    """new ← old + step · (new - old)."""
    for x in range(np.uintp(start), np.uintp(stop)):
        new[x] = old[x] + step * (new[x] - old[x])


@light_kernel
def take_layer(
    source: Array, target: Array, working: Counts, layer: int, start: int, stop: int
) -> None:
    """Copy the states in which `layer` units work."""
    for x in range(np.uintp(start), np.uintp(stop)):
        target[x] = source[x] if working[x] == layer else target[x]


@light_kernel
def wait_or_visit(
    values: Array, continuation: Array, renewed: Array, setup: float, start: int, stop: int
) -> tuple[float, float, float]:
    """renewed ← min(continuation, setup + renewed), less that of the new state.

    Gives the least and greatest change from `values` before that shift, and the largest value.
    """
    shift = continuation[0]
    low, high, top = np.full(WIDTH, np.inf), np.full(WIDTH, -np.inf), np.zeros(WIDTH)
    whole = stop - (stop - start) % WIDTH
    for x in range(start, whole, WIDTH):
        best, old = lesser(load(continuation, x), setup + load(renewed, x)), load(values, x)
        store(renewed, x, best - shift)
        store(low, 0, lesser(load(low, 0), best - old))
        store(high, 0, greater(load(high, 0), best - old))
        store(top, 0, greater(load(top, 0), greater(old, 0.0 - old)))
    for x in range(whole, stop):
        one = min(continuation[x], setup + renewed[x])
        renewed[x] = one - shift
        low[0], high[0] = min(low[0], one - values[x]), max(high[0], one - values[x])
        top[0] = max(top[0], abs(values[x]))
    return low.min(), high.max(), top.max()


@light_kernel
def wait_unless_it_pays(
    continuation: Array, renewed: Array, setup: float, post_decision: States, start: int, stop: int
) -> None:
    """Do nothing wherever the best renewal does not pay for its set-up."""
    for x in range(np.uintp(start), np.uintp(stop)):
        post_decision[x] = post_decision[x] if setup + renewed[x] < continuation[x] else np.int32(x)


@light_kernel
def sampled_change(old: Array, new: Array, sample: Integers) -> Array:
    change = np.empty(sample.size)
    for i in range(sample.size):
        change[i] = new[np.uintp(sample[i])] - old[np.uintp(sample[i])]
    return change


@light_kernel
def extrapolate(
    image: Array,
    previous: Array,
    changes: NDArray[np.floating],
    newest: int,
    weights: Array,
    out: Array,
    start: int,
    stop: int,
) -> None:
    """Keep image - previous as changes[newest], and set out = image - weights · changes."""
    size, flat = image.size, changes.ravel()
    whole = stop - (stop - start) % WIDTH
    for x in range(start, whole, WIDTH):
        total = load(image, x)
        store(flat, newest * size + x, total - load(previous, x))
        for k in range(weights.size):
            total = total - weights[k] * load(flat, k * size + x)
        store(out, x, total)
    for x in range(whole, stop):
        changes[newest, x] = image[x] - previous[x]
        out[x] = image[x]
        for k in range(weights.size):
            out[x] -= weights[k] * changes[k, x]
