"""How far the rules go exactly, and the memory that they take. Builds nothing large."""

from collections.abc import Hashable, Sequence

from engine.mdp.sizing import solve_bytes, sweep_work
from engine.models.system import System
from engine.rules.curves import EVERY_PERIOD_UNTIL, MOST_READINGS
from engine.rules.models import (
    AgeBasedRule,
    AssumedLoadSharingRule,
    BlockRule,
    OpportunisticThresholdRule,
    Rule,
)

SAMPLED_LIVES = 2_000_000
"""The most lives that a simulated block rule keeps."""
MATRIX_STATES = 1500
"""The largest joint chain whose matrix is built, to pass over long lives."""

# Identical units with different thresholds are no longer interchangeable. The chain that tells
# them apart may always be this large, or as large as the optimiser's.
_APART_BYTES = 250_000_000
_APART_WORK = 1e9
_SEARCH_BYTES = 100_000_000


def at_full_load(system: System, cells: Sequence[int], apart: Sequence[Hashable] = ()) -> System:
    """The system as it wears while all its units work, without load sharing."""
    update = {"period": system.exposure(system.units), "load_sharing": 0}
    return System.of(system.scenario.model_copy(update=update), cells, apart)


def is_exact(chain: System, system: System) -> bool:
    """Whether `chain`, which is `system` with some entries told apart, may be built."""
    # The first test spares the others numbers of a thousand digits.
    return (
        chain.states <= max(_APART_BYTES, 10 * system.states)
        and solve_bytes(chain) <= max(_APART_BYTES, solve_bytes(system))
        and sweep_work(chain) <= max(_APART_WORK, sweep_work(system))
    )


def rules_bytes(system: System, cells: Sequence[int]) -> int:
    """The peak of the arrays that the scenario's `compare` takes."""
    rules = system.scenario.compare
    if not rules:
        return 0
    # Each group's matrix is kept throughout.
    return _matrices(system) + max(_rule_bytes(rule, system, cells) for rule in rules)


def _matrices(system: System) -> int:
    return sum(8 * (group.unit.failed + 1) ** 2 for group in system.groups)


def _rule_bytes(rule: Rule, system: System, cells: Sequence[int]) -> int:
    search = _SEARCH_BYTES if len(cells) > 1 else _SEARCH_BYTES // 10
    curves = 3 * _matrices(system) + sum(64 * MOST_READINGS * g.unit.failed for g in system.groups)
    if isinstance(rule, AssumedLoadSharingRule):
        assumed = System(system.scenario, system.groups, rule.load_sharing)
        return max(solve_bytes(assumed), solve_bytes(system)) + 4 * system.states
    if isinstance(rule, OpportunisticThresholdRule):
        return _matrices(system) + max(search, _opportunistic_bytes(rule, system, cells))
    if isinstance(rule, AgeBasedRule):
        return curves + search + 120 * sum(map(_ages, system.lives()))
    if isinstance(rule, BlockRule) and rule.rule == "block" and system.load_sharing:
        matrix = 32 * min(MATRIX_STATES, 6 * system.states) ** 2
        sampled = 30 * SAMPLED_LIVES + (system.units + 1) * _matrices(system)
        return max(solve_bytes(system) + matrix, sampled)
    return search + (curves if isinstance(rule, BlockRule) else 0)


def _opportunistic_bytes(
    rule: OpportunisticThresholdRule, system: System, cells: Sequence[int]
) -> int:
    maps = [rule.threshold or {}, rule.opportunistic_threshold or {}]
    given = [tuple(levels.get(c.name) for levels in maps) for c in system.scenario.components]
    own = [(levels, index if None in levels else 0) for index, levels in enumerate(given)]
    for apart in (own, given):
        chain = at_full_load(system, cells, apart)
        if is_exact(chain, system):
            return max(solve_bytes(chain), solve_bytes(at_full_load(system, cells)))
    return max(_APART_BYTES, solve_bytes(system))


def _ages(life: float) -> int:
    """At most how many ages are tried: even a constant hazard leaves none after 30 lives."""
    oldest = int(40 * life) + 64
    doublings = (oldest // EVERY_PERIOD_UNTIL).bit_length()
    return min(oldest, EVERY_PERIOD_UNTIL) + doublings * EVERY_PERIOD_UNTIL // 2
