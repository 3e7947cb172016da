"""Chooses the lattice of measured wear: the cells that accuracy asks for, if size allows."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

from engine.mdp.sizing import sweep_work
from engine.models.component import ReplacementComponent
from engine.models.system import System

_FEWEST_CELLS, _FAIR_CELLS, _GOOD_CELLS, _MOST_CELLS = 5, 30, 120, 960
# Multiply-adds in one sweep: what any default lattice may take, and what a fair one may.
_EASY_WORK, _HARD_WORK = 4e7, 3e9
_HARD_STATES = 4_000_000


def on_lattice(system: System) -> System:
    """The system with `cells` for each component. Those that a component gives are kept."""
    wanted = [c.cells or _accurate_cells(system, c) for c in system.components]

    def capped(most: int) -> System:
        pairs = zip(system.components, wanted, strict=True)
        return replace(system, cells=[c.cells or min(cells, most) for c, cells in pairs])

    def largest(low: int, high: int, fits: Callable[[System], bool]) -> int:
        sizes = range(high, low, -1)
        return max(low, high - bisect_left(sizes, True, key=lambda most: fits(capped(most))))

    def is_bearable(trial: System) -> bool:
        return trial.states <= _HARD_STATES and sweep_work(trial) <= _HARD_WORK

    if capped(0).cells == wanted:
        return capped(0)
    most = largest(_FEWEST_CELLS, _MOST_CELLS, lambda s: sweep_work(s) <= _EASY_WORK)
    return capped(largest(most, _FAIR_CELLS, is_bearable))


def check_lattices(system: System) -> tuple[bool, list[System]]:
    """Whether the two lattices that check the system's are finer, and those, the nearer first.

    Coarser ones cost little, but say little about a lattice that is itself coarse.
    """
    cells = system.cells
    if 4 * max(cells) <= _MOST_CELLS and min(filter(None, cells)) < _FAIR_CELLS:
        finer = [replace(system, cells=[factor * n for n in cells]) for factor in (2, 4)]
        if sweep_work(finer[-1]) <= _EASY_WORK / 4:
            return True, finer
    return False, [replace(system, cells=[-(-n // factor) for n in cells]) for factor in (2, 4)]


def _accurate_cells(system: System, component: ReplacementComponent) -> int:
    if not component.is_measured:
        return 0
    cells = component.degradation.accurate_cells(system.exposure(system.units), component.span)
    # Rounding up to a few fixed sizes keeps the choice the same in any unit of measure.
    return next((size for size in (_GOOD_CELLS, 240, 480) if cells <= size * 1.01), _MOST_CELLS)
