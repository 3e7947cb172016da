"""Chooses the lattices of measured wear and ages: what accuracy asks for, if size allows."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence

from engine.mdp.duration import solve_seconds
from engine.mdp.pace import Pace
from engine.mdp.sizing import sweep_work
from engine.models.aged_unit import AgedUnit
from engine.models.component import ReplacementComponent
from engine.models.system import System
from engine.models.wear.lifetime import Lifetime

_FEWEST_CELLS, _FAIR_CELLS, _GOOD_CELLS, _MOST_CELLS = 5, 30, 120, 960
# Multiply-adds in one sweep: what any default lattice may take, and what a fair one may.
_EASY_WORK, _HARD_WORK = 4e7, 3e9
_HARD_STATES, _HARD_SECONDS = 4_000_000, 20
_HASTE = 10
_USUAL_STEPS_PER_LIFE = 3


def on_lattice(
    system: System, is_one_of_many: bool = False, oldest: Sequence[float] = ()
) -> System:
    """The system with a lattice for each component. The `cells` that one gives are kept.

    One of many that are to be solved in turn gets less time. `oldest` is for `with_cells`.
    """
    wanted = [c.cells or _accurate_cells(system, c) for c in system.components]
    if not any(wanted):
        return system
    haste = _HASTE if is_one_of_many else 1

    def capped(most: int) -> System:
        pairs = zip(system.components, wanted, strict=True)
        return system.with_cells([c.cells or min(cells, most) for c, cells in pairs], oldest)

    def largest(low: int, high: int, fits: Callable[[System], bool]) -> int:
        sizes = range(high, low, -1)
        return max(low, high - bisect_left(sizes, True, key=lambda most: fits(capped(most))))

    def is_bearable(trial: System) -> bool:
        return (
            trial.states <= _HARD_STATES
            and _effort(trial) <= _HARD_WORK / haste**2
            and solve_seconds(trial) <= _HARD_SECONDS
        )

    if all(c.cells or cells <= 1 for c, cells in zip(system.components, wanted, strict=True)):
        return capped(1)
    most = largest(_FEWEST_CELLS, _MOST_CELLS, lambda s: _effort(s) <= _EASY_WORK / haste)
    return capped(largest(most, _FAIR_CELLS, is_bearable))


def _effort(system: System) -> float:
    """The work of a sweep, weighted where many more sweeps than usual are needed."""
    aged = [group.unit for group in system.groups if isinstance(group.unit, AgedUnit)]
    if not (aged or system.reacts) or system.states > _HARD_STATES * 10**6:
        return sweep_work(system)
    pace = Pace.of(system)
    steps_per_life = 1 if pace.gauss_seidel else pace.longest_life / pace.uniformisation
    return sweep_work(system) * max(steps_per_life / _USUAL_STEPS_PER_LIFE, 1)


def check_lattices(system: System) -> tuple[bool, list[System]]:
    """Whether the two lattices that check the system's are finer, and those, the nearer first.

    Coarser ones cost little, but say little about a lattice that is itself coarse.
    """
    rough = [unit.failed for unit in system.entry_units if not unit.is_exact]

    def scaled(factor: float) -> System:
        units = system.entry_units
        oldest = [unit.oldest if isinstance(unit, AgedUnit) else math.inf for unit in units]
        return system.with_cells(
            [math.ceil(u.failed * (1 if u.is_exact else factor)) for u in units], oldest
        )

    if 4 * max(rough) <= _MOST_CELLS and min(rough) < _FAIR_CELLS:
        finer = [scaled(2), scaled(4)]
        if sweep_work(finer[-1]) <= _EASY_WORK / 4:
            return True, finer
    return False, [scaled(1 / 2), scaled(1 / 4)]


def with_fine_ages(system: System) -> System:
    """For pricing each unit alone, which can afford ages that are all but exact."""
    units = system.entry_units
    if not any(isinstance(unit, AgedUnit) for unit in units):
        return system
    return system.with_cells([max(u.failed, _MOST_CELLS * isinstance(u, AgedUnit)) for u in units])


def _accurate_cells(system: System, component: ReplacementComponent) -> int:
    wear, exposure = component.degradation, system.exposure(system.units)
    if isinstance(wear, Lifetime):
        return AgedUnit.wanted_cells(wear, exposure, system.is_steady)
    if not component.is_measured:
        return 0
    cells = wear.accurate_cells(exposure, component.span)
    # Rounding up to a few fixed sizes keeps the choice the same in any unit of measure.
    return next((size for size in (_GOOD_CELLS, 240, 480) if cells <= size * 1.01), _MOST_CELLS)
