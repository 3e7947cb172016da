"""How a plant's units wear and fail, as the arrays that its simulators read."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from engine.core.arrays import Array
from engine.jobs.plant.kernels.by_events import UnitMoves
from engine.jobs.plant.kernels.by_periods import TrueProcesses
from engine.jobs.plant.kernels.runs import FailureChances
from engine.jobs.plant.parts import Heartbeat, moves_of, offsets
from engine.jobs.plant.tables import Numbering
from engine.models.system import System
from engine.models.unit import Unit
from engine.simulation.true_process import TrueProcess

# Rows of failure chances for the true process, and the range of one unit's cells there.
_FINE_ROWS, _FINE_CELLS, _FINEST_CELLS = 300_000, 1024, 4096
_SHARES, _WEIGHTS = special.roots_sh_legendre(12)


def failing(unit: Unit, exposure: float) -> Array:
    """By level, the chances of being failed at each moment of a period, and last at its end."""
    chances = np.ones((unit.failed + 1, len(_SHARES) + 1))
    chances[:-1] = unit.failure_chances(exposure, np.append(_SHARES, 1)).T
    return chances


def series_loss(system: System, chances: Array) -> Array:
    """A period's loss, if the system is down whenever a unit with these `failing` chances is."""
    time_down = chances[:, :-1] @ _WEIGHTS
    return system.system_failure_cost * chances[:, -1] + system.downtime_cost * time_down


def lattice_chances(numbering: Numbering, beat: Heartbeat) -> FailureChances:
    return _chances(numbering, [design.system for design in numbering.designs], beat)


def no_chances(numbering: Numbering) -> FailureChances:
    return _chances(numbering, [None] * len(numbering.designs), lambda: None)


def fine_chances(numbering: Numbering, beat: Heartbeat) -> FailureChances:
    """On lattices so fine that the place within a cell makes no difference.

    A plant with too many different units for that has enough failures to count them as they fall.
    """
    systems = [
        None if design.system.load.duty or design.layer_step > 1 else design.system
        for design in numbering.designs
    ]
    units = sum(len(s.layers) * len(s.groups) for s in systems if s and not s.is_exact)
    cells = min(_FINE_ROWS // max(units, 1), _FINEST_CELLS)
    for number, system in enumerate(systems):
        if system and not system.is_exact:
            fine = system.with_cells([cells] * len(system.components))
            systems[number] = fine if cells >= _FINE_CELLS else None
    return _chances(numbering, systems, beat)


def _chances(
    numbering: Numbering, systems: Sequence[System | None], beat: Heartbeat
) -> FailureChances:
    """For each design, on the lattices of its item of `systems`. One that has none gets no rows."""
    blocks, sizes, units, layers = [np.empty((0, len(_SHARES) + 1))], [], [], []
    for design, system in zip(numbering.designs, systems, strict=True):
        loads = system.layers[:: design.layer_step] if system else range(0)
        layers.append(len(loads))
        for group in design.system.groups:
            unit = (system or design.system).entry_units[group.entries[0]]
            blocks += [failing(unit, design.system.exposure(working)) for working in loads]
            sizes.append(len(loads) * (unit.failed + 1))
            units.append(unit)
            beat()
    return FailureChances(
        numbering.by_system(layers),
        numbering.by_system([design.layer_step for design in numbering.designs]),
        numbering.of_units(offsets(sizes)[:-1]),
        numbering.of_units([unit.failed for unit in units]),
        numbering.of_units([float(unit.spacing) for unit in units]),
        numbering.of_units([unit.shift for unit in units]),
        np.concatenate(blocks),
        _WEIGHTS.cumsum(),
    )


def unit_moves(numbering: Numbering, beat: Heartbeat) -> UnitMoves:
    """Under a duty the load is fixed for the period, which is near enough for tuning."""
    matrices = []
    for design in numbering.designs:
        system, loads = design.system, design.system.layers[:: design.layer_step]
        for group in system.groups:
            matrices += [moves_of(system.transition(group, working)) for working in loads]
            beat()
    counts = np.concatenate([np.diff(matrix.indptr) for matrix in matrices])
    first_move, row = offsets(counts), np.repeat(np.arange(len(counts)), counts)
    target = np.concatenate([matrix.indices for matrix in matrices], dtype=np.int64)
    chance = np.concatenate([matrix.data for matrix in matrices])
    leaving = np.bincount(row, chance, len(counts)).astype(float)
    shares = np.cumsum(chance / leaving[row])
    up_to = shares - np.append(0, shares)[first_move[row]]
    up_to[first_move[1:][counts > 0] - 1] = 1
    per_log = 1 / np.log1p(-np.clip(leaving, 1e-300, 1 - 1e-16))
    return UnitMoves(leaving, per_log, first_move, target, chance, up_to)


def true_processes(numbering: Numbering, beat: Heartbeat) -> TrueProcesses:
    own = []
    for design in numbering.designs:
        own.append(TrueProcess.of(design.system))
        beat()
    starts = offsets([len(process.parameters) for process in own])
    kinds = [process.kind for process in own]
    firsts = [process.first_parameter + at for process, at in zip(own, starts, strict=False)]
    units = [offsets(design.system.counts) for design in numbering.designs]
    edges = [offsets(list(map(len, each))) for each in (kinds, firsts, units)]
    places = np.column_stack([ends for each in edges for ends in (each[:-1], each[1:])])
    return TrueProcesses(
        np.concatenate(kinds),
        np.concatenate([process.is_rate for process in own]),
        np.concatenate([process.parameters for process in own]),
        np.concatenate(firsts),
        np.concatenate(units).astype(np.uint32),
        numbering.by_system(places),
        numbering.by_system([process.has_duty for process in own]),
    )
