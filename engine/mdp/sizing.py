"""How much work and memory a system takes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.validation import in_words
from engine.mdp.layout import Axis, laid_out_states, lay_out
from engine.mdp.pace import Pace
from engine.mdp.sub_steps import SubSteps
from engine.models.system import System
from engine.models.unit import MOST_LIVES_IN_A_PERIOD

WAITING_STATES = 1_000_000
"""The largest table that keeps `cost_of_waiting`."""

# In multiply-adds: an entry of a sparse matrix, and a call from Python with its passes.
_SPARSE_WORK, _CALL_WORK = 6, 20_000
_MOST_STATES = 2**31 - 1
_MOST_WORK = 2 * 10**11
_MOST_SWEEPS = 500_000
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
        # Each one is read in every step. Once they outgrow the cache, more than three seldom pay.
        depth = max(6 if states <= _DEEP_STATES else 3, 12_000_000 // states)
        return cls(12 if depth >= 24 else 3, depth, np.float32)


def sweep_work(system: System) -> int:
    """About the multiply-adds of one sweep."""
    axes = lay_out(system)
    states = laid_out_states(axes)
    work = sum(states // axis.size * axis.work(states // axis.size) for axis in axes)
    work *= len(system.layers)
    if not system.reacts:
        return work
    plan = SubSteps(system)
    term = states * (_flow_entries(axes) + 3) * _SPARSE_WORK + _CALL_WORK
    return plan.terms() * term + work * max(flow.steps for flow in plan.flows)


def _flow_entries(axes: Sequence[Axis]) -> int:
    """At most how many a row of a `Course`'s generator has."""
    return 1 + sum(min(axis.count, axis.failed) for axis in axes)


def most_sweeps(system: System) -> int:
    """Far more than a system that converges needs, yet few enough to fail within minutes."""
    return min(_MOST_SWEEPS, max(5_000, 10**12 // sweep_work(system)))


def solve_bytes(system: System) -> int:
    """The peak of a solve's arrays: that of the long-run figures, if the policy seldom visits."""
    axes = lay_out(system)
    states = laid_out_states(axes)
    # The arrivals, the policy, each state's place among the post-decision ones, and a mask or two.
    per_state = 8 + 4 + 4 + 2
    if len(system.layers) > 1:
        per_state += 9
    if system.downtime_cost_rate or system.is_noticed:
        per_state += 2 * 8
    if system.reacts:
        # The generator, which is held up to three times while it is built, and a series' terms.
        per_state += 3 * 12 * _flow_entries(axes) + 4 * 8
    variants = len(system.layers)
    if system.reacts:
        # Each kind of sub-step has matrices of its own, and a chain with none has none.
        variants *= len({flow.steps for flow in SubSteps(system).flows} - {0})
    if states < _MOST_STATES and Pace.of(system).gauss_seidel:
        per_state += 14 * 8
    # The iterates hold only the post-decision states, and fewer have a longer history.
    total = max(_iterate_bytes(min(states, n)) for n in (_PRECISE_STATES, _DEEP_STATES, states))
    # The sums over the first axis and the second.
    total += 12 * states // axes[0].size
    for axis in axes:
        total += axis.size * 4 * (2 + min(axis.count, axis.failed - 1))
        total += variants * 8 * 3 * (axis.failed + 1) ** 2
        if axis.has_matrix:
            total += variants * 8 * 4 * axis.size**2
        elif axis.wears_in_turn(columns := states // axis.size):
            # The tails with their making, and a copy of the columns that the threads have in hand.
            in_hand = min(columns + 31, 512) if axis.fills_tiles(columns) else min(columns, 16)
            total += axis.size * (5 * axis.count + 16 + 8 * in_hand)
        else:
            total += 4 * axis.move_entries + 2 * (axis.failed * axis.count + 1) ** 2
    return total + states * per_state


def _iterate_bytes(states: int) -> int:
    history = History.of(states)
    return states * (4 + 3 * 8 + history.most_depth * np.dtype(history.precision).itemsize)


def _most_lives(system: System) -> int:
    exposure = system.exposure(system.units)
    return max(group.unit.lives_in_a_period(exposure) for group in system.groups)


def refusal(system: System) -> str | None:
    """Why a system cannot be solved with any amount of memory, if so."""
    states = f"This system has {in_words(system.states)} states"
    if laid_out_states(lay_out(system)) > _MOST_STATES:
        return f"{states}, and no amount of memory serves more than {_MOST_STATES:,}."
    if (
        system.is_noticed
        and not system.is_exact
        and (lives := _most_lives(system)) > MOST_LIVES_IN_A_PERIOD
    ):
        return (
            f"A unit would fail some {in_words(lives)} times in one period, and noticed failures "
            f"on a lattice are followed for at most {MOST_LIVES_IN_A_PERIOD}."
        )
    if (work := sweep_work(system)) > _MOST_WORK:
        return (
            f"{states}, and one sweep over them takes {in_words(work)} operations, "
            f"where the limit is {_MOST_WORK:,}."
        )
    return None
