"""The factored value iteration in NumPy, for different units. It gives the cost rate alone.

The steps are undamped, which is fastest on these systems, and BLAS may use every core.
"""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Array = NDArray[np.float64]


def unit_matrix(component: dict[str, Any]) -> Array:
    levels = np.arange(component["failure_level"] + 1)
    gains = stats.poisson(component["degradation"]["rate"])
    matrix = gains.pmf(levels - levels[:, None])
    matrix[:, -1] = gains.sf(levels[-1] - levels - 1)
    return matrix


def unit_prices(component: dict[str, Any]) -> Array:
    working = [component["preventive_cost"]] * component["failure_level"]
    return np.array([*working, component["corrective_cost"]], dtype=float)


def penalties(scenario: dict[str, Any]) -> Array:
    works = [np.append(np.ones(c["failure_level"], np.int8), 0) for c in scenario["components"]]
    down = reduce(np.add.outer, works).ravel() < scenario["min_working"]
    return down * float(scenario["system_failure_cost"])


class Plain:
    """Written as the mathematics reads: one operation along each axis."""

    def __init__(self, scenario: dict[str, Any]) -> None:
        components = scenario["components"]
        self._setup, self._penalties = scenario["setup_cost"], penalties(scenario)
        self._prices = [unit_prices(component) for component in components]
        self._matrices = [unit_matrix(component) for component in components]
        self.values = np.zeros(self._penalties.size)

    def solve(self, tolerance: float) -> tuple[float, float]:
        """Bounds on the cost rate."""
        while True:
            low, high = self.sweep()
            if high - low <= tolerance * low:
                return low, high

    def sweep(self) -> tuple[float, float]:
        waiting = self.values.reshape([len(prices) for prices in self._prices])
        for matrix in self._matrices:
            waiting = np.tensordot(waiting, matrix, axes=(0, 1))
        best = waiting.copy()
        for axis, prices in enumerate(self._prices):
            along = np.moveaxis(best, axis, -1)
            np.minimum(along, along[..., :1] + prices, out=along)
        image = self._penalties + np.minimum(waiting, self._setup + best).ravel()
        change, self.values = image - self.values, image - image[0]
        return float(change.min()), float(change.max())


class Tuned(Plain):
    """Every pass is a matrix product or runs over long contiguous rows, and none allocates."""

    def __init__(self, scenario: dict[str, Any]) -> None:
        super().__init__(scenario)
        matrices = self._matrices
        # Two axes in one product halve the passes over memory.
        self._pairs = [reduce(np.kron, matrices[i : i + 2]) for i in range(0, len(matrices), 2)]
        self._spare = np.zeros((3, self.values.size))

    def sweep(self) -> tuple[float, float]:
        waiting, best, scratch = self._spare
        source = self.values
        for matrix in self._pairs:
            # The product moves the first axis to the end, so that each has its turn.
            size = len(matrix)
            np.matmul(source.reshape(size, -1).T, matrix.T, out=best.reshape(-1, size))
            source, waiting, best = best, best, waiting

        # The later axes are renewed on a transposed copy, where their rows are long too.
        half = len(self._prices) // 2
        outer = int(np.prod([len(prices) for prices in self._prices[:half]]))
        scratch.reshape(-1, outer)[:] = waiting.reshape(outer, -1).T
        _renew(scratch, self._prices[half:], best)
        best.reshape(outer, -1)[:] = scratch.reshape(-1, outer).T
        _renew(best, self._prices[:half], scratch)

        best += self._setup
        np.minimum(best, waiting, out=best)
        best += self._penalties
        change = np.subtract(best, self.values, out=scratch)
        np.subtract(best, best[0], out=self.values)
        return float(change.min()), float(change.max())


def _renew(values: Array, prices_by_axis: list[Array], scratch: Array) -> None:
    outer = 1
    for prices in prices_by_axis:
        table = values.reshape(outer, len(prices), -1)
        renewed = scratch[: values.size // len(prices)].reshape(outer, -1)
        for level in range(1, len(prices)):
            if level == 1 or prices[level] != prices[level - 1]:
                np.add(table[:, 0], prices[level], out=renewed)
            np.minimum(table[:, level], renewed, out=table[:, level])
        outer *= len(prices)
