"""Solves a system of different units with a general MDP solver, in the peers' own environment.

Reads {peer, form, scenario, span} on standard input, and prints the fastest setting's time and its
bounds on the cost rate. Building and loading the model is not timed.

In the `plain` form an action is a set of units. In the `two_step` form a period is a choice of set
and then a step of wear, so that the transition matrix is held once and not once for each set.
"""

import itertools
import json
import resource
import sys
import time
from collections.abc import Iterator
from functools import reduce
from typing import Any, NamedTuple

import mdpsolver
import numpy as np
from mdptoolbox.mdp import RelativeValueIteration
from scipy import sparse

from benchmarks.numpy_baseline import Array, penalties, unit_matrix, unit_prices

# The two-step chain has period 2, so it pauses with this chance.
_PAUSE = 0.05
# The fastest of vi, pi, and mpi with several numbers of evaluations, as tried on four units.
_ALGORITHMS = {"plain": ("mpi", 20), "two_step": ("vi", 1)}


class Run(NamedTuple):
    seconds: float
    setting: str
    values: Array


class Model:
    def __init__(self, scenario: dict[str, Any]) -> None:
        components = scenario["components"]
        shape = [component["failure_level"] + 1 for component in components]
        levels = np.indices(shape).reshape(len(shape), -1)
        sets = np.array(list(itertools.product([False, True], repeat=len(shape))))
        prices = np.array([unit_prices(c)[at] for c, at in zip(components, levels, strict=True)])
        self.wear = sparse.csr_array(reduce(sparse.kron, map(unit_matrix, components)))
        self.wear.eliminate_zeros()
        self.after = np.array(
            [np.ravel_multi_index(levels * (1 - s[:, None]), shape) for s in sets]
        )
        self.cost = sets @ prices + scenario["setup_cost"] * sets.any(axis=1)[:, None]
        self.cost += penalties(scenario)
        self.useful = ~(sets @ (levels == 0))
        """By set and state: whether the set holds no new unit."""

    def bounds(self, values: Array) -> tuple[float, float]:
        """On the cost rate, from a solver's values, which count rewards."""
        change = (self.cost - (self.wear @ values)[self.after]).min(axis=0) + values
        return float(change.min()), float(change.max())


def pymdptoolbox(model: Model, form: str, span: float) -> Iterator[Run]:
    assert form == "plain"
    matrices = {
        "dense": model.wear.toarray()[model.after],
        "sparse": [sparse.csr_matrix(model.wear[rows]) for rows in model.after],
    }
    for name, transitions in matrices.items():
        solver = RelativeValueIteration(transitions, -model.cost.T, span, 10_000)
        for _ in range(3):
            solver.V, solver.gain, solver.iter = np.zeros(solver.S), 0, 0
            began = time.perf_counter()
            solver.run()
            yield Run(time.perf_counter() - began, f"{name} matrices", np.array(solver.V))


def solve_with_mdpsolver(model: Model, form: str, span: float) -> Iterator[Run]:
    size, edges = model.wear.shape[0], model.wear.indptr[1:-1]
    chances, columns = np.split(model.wear.data, edges), np.split(model.wear.indices, edges)
    ends = [model.after[model.useful[:, x], x].tolist() for x in range(size)]
    rewards = [(-model.cost[model.useful[:, x], x]).tolist() for x in range(size)]
    if form == "plain":
        chances, columns = [row.tolist() for row in chances], [row.tolist() for row in columns]
        all_chances = [[chances[y] for y in row] for row in ends]
        all_columns = [[columns[y] for y in row] for row in ends]
    else:
        all_chances = [[[_PAUSE, 1 - _PAUSE]] * len(row) for row in ends]
        all_columns = [[[x, size + y] for y in row] for x, row in enumerate(ends)]
        all_chances += [[[*((1 - _PAUSE) * row).tolist(), _PAUSE]] for row in chances]
        all_columns += [[[*row.tolist(), size + y]] for y, row in enumerate(columns)]
        rewards += [[0.0]] * size
        span /= 2
    algorithm, evaluations = _ALGORITHMS[form]
    solver = mdpsolver.model()
    solver.mdp(rewards=rewards, tranMatProbs=all_chances, tranMatColumns=all_columns)
    solver.solve(algorithm, span, criterion="average", parIterLim=evaluations)
    values = np.array(solver.getValueVector()[:size]) * (1 if form == "plain" else 1 - _PAUSE)
    yield Run(solver.getRuntime() / 1000, f"{algorithm}, threaded", values)


def main() -> None:
    request = json.load(sys.stdin)
    model = Model(request["scenario"])
    solve = {"pymdptoolbox": pymdptoolbox, "mdpsolver": solve_with_mdpsolver}[request["peer"]]
    best = min(solve(model, request["form"], request["span"]), key=lambda run: run.seconds)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    answer = {"seconds": best.seconds, "setting": best.setting, "peak_mb": peak}
    print(json.dumps(answer | {"bounds": model.bounds(best.values)}))


if __name__ == "__main__":
    main()
