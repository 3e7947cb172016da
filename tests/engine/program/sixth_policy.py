"""A policy for the tests to add: replace at every down, and only patch failures in between."""

from typing import Literal

import numpy as np

from engine.core.schema import NonNegative, Positive
from engine.jobs.program.kernels.cycle import DECISION, DOWNS, NEVER, PREVENTIVE, REPAIR
from engine.jobs.program.policies.component import Component, Draws, Life, Prices


def evaluate(parameters, prices, decisions, intervals, cycles):
    cycles[:] = 0
    cycles[..., [PREVENTIVE, DOWNS]] = 1
    cycles[..., REPAIR] = (intervals[:, None] / parameters[:, 0]) ** 2
    cycles[..., DECISION] = NEVER


class EveryDownComponent(Component):
    """Its hazard rises in a straight line."""

    policy: Literal["every_down"] = "every_down"
    scale: Positive
    repair_cost: NonNegative

    def life(self):
        return Life(mean=0.886 * self.scale, typical=self.scale, spread=0.5)

    def prices(self):
        return Prices(self.preventive_cost, self.corrective_cost, self.repair_cost)

    def evaluator(self):
        return evaluate

    def parameters(self):
        return (self.scale,)

    def decision(self):
        return NEVER

    def draw(self, rng, interval, decision, size):
        def repairs(which, start, end):
            return self.repair_cost * rng.poisson((end**2 - start**2) / self.scale**2)

        closing_cost = np.full(size, self.preventive_cost)
        return Draws(np.ones(size), closing_cost, np.zeros(size), 0.0, repairs)
