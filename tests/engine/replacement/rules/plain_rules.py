"""Each rule written out as its own Markov chain, with every unit told apart. No engine code."""

import itertools

import numpy as np

from tests.engine.replacement.brute_force import BruteForce


class PlainRules:
    """A method gives (cost rate, availability, time availability). Its parameters are a rule's."""

    def __init__(self, scenario):
        self.scenario = scenario
        self.model = BruteForce(scenario)
        self.names = [unit["name"] for unit in self.model.units]
        states = self.model.states
        self.failed = np.array([self.model.failed(state) for state in states])

    def figures(self, rule, parameters):
        return getattr(self, rule)(**parameters)

    def failure_based(self):
        return self._stationary(self._actions(self.failed))

    def threshold(self, threshold):
        return self._stationary(self._actions(self._reached(threshold)))

    def opportunistic_threshold(self, threshold, opportunistic_threshold):
        visit = self._reached(threshold).any(axis=1, keepdims=True)
        return self._stationary(self._actions(visit & self._reached(opportunistic_threshold)))

    def assumed_load_sharing(self, load_sharing):
        extra = BruteForce({**self.scenario, "load_sharing": load_sharing}).action_costs()
        sizes = np.sum(self.model.actions, axis=1)
        return self._stationary(np.argmin(np.where(extra < 1e-7, sizes, np.inf), axis=1))

    def block(self, every):
        return self._cycle(every, self._actions(np.zeros_like(self.failed)))

    def block_with_corrective(self, every):
        return self._cycle(every, self._actions(self.failed))

    def age_based(self, age):
        """The chain of levels and ages right after the replacements, as far as it reaches."""
        model, limits = self.model, [age[name] for name in self.names]
        counts = np.array([limit not in (None, "never") for limit in limits])
        limits = np.array([x if c else -1 for x, c in zip(limits, counts, strict=True)])
        start = (0, (0,) * len(limits))
        number, queue, moves, costs, downs = {start: 0}, [start], [], [], []
        for state, ages in queue:
            found = np.flatnonzero(model.wear[state] > 1e-14)
            chances, older = model.wear[state, found], (np.array(ages) + 1) * counts
            replace = self.failed[found] | (older == limits)
            actions = self._actions(replace)
            costs.append(chances @ model.cost[found, actions])
            downs.append([chances @ model.down[found], model.time_down[state]])
            nexts = zip(model.after[found, actions], (older * ~replace).tolist(), strict=True)
            for chance, (after, later) in zip(chances, nexts, strict=True):
                if (key := (after, tuple(later))) not in number:
                    number[key] = len(queue)
                    queue.append(key)
                moves.append((number[state, ages], number[key], chance))
        chain = np.zeros((len(queue), len(queue)))
        for source, target, chance in moves:
            chain[source, target] += chance
        shares = _shares_from_new(chain)
        return self._rates(shares @ costs, *shares @ downs)

    def thresholds(self):
        """Every `threshold` map."""
        scales = dict(zip(self.names, self.model.levels, strict=True))
        choices = itertools.product(*(scale[1:] for scale in scales.values()))
        return [dict(zip(scales, levels, strict=True)) for levels in choices]

    def _reached(self, levels):
        first = []
        for scale, unit in zip(self.model.levels, self.model.units, strict=True):
            level, sign = levels[unit["name"]], -1 if unit["degradation"].get("falls") else 1
            if level in scale:
                first.append(scale.index(level))
            else:
                first.append(sum(sign * (at - level) < -1e-9 for at in scale if at != "failed"))
        return np.array(self.model.states) >= first

    @staticmethod
    def _actions(replace):
        return replace @ 2 ** np.arange(replace.shape[1])[::-1]

    def _chain(self, actions):
        rows = np.arange(len(actions))
        return self.model.wear[self.model.after[rows, actions]], self.model.cost[rows, actions]

    def _stationary(self, actions):
        return self.model.figures(_shares_from_new(self._chain(actions)[0]), actions)

    def _cycle(self, every, between):
        if every in (None, "never"):
            return self._stationary(between)
        (chain, costs), found, cost, down = self._chain(between), self.model.wear[0], 0, 0
        lasting, time_down = (
            self.model.time_down[self.model.after[np.arange(len(between)), between]],
            0,
        )
        for period in range(1, every + 1):
            time_down += self.model.time_down[0] if period == every else found @ lasting
            cost += found @ (self.model.cost[:, -1] if period == every else costs)
            down += found @ self.model.down
            found = found @ chain
        return self._rates(cost / every, down / every, time_down / every)

    def _rates(self, cost, down, time_down):
        return cost / self.model.period, 1 - down, 1 - time_down


def _shares_from_new(chain):
    # Pausing at random leaves the shares as they are, and makes the powers converge.
    power = (chain + np.eye(len(chain))) / 2
    for _ in range(60):
        before, power = power, power @ power
        power /= power.sum(axis=1, keepdims=True)
        if np.abs(power - before).max() < 1e-14:
            break
    return power[0]
