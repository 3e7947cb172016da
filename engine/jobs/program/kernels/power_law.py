"""A control limit on a power law (Zhu, Peng and van Houtum 2015, examples 1 and 2).

Levels are shares of the span from new to failed: the limit is at `share`, `gap` below failure. A
unit fails at r times the age at which it passes the limit. So one that is below the limit at down
k can fail before the next only if r k < k + 1, and the cost has a corner wherever a k joins those.
"""

import math

import numpy as np

from engine.core.jitable import jitable
from engine.jobs.program.kernels.laws import ABSENT
from engine.jobs.program.kernels.lifetime import failure_between, mean_wait, stretched, tails
from engine.jobs.program.kernels.offset import offset_rule
from engine.jobs.program.kernels.quadrature import block_length, block_rule
from engine.models.distributions.law import Law


@jitable
def _without_offset(life: Law, log_ratio: float) -> tuple[float, float, float]:
    passage = stretched(life, -log_ratio)
    wait = mean_wait(passage)
    downs = max(math.exp(passage.log_mean) + wait, 1.0)
    if log_ratio == 0:
        return downs, 1.0, wait
    lead = math.expm1(min(log_ratio, 1.0))
    end = np.ceil(1 / lead)
    # Downs long before the first failure add nothing, but a rare one may be what decides.
    first = 2 * life.earliest - life.centre
    down = np.floor(math.exp(first)) if first > 0 else 0.0
    failed = overrun = 0.0
    while down < end:
        length = min(block_length(down, life.width, life.centre, life.centre), end - down)
        count, offsets, weights = block_rule(length)
        chance = 0.0
        for j in range(count):
            k = down + offsets[j]
            chance, time = failure_between(life, k + k * lead, k + 1)
            failed += weights[j] * chance
            overrun += weights[j] * time
        down += length
        if chance < 1e-13 and down > downs and tails(life, down)[1] < 1e-13:
            break
    return downs, failed, overrun


@jitable
def power_law_cycle(
    life: Law, offset: Law, exponent: float, share: float, gap: float
) -> tuple[float, float, float]:
    """A cycle's mean downs, chance of failure, and mean time spent failed."""
    if offset.family == ABSENT:
        return _without_offset(life, math.log1p(gap / share) / exponent)
    # A unit that starts past the limit lasts one down, and one past the failure level is failed.
    downs = tails(offset, share)[1]
    failed = overrun = tails(offset, 1.0)[1]
    rule = offset_rule(offset, life, exponent, 0.0, share, gap)
    for i in range(len(rule)):
        room, weight = rule[i, 0], rule[i, 1]
        shorter = stretched(life, math.log(room + gap) / exponent)
        cycle = _without_offset(shorter, math.log1p(gap / room) / exponent)
        downs += weight * cycle[0]
        failed += weight * cycle[1]
        overrun += weight * cycle[2]
    rule = offset_rule(offset, life, exponent, share, 1.0, 0.0)
    for i in range(len(rule)):
        chance, time = failure_between(stretched(life, math.log(rule[i, 0]) / exponent), 0.0, 1.0)
        failed += rule[i, 1] * chance
        overrun += rule[i, 1] * time
    return downs, failed if gap > 0 else 1.0, overrun
