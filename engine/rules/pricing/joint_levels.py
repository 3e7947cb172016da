"""Thresholds on the joint chain, from the user's levels to the figures."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from engine.core.progress import Advance, stage
from engine.models.system import System
from engine.models.wear.inspected import Level
from engine.rules.pricing.figures import Figures
from engine.rules.pricing.lattice_levels import blend, lattice_level, lie_between, place, user_level
from engine.rules.pricing.opportunistic_search import LevelChoices, OpportunisticSearch


class PricedLevels(NamedTuple):
    uppers: list[Level]
    lowers: list[Level]
    figures: Figures
    proven: bool


def price_levels(
    system: System, uppers: list[Any], lowers: list[Any] | None, tolerance: float, advance: Advance
) -> PricedLevels:
    """For each entry, the level that calls a visit and the one that is replaced during any.

    Those that are None are searched for. Without `lowers`, the two are the same.
    """
    is_tied = lowers is None or (system.units == 1 and system.reacts and lowers[0] is None)
    units, uppers, lowers = system.entry_units, list(uppers), list(lowers or uppers)
    given = uppers + lowers
    choices = [
        LevelChoices.of(unit.failed, *(x if x is None else lattice_level(unit, x) for x in pair))
        for unit, *pair in zip(units, uppers, lowers, strict=True)
    ]
    if is_tied:
        choices = [LevelChoices(entry.upper, entry.upper, is_tied) for entry in choices]
    twice = [*units, *units]
    must_blend = lie_between(
        [place(u, x) for u, x in zip(twice, given, strict=True) if x is not None]
    )
    # The share of the time that goes on the search, before any blending.
    searching = (0.7 if None in given else 0.0) if must_blend else 1.0
    search = OpportunisticSearch(system, choices, tolerance, stage(advance, 0, searching))
    found, figures, proven = search.cheapest()
    for index, (unit, (upper, lower)) in enumerate(zip(units, found, strict=True)):
        high, low = user_level(unit, upper, uppers[index]), user_level(unit, lower, lowers[index])
        # Within one cell a given level may lie on either side of the cell's edge.
        if unit.component.worn(low) > unit.component.worn(high):
            low = high = low if uppers[index] is None else high
        uppers[index], lowers[index] = high, low

    def at(levels: Sequence[int], advance: Advance) -> Figures:
        pairs = zip(levels[: len(units)], levels[len(units) :], strict=True)
        return search.price(tuple(pairs), advance)

    if must_blend:
        places = list(map(place, twice, uppers + lowers))
        figures, proven = blend(places, at, stage(advance, searching, 1)), False
    return PricedLevels(uppers, lowers, figures, proven)
