"""Warnings about an optimum that a reader would not expect, or that is less exact than usual."""

from collections.abc import Iterator

from engine.core.schema import ResultWarning
from engine.mdp.evaluation import LongRun
from engine.models.system import System

_COARSE = 0.01


def surprises(
    system: System, figures: LongRun, low: float, high: float, tolerance: float, error: float
) -> Iterator[ResultWarning]:
    """`low` and `high` bound the cost, and `error` is the lattice's."""
    yield from _units_given_up(system, figures)
    if error > _COARSE * high > 0:
        yield ResultWarning(
            code="coarse_lattice",
            message="Putting continuous wear on a lattice may have moved the cost rate by "
            f"{error / high:.1%}. Give more `cells`, if the memory limit allows.",
        )
    if low > 0 and high - low > tolerance * low:
        yield ResultWarning(
            code="tolerance_not_reached",
            message=f"Rounding stopped the bounds at a relative width of {(high - low) / low:.1e}, "
            "which is more than the tolerance. They still hold.",
        )


def _units_given_up(system: System, figures: LongRun) -> Iterator[ResultWarning]:
    if sum(figures.idle) == system.units:
        yield ResultWarning(
            code="system_abandoned",
            message="The cheapest policy abandons the system: in the long run it replaces nothing "
            "and pays `system_failure_cost` every period. Check that this cost is the whole loss "
            "from one period of downtime.",
        )
        return
    for group, idle in zip(system.groups, figures.idle, strict=True):
        if idle:
            names = " and ".join(repr(system.components[e].name) for e in group.entries)
            which = names if group.count == 1 else f"{idle} of the {group.count} units of {names}"
            yield ResultWarning(
                code="component_left_failed",
                message=f"In the long run the cheapest policy leaves {which} failed for ever: that "
                "much redundancy costs more to keep up than it saves. If it must be kept, raise "
                "`min_working` or `system_failure_cost`.",
            )
