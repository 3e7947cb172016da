"""How far the rules go exactly, and the memory that their methods take. Builds nothing large."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from engine.mdp.duration import solve_seconds
from engine.mdp.lattice import with_fine_ages
from engine.mdp.sizing import solve_bytes, sweep_work
from engine.models.load import Load
from engine.models.system import System
from engine.rules.pricing.curves import MOST_AHEAD

SAMPLED_LIVES = 2_000_000
"""The most lives that a simulated block rule keeps."""
MATRIX_STATES = 1500
"""The largest joint chain whose matrix is built, to pass over long lives."""

# Identical units with different thresholds are no longer interchangeable. The chain that tells
# them apart may always be this large, or as large as the optimiser's.
_APART_BYTES = 250_000_000
_APART_WORK = 1e9
# A search for levels stops after about this long, once it has tried a few.
_SEARCH_SECONDS, FEWEST_TRIALS = 2.5, 16


def at_full_load(system: System, apart: Sequence[Hashable] = ()) -> System:
    """The system as it wears where every period starts with all its units working."""
    load = system.load if system.load.duty else Load(speed=system.load.factor(system.units))
    return replace(system, load=load, apart=apart)


def each_alone(system: System) -> System:
    """For a rule under which the units are independent, and so need no joint lattice."""
    return with_fine_ages(at_full_load(system))


def is_exact(chain: System, system: System) -> bool:
    """Whether `chain`, which is `system` with some entries told apart, may be built."""
    # The first test spares the others numbers of a thousand digits.
    return (
        chain.states <= max(_APART_BYTES, 10 * system.states)
        and solve_bytes(chain) <= max(_APART_BYTES, solve_bytes(system))
        and sweep_work(chain) <= max(_APART_WORK, sweep_work(system))
    )


def matrix_bytes(system: System) -> int:
    return sum(8 * (group.unit.failed + 1) ** 2 for group in with_fine_ages(system).groups)


def search_bytes(system: System) -> int:
    return 100_000_000 if len(system.components) > 1 else 10_000_000


def curve_columns(system: System) -> int:
    """The chances that are followed for one unit: two, and one for each moment of a period."""
    return 2 + len(each_alone(system).moments.shares)


def curve_bytes(system: System) -> int:
    levels = sum(group.unit.failed for group in with_fine_ages(system).groups)
    # A lifetime with its failures replaced is followed on two chains.
    chains = 1 if with_fine_ages(system) is system else 2
    return chains * (3 * matrix_bytes(system) + 32 * curve_columns(system) * MOST_AHEAD * levels)


def joint_chain_bytes(system: System, given: Sequence[tuple[float | None, ...]]) -> int:
    """With these levels for each entry, of which those that are None are searched for."""
    own = [(levels, index if None in levels else 0) for index, levels in enumerate(given)]
    for apart in (own, given):
        chain = at_full_load(system, apart)
        if is_exact(chain, system):
            return max(solve_bytes(chain), solve_bytes(at_full_load(system)))
    return max(_APART_BYTES, solve_bytes(system))


def joint_levels_seconds(system: System, given: Sequence[object]) -> float:
    """Of pricing these levels on the joint chain. Those that are None are searched for."""
    one = solve_seconds(system) / 2
    if None not in given:
        return one
    choices = sum(unit.failed**2 for unit in system.entry_units)
    return max(min(choices * one, _SEARCH_SECONDS), min(FEWEST_TRIALS, choices) * one)
