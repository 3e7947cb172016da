"""The arrays that solvers and kernels pass around."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Counts = NDArray[np.int16]
"""A number of units for each state."""
States = NDArray[np.int32]
"""Numbers of states."""

NEGLIGIBLE_CHANCE = 1e-150
"""Far below any cost's rounding. Products of smaller ones are subnormal numbers, and very slow."""


def flushed(chances: Array) -> Array:
    chances[chances < NEGLIGIBLE_CHANCE] = 0
    return chances
