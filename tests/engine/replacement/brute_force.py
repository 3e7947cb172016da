"""The replacement problem as a plain MDP, which shares no code with the engine.

Every unit is told apart, every set of units is an action, and the transition matrix is written
out. Damped value iteration runs until the cost is known to twelve digits.
"""

import itertools
from functools import cached_property, reduce

import numpy as np
from scipy import integrate, stats


def law_of(distribution):
    kind = distribution["type"]
    if kind == "weibull":
        return stats.weibull_min(distribution["shape"], scale=distribution["scale"])
    if kind == "gamma":
        return stats.gamma(distribution["shape"], scale=distribution["scale"])
    if kind == "exponential":
        return stats.expon(scale=distribution["mean"])
    return stats.lognorm(distribution["sigma"], scale=np.exp(distribution["mu"]))


def unit_levels(component):
    wear = component["degradation"]
    if wear["type"] == "markov_chain":
        return [wear.get("first_grade", 0) + grade for grade in range(len(wear["matrix"]))]
    if "cells" not in component:
        return list(range(component["failure_level"] + 1))
    new, failed, cells = wear.get("initial", 0), component["failure_level"], component["cells"]
    return [new + j * (failed - new) / (cells - 0.5) for j in range(cells)] + [failed]


def unit_matrix(component, exposure):
    wear, levels = component["degradation"], unit_levels(component)
    working = len(levels) - 1
    if wear["type"] == "markov_chain":
        return np.array(wear["matrix"], dtype=float)
    if wear["type"] == "poisson":
        gains = stats.poisson.pmf(range(working), wear["rate"] * exposure)
    elif wear["type"] == "increments":
        gains = (wear["probabilities"] + [0] * working)[:working]
    else:
        if wear["type"] == "gamma_process":
            law = stats.gamma(wear["shape_rate"] * exposure, scale=wear["scale"])
        else:
            law = law_of(wear["distribution"])
        step = levels[1] - levels[0]
        edges = step * np.arange(working + 1)
        areas = integrate.tanhsinh(law.cdf, edges[:-1], edges[1:]).integral
        gains = np.diff(areas / step, prepend=0)
    matrix = np.zeros((working + 1, working + 1))
    for level in range(working):
        matrix[level, level:working] = gains[: working - level]
    matrix[:, working] = np.maximum(1 - matrix.sum(axis=1), 0)
    return matrix


class BruteForce:
    """Costs are per period. A state is a tuple of level numbers, one for each unit."""

    def __init__(self, scenario):
        self.scenario = scenario
        self.units = [c for c in scenario["components"] for _ in range(c.get("count", 1))]
        self.levels = [unit_levels(unit) for unit in self.units]
        self.states = list(itertools.product(*(range(len(levels)) for levels in self.levels)))
        self.number = {state: number for number, state in enumerate(self.states)}
        self.actions = list(itertools.product([False, True], repeat=len(self.units)))
        wear = [self._matrices(count) for count in range(len(self.units) + 1)]
        self.wear = np.array([self._row(wear[self.working(s)], s) for s in self.states])
        self.down = np.array([self.working(s) < scenario["min_working"] for s in self.states])
        self.after = np.array([[self._after(s, a) for a in self.actions] for s in self.states])
        self.price = np.array([[self._price(s, a) for a in self.actions] for s in self.states])
        self.cost = self.price + scenario["system_failure_cost"] * self.down[:, None]

    def failed(self, state):
        return [at == len(levels) - 1 for at, levels in zip(state, self.levels, strict=True)]

    def working(self, state):
        return len(state) - sum(self.failed(state))

    def _matrices(self, working):
        share = max(working, 1) / self.scenario.get("rated_at_working", 1)
        exposure = self.scenario.get("period", 1) * share ** -self.scenario.get("load_sharing", 0)
        matrices = {c["name"]: unit_matrix(c, exposure) for c in self.scenario["components"]}
        return [matrices[unit["name"]] for unit in self.units]

    @staticmethod
    def _row(matrices, state):
        return reduce(np.kron, [matrix[at] for matrix, at in zip(matrices, state, strict=True)])

    def _after(self, state, action):
        return self.number[tuple(0 if do else at for at, do in zip(state, action, strict=True))]

    def _price(self, state, action):
        prices = [
            unit["corrective_cost" if failed else "preventive_cost"]
            for unit, failed, do in zip(self.units, self.failed(state), action, strict=True)
            if do
        ]
        return sum(prices) + self.scenario["setup_cost"] * bool(prices)

    def least_cost(self):
        return self._optimum[0]

    def action_costs(self):
        """For each state and action, its total extra cost over the best one's."""
        return self._optimum[1]

    @cached_property
    def _optimum(self):
        values = np.zeros(len(self.states))
        for _ in range(200_000):
            costs = self.cost + (self.wear @ values)[self.after]
            change = costs.min(axis=1) - values
            if np.ptp(change) < 1e-13 * self.cost.max():
                return change[0], costs - costs.min(axis=1, keepdims=True)
            values += 0.8 * (change - change[0])
        raise AssertionError("value iteration did not settle")

    def long_run(self, policy):
        """The share of periods that start in each state, from all new, under action numbers."""
        chain = self.wear[self.after[np.arange(len(policy)), policy]]
        # Pausing at random leaves the shares as they are, and makes the powers converge.
        power = (chain + np.eye(len(chain))) / 2
        for _ in range(45):
            power = power @ power
            power /= power.sum(axis=1, keepdims=True)
        return power[0]

    def reading(self, state):
        """The state as the `decisions` route takes it."""
        reading = {}
        for unit, levels, at in zip(self.units, self.levels, state, strict=True):
            reading.setdefault(unit["name"], []).append(levels[at])
        return reading

    def action_number(self, decision):
        flags = tuple(flag for flags in decision["replace"].values() for flag in flags)
        return self.actions.index(flags)
