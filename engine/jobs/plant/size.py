"""How large a plant's job is, worked out without building its tables."""

import math

from engine.jobs.kinds import PROCESS_MEMORY_MB, Size
from engine.jobs.plant.designs import Design, Plant, is_tied, period_work
from engine.jobs.plant.scenario import PlantScenario
from engine.mdp.duration import solve_seconds
from engine.mdp.layout import laid_out_states, lay_out
from engine.mdp.sizing import solve_bytes
from engine.simulation.forecast import UNIT_PERIODS_PER_SECOND

# Of one sweep over all units, and of all split systems' chances of being down.
MAX_SWEEP_WORK, MAX_RISK_WORK = 60_000_000, 400_000
# Seconds for a step of a simulation, for all the solves of a sweep's multiply-add, for building a
# group's arrays, and for a state of a plant that is solved as one.
_STEP, _SOLVES, _GROUP, _JOINT_STATE = 8e-8, 1.5e-6, 0.004, 2e-5
_TRIALS = 700
# Compiling the plant's kernels takes more than that of the others.
_COMPILER_MB = 150


def plant_size(scenario: PlantScenario) -> Size:
    plant, asked = Plant(scenario), scenario.simulate
    designs, split = plant.designs, plant.split
    as_one = plant.as_one() or []
    states = sum(map(_states, designs))
    if as_one:
        states = math.prod(_states(design) ** design.count for design in as_one)
    moves = sum(design.work * design.layers for design in split)
    # Only a tied system holds a matrix entry for each step of its sweep.
    entries = sum(design.work for design in designs if design.is_whole and is_tied(design.system))
    peak = 150 * moves + 60 * entries + 600 * states
    peak += 6000 * scenario.units + 40_000 * sum(len(design.system.groups) for design in split)
    peak += sum(_draw_bytes(design) for design in split)
    peak += solve_bytes(as_one[0].system) if as_one and plant.is_one_system else 0
    seconds = _seconds(plant, as_one)
    pointer, refusal = "/systems", _refusal(plant, moves)
    if asked:
        peak += 120 * asked.replications * (asked.step_count + 1)
        steps = asked.unit_periods(scenario.period, scenario.units)
        seconds += 2 * steps / UNIT_PERIODS_PER_SECOND
        if not refusal and (refusal := asked.refusal(scenario.period, scenario.units)):
            pointer = "/simulate"
    return Size(
        memory_mb=PROCESS_MEMORY_MB + _COMPILER_MB + (peak >> 20),
        states=states,
        pointer=pointer,
        remedy=_REMEDY * (pointer == "/systems"),
        refusal=refusal,
        seconds=0 if refusal else seconds,
    )


_REMEDY = (
    "To shrink it, give systems and components that are nearly alike as one entry with a `count`, "
    "use fewer levels or `cells`, or post the parts that are visited apart as jobs of their own."
)


def _states(design: Design) -> int:
    if design.is_whole:
        return laid_out_states(lay_out(design.system))
    return sum(group.unit.failed + 1 for group in design.system.groups)


def _draw_bytes(design: Design) -> int:
    """A lifetime is drawn from a table under each load, and two models may hold those."""
    system = design.system
    return (
        0
        if system.is_exact and system.is_steady
        else 50_000 * len(system.layers) * len(system.groups)
    )


def _refusal(plant: Plant, moves: int) -> str | None:
    if moves > MAX_SWEEP_WORK:
        return (
            f"The units of this plant have {moves:,} moves between their levels, and the limit is "
            f"{MAX_SWEEP_WORK:,}."
        )
    if (risk := sum(design.count * design.risk_work for design in plant.split)) > MAX_RISK_WORK:
        return (
            f"Its systems' units times their spare units come to {risk:,}, and the limit is "
            f"{MAX_RISK_WORK:,}."
        )
    return None


def _seconds(plant: Plant, as_one: list[Design]) -> float:
    """The planner's trials and prices take a fixed work, unless lives are too long for that."""
    if as_one and plant.is_one_system and as_one[0].system.is_exact and not plant.scenario.compare:
        return solve_seconds(as_one[0].system)
    designs, life, rules = plant.designs, plant.longest_life, len(plant.scenario.compare)
    by_events, by_periods = period_work(designs)
    is_exact = all(design.is_exact for design in designs)
    pricing = min(max(500 * life * (by_events if is_exact else 3 * by_periods), 4e6), 3e8)
    seconds = _STEP * pricing * (1 + rules / 2)
    if as_one and is_exact:
        states = math.prod(_states(design) ** design.count for design in as_one)
        seconds += _JOINT_STATE * states
        if not rules:
            return seconds
    has_risk = any(not (design.is_whole or all(design.critical)) for design in designs)
    trial = min(max(12 * life * by_events, 4e4), 1.5e6)
    seconds += _STEP * _TRIALS * trial * (3.5 if has_risk else 1)
    seconds += _SOLVES * sum(design.work for design in (*designs, *plant.split))
    return seconds + _GROUP * sum(len(design.system.groups) for design in designs)
