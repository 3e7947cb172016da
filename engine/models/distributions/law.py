"""The law of a time to failure, as the few numbers that a program's kernels work from.

T = exp(location + power × Z), where Z follows a standard law of its `LawFamily`. Scaling T or
raising it to a power changes only those two numbers, so a family serves in any time unit, and also
for the passage time of a power law whose rate it describes.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from engine.core.errors import invalid
from engine.core.jitable import jitable

# A probability that no sum here can tell from 0, and its distance in standard deviations.
NEGLIGIBLE = 1e-18
NEGLIGIBLE_SCORE = 8.8
WIDEST = 0.5
# The cumulative hazard stops here, so that costs stay finite. No answer comes near it.
LARGEST_HAZARD = 1e150
_LOG_LONGEST_LIFE = math.log(1e40)


class Law(NamedTuple):
    family: Any
    """Its `LawFamily`; within a kernel, that family's number."""
    location: float
    power: float
    shape: float
    constant: float
    """Any number that the family would rather compute once."""
    log_mean: float
    centre: float
    """The log time around which the survival function falls."""
    width: float
    """The span of log time over which it changes, at most `WIDEST`. It sets every step size."""
    earliest: float
    """The log time before which failure is negligible."""

    def require_sane_life(self, field: str) -> None:
        for name, log_time in (("mean", self.log_mean), ("typical", self.centre)):
            if abs(log_time) > _LOG_LONGEST_LIFE:
                raise invalid(
                    f"gives a {name} life of about 1e{log_time / math.log(10):.0f} time units, "
                    "outside 1e-40 to 1e40: check its parameters and their units",
                    field,
                )


def unknown(law: Law, z: float) -> float:
    return math.nan


@jitable
def slow_reach(law: Law, score: float) -> float:
    """The `reach` of a cumulative hazard that grows no faster than time itself."""
    return law.width * (1.5 + 0.3 * max(score - 6, 0.0))


class LawFamily(NamedTuple):
    """Functions of a `Law` and a value z of its Z. numba compiles them, so they take no arrays.

    Each pair sums to 1, and its smaller member keeps its relative accuracy. A passage time of wear
    needs only the first three.
    """

    tails: Callable[[Law, float], tuple[float, float]]
    """P(Z <= z) and P(Z > z)."""
    mean_shares: Callable[[Law, float], tuple[float, float]]
    """The shares of E[T] that come from Z <= z and from Z > z."""
    density: Callable[[Law, float], float]
    """The density of Z."""
    cumulative_hazard: Callable[[Law, float], float] = unknown
    """-log P(Z > z), also where that chance underflows. It may stop at `LARGEST_HAZARD`."""
    reach: Callable[[Law, float], float] = slow_reach
    """The log time that eight Gauss nodes can span in an integral of the cumulative hazard, back
    from so many widths past the centre."""
