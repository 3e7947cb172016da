"""A simulation that may start from today's readings, and tell the spending of each step apart."""

import math
from typing import Self

import numpy as np
from pydantic import model_validator

from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.schema import Positive
from engine.models.readings import Reading
from engine.simulation.summary import Simulate, Simulation, SimulationStep, spread, summarise_runs

MAX_STEPS = 1000
MAX_RUN_STEPS = 2_000_000
MAX_UNIT_PERIODS = 10**10
UNIT_PERIODS_PER_SECOND = 3e7
# 0.3 / 0.1 falls just short of 3.
_SLACK = 1 + 1e-12


class SteppedSimulate(Simulate):
    """One that can tell the figures of each step apart."""

    step: Positive | None = None
    """Also give the figures of each span of this length within the horizon, in time units."""

    @property
    def step_count(self) -> int:
        """The last may be shorter than the others."""
        return max(math.ceil(self.horizon / (self.step or self.horizon) * (1 - 1e-12)), 1)

    def edges(self, period: float, is_noticed: bool = False) -> Array:
        """In periods: the end of the warm-up, and of each step. Hidden failures keep them whole."""
        times = np.append(np.arange(self.step_count) * (self.step or 0), self.horizon)
        edges = (self.warm_up + times) * (_SLACK / period)
        if not is_noticed:
            edges = np.floor(edges)
            edges[-1] = max(edges[-1], edges[0] + 1)
        return edges

    def unit_periods(self, period: float, readings: float, is_noticed: bool = False) -> float:
        """Where so many `readings` of a unit are made in the time of one period."""
        return self.replications * self.edges(period, is_noticed)[-1] * readings

    def refusal(self, period: float, readings: float, is_noticed: bool = False) -> str | None:
        """Why it is too long, if it is. One that is too short is an invalid input."""
        if self.horizon * _SLACK < period and not is_noticed:
            detail = (
                f"is shorter than the period, {period:.12g}: "
                "give it in time units, and cover at least one inspection"
            )
            raise invalid(detail, "simulate", "horizon")
        if (size := self.unit_periods(period, readings, is_noticed)) <= MAX_UNIT_PERIODS:
            return None
        return (
            f"the simulation takes {size:.3g} steps (replications × periods × units) and the limit "
            f"is {MAX_UNIT_PERIODS:.3g}: give fewer replications, or a shorter horizon or warm_up"
        )

    def summarise(self, totals: Array, duration: float) -> Simulation:
        """`totals` has the spending, the loss, and the working and the failed units replaced, each
        by run and step."""
        spend, loss, preventive, corrective = totals
        simulation = summarise_runs(spend.sum(axis=1), loss.sum(axis=1), duration)
        if self.step is None:
            return simulation
        steps = [
            SimulationStep(
                start=float(f"{self.warm_up + number * self.step:.14g}"),
                spend=spread(spend[:, number]),
                loss=loss[:, number].mean(),
                preventive_count=preventive[:, number].mean(),
                corrective_count=corrective[:, number].mean(),
            )
            for number in range(self.step_count)
        ]
        return simulation.model_copy(update={"steps": steps})

    @model_validator(mode="after")
    def _few_enough_steps(self) -> Self:
        most = min(MAX_STEPS, MAX_RUN_STEPS // self.replications)
        if self.step_count > most:
            remedy = "make it longer" + ", or give fewer replications" * (most < MAX_STEPS)
            raise invalid(f"cuts the horizon into more than {most:,} steps: {remedy}", "step")
        return self


class Forecast(SteppedSimulate):
    """Run the chosen policy on the true process."""

    start: Reading | None = None
    """Today's level of every unit, by component name. The policy decides on it at once. Left out,
    all are new."""
