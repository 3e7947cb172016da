"""A period with the moment of each failure. The `process` is a `TrueProcess`."""

import math
from typing import Any

from engine.core.arrays import Array
from engine.core.compiled import inlined
from engine.core.jitable import switch
from engine.models.wear import INSPECTED_WEARS
from engine.simulation.events import Fleet, Units, set_wear

draw = switch([wear.draw for wear in INSPECTED_WEARS])
_draw_part = switch([wear.draw_part for wear in INSPECTED_WEARS])


@inlined
def parameters_of(process: Any, group: int, lost: int) -> Array:
    """Those of a group's draws while `lost` units have failed."""
    groups, first = len(process.kind), process.first_parameter
    # The layer is the number of units failed, or the last one that there is.
    at = group + min(groups * lost, len(first) - 1 - groups)
    return process.parameters[first[at] : first[at + 1]]


@inlined
def timed_period(process: Any, fleet: Fleet, units: Units) -> float:
    """Wear the units on, and give the share of the period gone by when the system went down.

    That is infinite if it did not. Where failures are noticed, the period ends there.
    """
    count, lost, now = len(units.worn), int(units.failed.sum()), 0.0
    worn, fails_after = process.room[:count], process.room[count:]
    went_down = 0.0 if fleet.diagram.is_down(units.failed, units.blocks) else math.inf
    while True:
        _draw_rest(process, fleet, units, lost, 1 - now, False)
        first = fails_after.argmin()
        lasted = fails_after[first]
        if lasted == math.inf or not (process.has_duty or fleet.is_noticed):
            break
        # The others are drawn again as far as that failure, which they are known to outlast.
        set_wear(fleet, units, first, worn[first])
        _draw_rest(process, fleet, units, lost, lasted, True)
        _keep(fleet, units, worn)
        now, lost = now + lasted, lost + process.has_duty
        if went_down == math.inf and fleet.diagram.is_down(units.failed, units.blocks):
            went_down = now
            if fleet.is_noticed:
                return now
    while went_down == math.inf and lasted < math.inf:
        units.failed[first], fails_after[first] = True, math.inf
        if fleet.diagram.is_down(units.failed, units.blocks):
            went_down = lasted
        first = fails_after.argmin()
        lasted = fails_after[first]
    _keep(fleet, units, worn)
    return went_down


@inlined
def _draw_rest(
    process: Any, fleet: Fleet, units: Units, lost: int, share: float, survive: bool
) -> None:
    """Put in the room each unit's wear a `share` of a period on, and then its time to failure."""
    count, random = len(units.worn), process.random
    for group in range(len(process.kind)):
        kind, parameters = process.kind[group], parameters_of(process, group, lost)
        for unit in range(fleet.first_unit[group], fleet.first_unit[group + 1]):
            before, span = units.worn[unit], fleet.span[unit]
            worn, lasted = before, math.inf
            while not units.failed[unit]:
                if process.is_rate[group]:
                    worn, lasted = _draw_part(kind, parameters, before, span, share, random)
                else:
                    worn = draw(kind, parameters, before, random)
                    lasted = random.random() if worn >= span else math.inf
                if lasted == math.inf or not survive:
                    break
            process.room[unit], process.room[count + unit] = worn, lasted


@inlined
def _keep(fleet: Fleet, units: Units, worn: Array) -> None:
    for unit in range(len(worn)):
        set_wear(fleet, units, unit, worn[unit])
