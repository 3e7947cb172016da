"""Whether an asset's failures come faster or slower as it ages, and which model that calls for.

If every repair renews an asset, each order of its completed times between failures is equally
likely, whatever their distribution and however the assets differ. So the test correlates those
times with their place in the order, within each spell, against the variance over all orders.

A fleet in which few assets fail twice gives that test almost nothing. There the Laplace test is
used, provided that the times look exponential, as it assumes. It too takes each spell's number of
failures as given, so assets may differ.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.jobs.fitting.histories import Spells
from engine.jobs.fitting.result import Trend
from engine.jobs.fitting.sums import totals

_LEVEL = 0.05
_FEW_REPEATS = 30


class TrendTest(NamedTuple):
    direction: Trend
    p_value: float | None
    """None if there is nothing to test."""
    weak: bool
    """Whether too few failures follow another to tell ageing of the asset from that of a part."""


def _order_score(spells: Spells) -> tuple[float | None, int]:
    """A standard normal score, high if later times are shorter, and its degrees of freedom."""
    timed = spells.gap > 0
    spell, gap = np.unique(spells.spell[timed], return_inverse=True)[1], spells.gap[timed]
    sizes = np.bincount(spell)
    # Under a power law the mean time changes with the logarithm of its place.
    place = np.log(np.arange(gap.size) - (np.cumsum(sizes) - sizes)[spell] + 1)
    place -= (totals(spell, place) / sizes)[spell]
    # The root keeps one long time from deciding the test.
    excess = np.sqrt(gap / (totals(spell, gap) / sizes)[spell])
    excess -= (totals(spell, excess) / sizes)[spell]
    variance = totals(spell, place**2) @ (totals(spell, excess**2) / np.maximum(sizes - 1, 1))
    score = -(place @ excess) / math.sqrt(variance) if variance > 1e-12 else None
    return score, gap.size - sizes.size


def _laplace_score(spells: Spells) -> float:
    apart = spells.gap != 0
    start, end = (ends[spells.spell[apart]] for ends in (spells.start, spells.end))
    shares = (spells.age[apart] - start) / (end - start)
    return float((shares - 0.5).sum() * math.sqrt(12 / shares.size))


def find_trend(spells: Spells, may_be_poisson: Callable[[], bool]) -> TrendTest:
    score, repeats = _order_score(spells)
    weak = repeats < _FEW_REPEATS
    laplace = weak and spells.age.size < 2 * spells.end.size and may_be_poisson()
    if laplace:
        score = _laplace_score(spells)
    if score is None:
        return TrendTest("none", None, weak)
    p_value = 2 * float(special.ndtr(-abs(score)))
    if p_value >= _LEVEL:
        return TrendTest("none", p_value, weak)
    return TrendTest("rising" if score > 0 else "falling", p_value, weak=laplace)


def advice(trend: TrendTest, has_lives: bool, has_repairs: bool) -> tuple[str | None, str]:
    """The field of the result to use, and the same in words."""
    if trend.direction != "none":
        pace = "more" if trend.direction == "rising" else "less"
        seen = f"Failures come {pace} often as an asset ages, so a repair does not leave it as new."
        if not has_repairs:
            return None, (
                f"{seen} The times between failures give only an average over these records. "
                "Give ages from new to fit the power-law process."
            )
        use, words = "repairs", f"{seen} Use the power-law process, not the times between failures."
    elif has_lives:
        use = "fits"
        seen = "No trend shows" if trend.p_value is not None else "No trend can be tested for"
        words = f"{seen} in how often an asset fails. Use the times between failures"
        words += ", not the power-law process." if has_repairs else "."
    else:
        return "repairs", "No time between failures could be fitted. Use the power-law process."
    if trend.weak and has_lives and has_repairs:
        words += (
            " Too few failures follow another to be sure, so let the work decide if you know it: "
            "the times between failures suit a repair that replaces all that wears, and the "
            "power-law process one that mends a small part."
        )
    return use, words
