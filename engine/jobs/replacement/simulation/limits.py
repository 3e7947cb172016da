"""How long a simulation is, worked out without running it."""

import math

from engine.jobs.replacement.scenario import ReplacementScenario

# One core draws ten million or more a second.
MAX_UNIT_PERIODS = 10**10


def inspections(scenario: ReplacementScenario) -> tuple[int, int]:
    """How many inspections fall within the warm-up, and how many by the end of the horizon."""
    assert scenario.simulate is not None
    warm_up, horizon = scenario.simulate.warm_up, scenario.simulate.horizon
    # 0.3 / 0.1 falls just short of 3.
    slack = (1 + 1e-12) / scenario.period
    return math.floor(warm_up * slack), math.floor((warm_up + horizon) * slack)


def simulation_refusal(scenario: ReplacementScenario) -> str | None:
    """Why the scenario's `simulate` cannot be run, with the remedy. None if it can."""
    if scenario.simulate is None:
        return None
    if scenario.simulate.horizon < scenario.period * (1 - 1e-12):
        return (
            f"the simulation's horizon is shorter than the period, {scenario.period:.12g}: "
            "give it in time units, and cover at least one inspection"
        )
    size = scenario.simulate.replications * inspections(scenario)[1] * scenario.units
    if size > MAX_UNIT_PERIODS:
        return (
            f"the simulation takes {size:.3g} steps (replications × periods × units) and the limit "
            f"is {MAX_UNIT_PERIODS:.3g}: give fewer replications, or a shorter horizon or warm_up"
        )
    return None
