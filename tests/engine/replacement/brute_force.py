"""The replacement problem as a plain MDP, which shares no code with the engine.

Every unit is told apart, every set of units is an action, and the transition matrix is written
out. Damped value iteration runs until the cost is known to twelve digits. Under a duty or
noticed failures a period is the exponential of the whole system's generator.
"""

import itertools
from functools import cached_property, reduce

import numpy as np
from scipy import integrate, linalg, stats


def law_of(distribution):
    kind = distribution["type"]
    if kind == "weibull":
        return stats.weibull_min(distribution["shape"], scale=distribution["scale"])
    if kind == "gamma":
        return stats.gamma(distribution["shape"], scale=distribution["scale"])
    if kind == "exponential":
        return stats.expon(scale=distribution["mean"])
    return stats.lognorm(distribution["sigma"], scale=np.exp(distribution["mu"]))


def unit_levels(component, period=1):
    wear = component["degradation"]
    if wear["type"] == "markov_chain":
        return [wear.get("first_grade", 0) + grade for grade in range(len(wear["matrix"]))]
    if wear["type"] == "grades":
        return wear.get("names", list(range(1, len(wear["mean_times"]) + 2)))
    if wear["type"] == "lifetime":
        if wear["distribution"]["type"] == "exponential":
            return [0, "failed"]
        oldest = law_of(wear["distribution"]).isf(1e-9)
        return [*np.arange(0, oldest + period, period).tolist(), "failed"]
    if "cells" not in component:
        return list(range(component["failure_level"] + 1))
    new, failed, cells = wear.get("initial", 0), component["failure_level"], component["cells"]
    return [new + j * (failed - new) / (cells - 0.5) for j in range(cells)] + [failed]


def unit_generator(component):
    wear = component["degradation"]
    if wear["type"] == "poisson":
        rates = [wear["rate"]] * component["failure_level"]
    else:
        rates = 1 / np.array(wear.get("mean_times") or [wear["distribution"]["mean"]])
    return np.diag(rates, 1) - np.diag([*rates, 0])


def failing_by(component, exposure, shares, period):
    """By level and share of a period, the chance of being failed."""
    wear, levels = component["degradation"], unit_levels(component, period)
    if wear["type"] == "gamma_process":
        step = abs(levels[1] - levels[0])
        edges, shapes = step * np.arange(len(levels))[::-1, None], wear["shape_rate"] * exposure
        area = integrate.tanhsinh(
            lambda x, shape: stats.gamma.sf(x, shape, scale=wear["scale"]),
            *(edges[1:], edges[:-1]),
            args=(shapes * shares,),
        )
        chances = area.integral / step
    elif wear["type"] == "lifetime":
        law, ages = law_of(wear["distribution"]), np.array(levels[:-1])[:, None]
        chances = -np.expm1(law.logsf(ages + exposure * shares) - law.logsf(ages))
    elif wear["type"] in ("poisson", "grades"):
        chances = linalg.expm(unit_generator(component) * exposure * shares[:, None, None])
        chances = chances[:, :-1, -1].T
    else:
        chances = np.outer(unit_matrix(component, exposure)[:-1, -1], shares)
    return np.vstack([chances, np.ones(len(shares))])


def unit_matrix(component, exposure, period=1):
    wear, levels = component["degradation"], unit_levels(component, period)
    working = len(levels) - 1
    if wear["type"] == "markov_chain":
        return np.array(wear["matrix"], dtype=float)
    if wear["type"] == "grades":
        return linalg.expm(unit_generator(component) * exposure)
    if wear["type"] == "lifetime":
        fails = failing_by(component, exposure, np.ones(1), period)[:, 0]
        matrix = np.outer(fails, np.arange(working + 1) == working)
        for level in range(working):
            matrix[level, min(level + 1, working - 1)] = 1 - fails[level]
        return matrix
    if wear["type"] == "poisson":
        gains = stats.poisson.pmf(range(working), wear["rate"] * exposure)
    elif wear["type"] == "increments":
        gains = (wear["probabilities"] + [0] * working)[:working]
    else:
        if wear["type"] == "gamma_process":
            law = stats.gamma(wear["shape_rate"] * exposure, scale=wear["scale"])
        else:
            law = law_of(wear["distribution"])
        step = abs(levels[1] - levels[0])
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
        self.scenario, self.period = scenario, scenario.get("period", 1)
        self.is_noticed = scenario.get("failures") == "noticed"
        self.units = [c for c in scenario["components"] for _ in range(c.get("count", 1))]
        self.levels = [unit_levels(unit, self.period) for unit in self.units]
        self.states = list(itertools.product(*(range(len(levels)) for levels in self.levels)))
        self.number = {state: number for number, state in enumerate(self.states)}
        self.actions = list(itertools.product([False, True], repeat=len(self.units)))
        self.down = np.array([not self._works(self.failed(state)) for state in self.states])
        self.layer = np.array([self.working(state) for state in self.states])
        reacts = self.is_noticed or "duty" in scenario
        self.wear, lost = self._joint_period() if reacts else self._independent_period()
        self.length = 1 - lost * self.is_noticed
        self.time_down = lost * (not self.is_noticed)
        self.after = np.array([[self._after(s, a) for a in self.actions] for s in self.states])
        self.price = np.array([[self._price(s, a) for a in self.actions] for s in self.states])
        self.cost = self.price + scenario.get("system_failure_cost", 0) * self.down[:, None]
        running = scenario.get("downtime_cost_rate", 0) * self.period * self.time_down
        self.cost = self.cost + scenario.get("inspection_cost", 0) + running[self.after]

    def _works(self, failed):
        def members_up(member):
            if isinstance(member, str):
                return [
                    not x for u, x in zip(self.units, failed, strict=True) if u["name"] == member
                ]
            up = [each for inner in member["of"] for each in members_up(inner)]
            return [sum(up) >= member.get("min_working", len(up))]

        if "structure" in self.scenario:
            return members_up(self.scenario["structure"])[0]
        return len(failed) - sum(failed) >= self.scenario["min_working"]

    def _exposure(self, working):
        share = max(working, 1) / self.scenario.get("rated_at_working", 1)
        return self.period * share ** -self.scenario.get("load_sharing", 0)

    def _independent_period(self):
        """The matrix, and by state the share of a period spent down."""
        nodes, weights = np.polynomial.legendre.leggauss(48)
        # Squaring crowds the nodes at the start, where a chance may rise like a root.
        shares, weights = ((nodes + 1) / 2) ** 2, weights * (nodes + 1) / 2
        stops = [failed for failed in self.actions if not self._works(failed)]
        exposures = np.array([self._exposure(working) for working in self.layer])
        wear, lost = np.empty((len(self.states),) * 2), np.empty(len(self.states))
        for exposure in set(exposures):
            rows, matrices, failing = exposures == exposure, [], []
            for c in self.scenario["components"]:
                matrices += [unit_matrix(c, exposure, self.period)] * c.get("count", 1)
                failing += [failing_by(c, exposure, shares, self.period)] * c.get("count", 1)
            wear[rows] = reduce(np.kron, matrices)[rows]
            by_unit = np.array(
                [own[at] for own, at in zip(failing, np.array(self.states).T, strict=True)]
            )
            ways = np.where(np.array(stops)[:, :, None, None], by_unit, 1 - by_unit)
            lost[rows] = (ways.prod(axis=1).sum(axis=0) @ weights)[rows]
        return wear, lost

    def _joint_period(self):
        size, rates = len(self.states), np.zeros((1, 1))
        for own in map(unit_generator, self.units):
            rates = np.kron(rates, np.eye(len(own))) + np.kron(np.eye(len(rates)), own)
        running = np.minimum(1, self.scenario.get("duty", np.inf) / np.maximum(self.layer, 1))
        rates *= (running * ~(self.down & self.is_noticed))[:, None]
        exposures = np.array([self._exposure(working) for working in self.layer])
        both = np.empty((size, size + 1))
        for exposure in set(exposures):
            # The last column gathers the time down.
            whole = np.pad(np.column_stack([rates * exposure, self.down]), ((0, 1), (0, 0)))
            both[exposures == exposure] = linalg.expm(whole)[:-1][exposures == exposure]
        return both[:, :-1], both[:, -1]

    def failed(self, state):
        return [at == len(levels) - 1 for at, levels in zip(state, self.levels, strict=True)]

    def working(self, state):
        return len(state) - sum(self.failed(state))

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
        """Where periods differ in length, each step takes the same time (Schweitzer, 1971)."""
        barred = self.down & self.is_noticed
        length, values = np.where(barred, 1, self.length), np.zeros(len(self.states))
        for _ in range(200_000):
            costs = self.cost + (self.wear @ values)[self.after] - values[:, None]
            rates = np.where(barred[self.after], np.inf, costs / length[self.after])
            change = rates.min(axis=1)
            if np.ptp(change) < 1e-13 * self.cost.max() / length.min():
                return change[0], (rates - change[:, None]) * length[self.after]
            values += 0.8 * length.min() * (change - change[0])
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

    def figures(self, shares, actions):
        """Cost rate, availability and time availability, from the shares of the inspections."""
        rows = np.arange(len(actions))
        time, after = shares @ self.length[self.after[rows, actions]], self.after[rows, actions]
        cost = shares @ self.cost[rows, actions] / time / self.period
        return cost, 1 - shares @ self.down, 1 - shares @ self.time_down[after]

    def reading(self, state):
        """The state as the `decisions` route takes it."""
        reading = {}
        for unit, levels, at in zip(self.units, self.levels, state, strict=True):
            reading.setdefault(unit["name"], []).append(levels[at])
        return reading

    def action_number(self, decision):
        flags = tuple(flag for flags in decision["replace"].values() for flag in flags)
        return self.actions.index(flags)
