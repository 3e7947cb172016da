"""A small plant as one plain MDP, from each system's brute force. It shares no engine code."""

import itertools
from functools import reduce

import numpy as np

from tests.engine.replacement.brute_force import BruteForce

_MOST_SWEEPS = 400_000


class JointPlant:
    """Arrays have an axis for each system. Costs are per time unit."""

    def __init__(self, scenario):
        self.scenario, self.period = scenario, scenario.get("period", 1)
        self.names, self.systems = [], []
        for entry in scenario["systems"]:
            own = BruteForce({"setup_cost": 0, "period": self.period} | entry)
            self.names += [entry["name"]] * entry.get("count", 1)
            self.systems += [own] * entry.get("count", 1)
        losses = [
            s.scenario.get("system_failure_cost", 0) * (s.wear @ s.down)
            + s.scenario.get("downtime_cost_rate", 0) * self.period * s.time_down
            for s in self.systems
        ]
        self.loss = reduce(np.add.outer, losses) + scenario.get("inspection_cost", 0)

    def _worn(self, array, forward=False):
        for system in self.systems:
            matrix = system.wear if forward else system.wear.T
            array = array.reshape(len(matrix), -1).T @ matrix
        return array.reshape(self.loss.shape)

    def least_cost(self, tolerance=1e-7):
        values = np.zeros(self.loss.shape)
        for _ in range(_MOST_SWEEPS):
            best = post = self.loss + self._worn(values)
            for system in self.systems:
                best = best.reshape(len(system.states), -1)
                best = (system.price[:, :, None] + best[system.after]).min(axis=1).T
            change = (
                np.minimum(post, self.scenario["setup_cost"] + best.reshape(post.shape)) - values
            )
            if np.ptp(change) <= tolerance * change.max():
                return change.min() / self.period
            values += 0.9 * (change - change.flat[0])
        raise AssertionError("value iteration did not settle")

    def readings(self):
        """One for each state."""
        for states in itertools.product(*([*map(s.reading, s.states)] for s in self.systems)):
            reading = {}
            for name, own in zip(self.names, states, strict=True):
                reading.setdefault(name, []).append(own)
            yield reading

    def cost_of(self, decide):
        """The long-run cost from all new, of the decisions that `decide` gives on readings."""
        readings, after, paid = list(self.readings()), [], []
        decisions = [
            d for at in range(0, len(readings), 5000) for d in decide(readings[at:][:5000])
        ]
        for state, decision in zip(np.ndindex(self.loss.shape), decisions, strict=True):
            sets = [own for name in dict.fromkeys(self.names) for own in decision["replace"][name]]
            chosen = [
                (s, at, s.action_number({"replace": own}))
                for s, at, own in zip(self.systems, state, sets, strict=True)
            ]
            after.append([s.after[at, action] for s, at, action in chosen])
            is_visit = any(action for _, _, action in chosen)
            paid.append(
                sum(s.price[at, a] for s, at, a in chosen) + is_visit * self.scenario["setup_cost"]
            )
            assert decision["visit"] == is_visit and np.isclose(decision["cost_now"], paid[-1])
        after = np.ravel_multi_index(np.transpose(after), self.loss.shape)
        mass = np.eye(1, self.loss.size)[0]
        for _ in range(_MOST_SWEEPS):
            found = self._worn(mass, forward=True).ravel()
            change = np.bincount(after, found, mass.size) - mass
            if np.abs(change).sum() < 1e-11:
                return (found @ paid + mass @ self.loss.ravel()) / self.period
            mass += 0.9 * change
        raise AssertionError("the distribution did not settle")
