"""Warnings about an optimum that a reader would not expect, or that is less exact than usual."""

from engine.core.schema import ResultWarning
from engine.mdp.evaluation import LongRun
from engine.models.system import System

_COARSE = 0.01


def surprises(
    system: System,
    figures: LongRun,
    bounds: tuple[float, float],
    tolerance: float,
    lattice_error: float,
) -> list[ResultWarning]:
    found = _units_given_up(system, figures)
    low, high = bounds
    if lattice_error > _COARSE * high > 0:
        message = (
            f"Putting continuous wear on a lattice may have moved the cost rate by "
            f"{lattice_error / high:.1%}. Give more `cells`, if the memory limit allows."
        )
        found.append(ResultWarning(code="coarse_lattice", message=message))
    if low > 0 and high - low > tolerance * low:
        message = (
            f"Rounding stopped the bounds at a relative width of {(high - low) / low:.1e}, "
            "which is more than the tolerance. They still hold."
        )
        found.append(ResultWarning(code="tolerance_not_reached", message=message))
    return found


def _units_given_up(system: System, figures: LongRun) -> list[ResultWarning]:
    if sum(figures.idle) == system.units:
        message = (
            "The cheapest policy abandons the system: in the long run it replaces nothing and "
            "pays `system_failure_cost` every period. Check that this cost is the whole loss "
            "from one period of downtime."
        )
        return [ResultWarning(code="system_abandoned", message=message)]
    found = []
    for group, idle in zip(system.groups, figures.idle, strict=True):
        if idle:
            names = " and ".join(repr(system.components[e].name) for e in group.entries)
            which = names if group.count == 1 else f"{idle} of the {group.count} units of {names}"
            message = (
                f"In the long run the cheapest policy leaves {which} failed for ever: that much "
                "redundancy costs more to keep up than it saves. If it must be kept, raise "
                "`min_working` or `system_failure_cost`."
            )
            found.append(ResultWarning(code="component_left_failed", message=message))
    return found
