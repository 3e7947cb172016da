"""How large a program is, and the searches that are refused for their size."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.core.arrays import Array
from engine.jobs.kinds import PROCESS_MEMORY_MB, Size
from engine.jobs.program.interval_range import MAX_DOWNS_PER_LIFE
from engine.jobs.program.policies.component import Component
from engine.jobs.program.scenario import ProgramScenario
from engine.simulation.summary import Simulate

MAX_INTERVALS = 1_000_000
# Rough processor seconds. Past these a job could not end within any sensible time limit.
MAX_SEARCH_SECONDS = 20_000
MAX_SIMULATION_SECONDS = 3000
_INTERVALS_PER_SEARCH = 150
_SEARCHES_UNDER_A_CONSTRAINT = 20
# The time that a search usually takes, as a share of its rough processor seconds.
_USUAL_SHARE = 0.45
# A component in the scenario, in the solver's arrays, and in each list of the result with its JSON.
_COMPONENT_KB, _ROW_KB = 5.0, 3.5
_SIMULATION_MB = 60

_Excesses = Iterator[tuple[str, str, str]]
"""Each is the field at fault, what is too large, and the remedy."""


def size(scenario: ProgramScenario) -> Size:
    lists = 1 + len(scenario.compare)
    kilobytes = len(scenario.components) * (_COMPONENT_KB + lists * _ROW_KB)
    memory = PROCESS_MEMORY_MB + math.ceil(kilobytes / 1024)
    memory += _SIMULATION_MB if scenario.simulate else 0
    lives = np.array([component.life().typical for component in scenario.components])
    searching, simulating = _efforts(scenario, lives)
    if excesses := [*_too_fine(scenario, lives), *_too_slow(searching, simulating)]:
        pointer, refusal, remedy = excesses[0]
        return Size(memory, pointer=pointer, remedy=remedy, refusal=refusal)
    remedy = "Give identical components as one entry with a count, or drop compare."
    seconds = _USUAL_SHARE * searching + simulating
    return Size(memory, pointer="/components", remedy=remedy, seconds=seconds)


def simulation_seconds(components: Sequence[Component], request: Simulate, cycles: Array) -> float:
    """Roughly how long it takes to run each unit through its number of `cycles`."""
    efforts = [component.count * component.draw_effort() for component in components]
    return request.replications * float(cycles @ efforts) / 1e6


def _too_fine(scenario: ProgramScenario, lives: Array) -> _Excesses:
    search, longest = scenario.search(), int(lives.argmax())
    if scenario.interval is None and search.step is not None:
        # With no max the search picks its own range, so count only to a tenth of the longest life.
        low, high = search.min or 0, search.max or lives[longest] / 10
        if (high - low) / search.step > MAX_INTERVALS * (1 + 1e-9) or low > 1e12 * search.step:
            yield (
                "/interval_search/step",
                f"This search is too large: its step makes more than {MAX_INTERVALS:,} intervals.",
                "Use a larger step or a narrower range, or no step for the exact optimum.",
            )
    interval = scenario.interval or search.longest()
    if interval and lives[longest] > MAX_DOWNS_PER_LIFE * interval:
        yield (
            "/interval" if scenario.interval else "/interval_search/max",
            f"This search is too large: {scenario.components[longest].name!r} lasts about "
            f"{lives[longest] / interval:.3g} intervals, and the most is "
            f"{MAX_DOWNS_PER_LIFE:,.0f}.",
            "Lengthen the interval, or check that it is in the same time unit as the lives.",
        )


def _efforts(scenario: ProgramScenario, lives: Array) -> tuple[float, float]:
    """The rough processor seconds of the searches, and of the simulation."""
    effort = sum(component.effort() for component in scenario.components)
    if scenario.min_availability:
        timed = (component for component in scenario.components if component.repair_time())
        effort += _SEARCHES_UNDER_A_CONSTRAINT * sum(component.effort() for component in timed)
    intervals = _INTERVALS_PER_SEARCH if scenario.interval is None else 3
    rules = {comparison.rule for comparison in scenario.compare}
    searching = effort * intervals * (1 + len(rules)) / 1e6
    if not (request := scenario.simulate):
        return searching, 0
    # Every life holds at least one cycle, and no cycle is shorter than an interval.
    shortest = scenario.interval or scenario.search().min or 0
    cycles = 1 + (request.warm_up + request.horizon) / (lives + shortest)
    return searching, simulation_seconds(scenario.components, request, cycles)


def _too_slow(searching: float, simulating: float) -> _Excesses:
    if searching > MAX_SEARCH_SECONDS:
        yield (
            "/components",
            f"This search is too large: it would take about {searching / 3600:.0f} hours.",
            "Give identical components as one entry with a count, fix the interval, or drop "
            "initial_offset where it is small.",
        )
    if simulating > MAX_SIMULATION_SECONDS:
        yield (
            "/simulate",
            f"This simulation is too large: it would take about {simulating / 60:.3g} minutes, "
            f"and the most is {MAX_SIMULATION_SECONDS / 60:.0f}.",
            "Use a shorter horizon or fewer replications.",
        )
