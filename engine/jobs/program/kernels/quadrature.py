"""Fixed rules for integrals, and for sums over many downs."""

import math

import numpy as np
from scipy import special

from engine.core.jitable import jitable

Five = tuple[float, float, float, float, float]
# Gauss-Legendre nodes and weights on [0, 1].
NODES_5, WEIGHTS_5 = special.roots_sh_legendre(5)
NODES_8, WEIGHTS_8 = special.roots_sh_legendre(8)


@jitable
def block_rule(length: float) -> tuple[int, Five, Five]:
    """How many nodes, where, and with what weights, to sum a function over 0, 1, … length - 1.

    Past five terms this is Gauss's rule for the discrete Chebyshev polynomials. It is exact to
    degree 9 however long the block, so a sum over a million downs costs a few hundred terms.
    """
    if length <= 5:
        return int(length), (0.0, 1.0, 2.0, 3.0, 4.0), (1.0, 1.0, 1.0, 1.0, 1.0)
    # The recurrence coefficients of those polynomials, for a block scaled to length 1.
    h = 1 / (length * length)
    b1, b2, b3, b4 = (1 - h) / 12, (1 - 4 * h) / 15, (1 - 9 * h) * 9 / 140, (1 - 16 * h) * 4 / 63
    half_sum = (b1 + b2 + b3 + b4) / 2
    root = math.sqrt(half_sum * half_sum - (b1 * b3 + b1 * b4 + b2 * b4))
    near, far = half_sum - root, half_sum + root
    near_weight = length * b1 * (far - b1 - b2) / (4 * near * root)
    far_weight = length * b1 * (b1 + b2 - near) / (4 * far * root)
    middle, a, b = (length - 1) / 2, length * math.sqrt(near), length * math.sqrt(far)
    return (
        5,
        (middle - b, middle - a, middle, middle + a, middle + b),
        (far_weight, near_weight, length - 2 * (near_weight + far_weight), near_weight, far_weight),
    )


@jitable
def block_length(down: float, width: float, early: float, late: float) -> float:
    """How many terms from `down` on are smooth enough to be one block.

    The terms change over `width` in log time between the log times `early` and `late`, and matter
    less and less outside them.
    """
    if down < 17:
        return 1.0
    log_time = math.log(down)
    outside = max(early - log_time, log_time - late, 0.0)
    length = np.floor(down * min(0.4 * width + 0.15 * max(outside - 3 * width, 0.0), 0.35))
    return length if length > 5 else 1.0
