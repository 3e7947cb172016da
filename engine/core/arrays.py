"""The types of the arrays that solvers and kernels pass around."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Counts = NDArray[np.int16]
"""A number of units for each state."""
States = NDArray[np.int32]
"""Numbers of states."""
