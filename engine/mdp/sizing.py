"""How much work and memory a system takes, and the lattice that continuous wear can afford."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.validation import in_words
from engine.jobs.replacement.scenario import ReplacementScenario
from engine.mdp.layout import laid_out_states, lay_out
from engine.mdp.pace import Pace
from engine.models.component import ReplacementComponent
from engine.models.system import System

WAITING_STATES = 1_000_000
"""The largest table that keeps `cost_of_waiting`."""

_FEWEST_CELLS, _FAIR_CELLS, _GOOD_CELLS, _MOST_CELLS = 5, 30, 120, 960
# Multiply-adds in one sweep: what any default lattice may take, and what a fair one may.
_EASY_WORK, _HARD_WORK = 4e7, 3e9
_HARD_STATES = 4_000_000
# A state that is fetched through an index table costs about this many multiply-adds.
_GATHER_WORK = 20
_MOST_STATES = 2**31 - 1
_MOST_WORK = 2 * 10**11
# The most states with a history in double precision, and with a deep one.
_PRECISE_STATES, _DEEP_STATES = 100_000, 30_000_000


@dataclass(frozen=True)
class History:
    """How many past iterates the acceleration keeps: at first, and when it keeps stalling."""

    first_depth: int
    most_depth: int
    precision: type[np.floating]

    @classmethod
    def of(cls, states: int) -> "History":
        if states <= _PRECISE_STATES:
            return cls(20, 120, np.float64)
        # Each one costs a pass over memory in every step, and more than three seldom pay.
        depth = 6 if states <= _DEEP_STATES else 3
        return cls(3, max(depth, 12_000_000 // states), np.float32)


def sweep_work(system: System) -> int:
    """About the multiply-adds of one sweep."""
    axes = lay_out(system)
    states, work = laid_out_states(axes), 0
    for axis in axes:
        if axis.has_matrix:
            work += states * (axis.size // 2 + 4)
        else:
            line = 1 + axis.count // (axis.failed + 1)
            work += states // axis.size * axis.move_entries * (line + _GATHER_WORK)
    return work * len(system.layers)


def most_sweeps(system: System) -> int:
    """Far more than a system that converges needs, yet few enough to fail within minutes."""
    return max(5_000, min(500_000, 10**12 // sweep_work(system)))


def solve_bytes(system: System) -> int:
    """The peak of a solve's arrays: that of the long-run figures, if the policy is patient."""
    axes = lay_out(system)
    states = laid_out_states(axes)
    # The arrivals, the policy, its slots, and the units working.
    per_state = 8 + 4 + 4 + 2
    if system.load_sharing:
        per_state += 9
    if states < _MOST_STATES and Pace.of(system).ordered:
        per_state += 14 * 8
    # The iterates hold only the states that a decision ends in, and fewer have a longer history.
    total = max(_iterate_bytes(min(states, n)) for n in (_PRECISE_STATES, _DEEP_STATES, states))
    # The sums over the first axis and the second.
    total += 12 * states // axes[0].size
    for axis in axes:
        total += axis.size * 4 * (2 + min(axis.count, axis.failed - 1))
        total += len(system.layers) * 8 * 3 * (axis.failed + 1) ** 2
        if axis.has_matrix:
            total += len(system.layers) * 8 * 4 * axis.size**2
        else:
            total += 4 * axis.move_entries + 2 * (axis.failed * axis.count + 1) ** 2
    return total + states * per_state


def _iterate_bytes(states: int) -> int:
    history = History.of(states)
    return states * (4 + 3 * 8 + history.most_depth * np.dtype(history.precision).itemsize)


def refusal(system: System) -> str | None:
    """Why a system cannot be solved with any amount of memory, if so."""
    states = f"This system has {in_words(system.states)} states"
    if laid_out_states(lay_out(system)) > _MOST_STATES:
        return f"{states}, and no amount of memory serves more than {_MOST_STATES:,}."
    if (work := sweep_work(system)) > _MOST_WORK:
        return (
            f"{states}, and one sweep over them takes {in_words(work)} operations, "
            f"where the limit is {_MOST_WORK:,}."
        )
    return None


def check_lattices(
    scenario: ReplacementScenario, cells: Sequence[int]
) -> tuple[bool, list[list[int]]]:
    """Whether the two lattices that check `cells` are finer, and their cells, the nearer first.

    Coarser ones cost little, but say little about a lattice that is itself coarse.
    """
    if 4 * max(cells) <= _MOST_CELLS and min(filter(None, cells)) < _FAIR_CELLS:
        finer = [[factor * count for count in cells] for factor in (2, 4)]
        if sweep_work(System.of(scenario, finer[-1])) <= _EASY_WORK / 4:
            return True, finer
    return False, [[-(-count // factor) for count in cells] for factor in (2, 4)]


def choose_cells(scenario: ReplacementScenario) -> tuple[int, ...]:
    """For each component, its given `cells`, or the fewer of what accuracy asks and size allows."""
    wanted = [
        0 if not component.is_measured else component.cells or _accurate_cells(scenario, component)
        for component in scenario.components
    ]

    def capped(most: int) -> tuple[int, ...]:
        pairs = zip(scenario.components, wanted, strict=True)
        return tuple(cells if component.cells else min(cells, most) for component, cells in pairs)

    def largest(low: int, high: int, fits: Callable[[System], bool]) -> int:
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (
                (middle, high) if fits(System.of(scenario, capped(middle))) else (low, middle - 1)
            )
        return low

    if capped(0) == capped(_MOST_CELLS):
        return capped(0)
    most = largest(_FEWEST_CELLS, _MOST_CELLS, lambda system: sweep_work(system) <= _EASY_WORK)
    if most < _FAIR_CELLS:
        most = largest(
            most,
            _FAIR_CELLS,
            lambda system: system.states <= _HARD_STATES and sweep_work(system) <= _HARD_WORK,
        )
    return capped(most)


def _accurate_cells(scenario: ReplacementScenario, component: ReplacementComponent) -> int:
    load = (scenario.units / scenario.rated_at_working) ** -scenario.load_sharing
    cells = component.degradation.accurate_cells(scenario.period * load, component.span)
    # Rungs keep the choice the same when the units of measure change.
    return next((rung for rung in (_GOOD_CELLS, 240, 480) if cells <= rung * 1.01), _MOST_CELLS)
