"""A power law with a random initial offset, as a weighted set of power laws without one.

Levels are shares of the span from `initial` to the failure level. A unit that starts at offset o
lives (1 - o)^(1 / exponent) times as long as one that starts at 0.
"""

import math

import numpy as np

from engine.core.arrays import Array
from engine.core.jitable import jitable
from engine.jobs.program.kernels.lifetime import between, density, tails
from engine.jobs.program.kernels.quadrature import NODES_5, WEIGHTS_5
from engine.models.distributions.law import Law

# The cost has a corner for each down (see `power_law`). Later ones are too slight for a panel each.
_LAST_CORNER = 400.0


@jitable
def offset_rule(
    offset: Law, life: Law, exponent: float, start: float, end: float, gap: float
) -> Array:
    """Rows of (end - o, probability) that integrate over the offsets o from `start` to `end`.

    The integrand is a function of the passage time to `end`. With a control limit there, `gap`
    below the failure level, panels also end where the cost has a corner.
    """
    rule = np.empty((200, 2))
    size = 0
    rate_width = life.width * exponent
    failed, working = tails(offset, start)
    beyond = tails(offset, end)[1]
    left = start
    while left < end and (working - beyond > 1e-14 or left == 0):
        room = end - left
        if left == 0:
            right = 1e-7 * min(rate_width, 1.0) * end
        else:
            # A step may be longer where the offset is improbable or too small to matter...
            outside = max(abs(math.log(left) - offset.centre) - 2 * offset.width, 0.0)
            slight = max(math.log(min(rate_width, 1.0) * end / left), 0.0)
            right = left * math.exp(min(0.8 * offset.width + 0.2 * outside, 0.5 + 0.25 * slight))
            # ...or where few units are left, or all of them pass `end` within one interval.
            loose = (working - beyond) ** -0.1
            brief = max(-exponent * life.centre - math.log(room) - 3 * rate_width, 0.0)
            shrink = min(0.6 * rate_width * loose + 0.2 * brief, 0.5 * loose)
            right = min(right, end - room * math.exp(-shrink))
        if gap > 0:
            number = np.ceil(1 / math.expm1(math.log1p(gap / room) / exponent) - 1e-6) - 1
            corner = min(number, _LAST_CORNER)
            if corner >= 1:
                right = min(right, end - gap / math.expm1(exponent * math.log1p(1 / corner)))
        right = max(right, left * (1 + 1e-13))
        if end - right < 1e-11 * end:
            right = end
        failed_next, working_next = tails(offset, right)
        mass = between((failed, working), (failed_next, working_next))
        if mass > 1e-17:
            if size == len(rule):
                rule = _doubled(rule)
            total = 0.0
            for j in range(5):
                at = left + (right - left) * NODES_5[j]
                rule[size + j, 0] = end - at
                rule[size + j, 1] = WEIGHTS_5[j] * (density(offset, at) / at + 1e-200)
                total += rule[size + j, 1]
            # Each panel gets its exact mass, so that only the integrand's slope adds error.
            for j in range(5):
                rule[size + j, 1] *= mass / total
            size += 5
        left, failed, working = right, failed_next, working_next
    return rule[:size]


@jitable
def _doubled(rule: Array) -> Array:
    larger = np.empty((2 * len(rule), 2))
    for i in range(len(rule)):
        larger[i, 0], larger[i, 1] = rule[i, 0], rule[i, 1]
    return larger
