"""The small least-squares problem of an Anderson step, which gains one row in each step."""

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import inlined, light_kernel
from engine.mdp.kernels.lanes import WIDTH, load, store

_RIDGE = 1e-13


@inlined
def _dot(left: Array, right: Array, sums: Array) -> float:
    whole = left.size - left.size % WIDTH
    store(sums, 0, 0.0)
    for x in range(0, whole, WIDTH):
        store(sums, 0, load(sums, 0) + load(left, x) * load(right, x))
    for x in range(whole, left.size):
        sums[0] += left[x] * right[x]
    return sums.sum()


@light_kernel
def best_weights(changes: Array, gram: Array, newest: int, sketch: Array, before: Array) -> Array:
    """Keep sketch - before as changes[newest], and give the w that minimises |sketch - w·changes|.

    `gram` keeps the rows' inner products from call to call.
    """
    held = len(changes)
    weights, sums = np.empty(held), np.empty(WIDTH)
    for x in range(sketch.size):
        changes[newest, x] = sketch[x] - before[x]
    for i in range(held):
        gram[newest, i] = gram[i, newest] = _dot(changes[i], changes[newest], sums)
        weights[i] = _dot(changes[i], sketch, sums)

    # Cholesky's method. A row that adds nothing to the earlier ones gets no weight.
    lower = np.zeros((held, held))
    for i in range(held):
        for j in range(i + 1):
            rest = gram[i, j]
            for k in range(j):
                rest -= lower[i, k] * lower[j, k]
            if j < i:
                lower[i, j] = rest / lower[j, j]
                weights[i] -= lower[i, j] * weights[j]
            else:
                rest += _RIDGE * gram[i, i]
                lower[i, i] = np.sqrt(rest) if rest > 0 else np.inf
        weights[i] /= lower[i, i]
    for i in range(held - 1, -1, -1):
        for j in range(i + 1, held):
            weights[i] -= lower[j, i] * weights[j]
        weights[i] /= lower[i, i]
    return weights
