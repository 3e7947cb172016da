"""The delay-time model: a defect after an exponential time X, and a failure Z after that.

With λ the defect rate, each figure at time t is an integral of λ exp(-λ(t - z)) g(z) over the
defect's age z from 0 to t. So it decays from an earlier time and gains only the ages in between.
"""

import math

from engine.core.jitable import jitable
from engine.jobs.program.kernels.lifetime import cumulative_hazard, next_repairs, reach
from engine.jobs.program.kernels.quadrature import NODES_8, WEIGHTS_8
from engine.models.distributions.law import Law


@jitable
def _reach(delay: Law, age: float) -> float:
    """How far below `age` one panel may go, as the log of a ratio, for the delay's sake."""
    score = (math.log(age) - delay.centre) / delay.width
    if score < 0:
        return delay.width * (1.5 - 0.4 * score)
    return reach(delay.family, delay, score)


@jitable
def _panel_end(delay: Law, rate: float, end: float, near: float) -> float:
    """Where a panel that starts `near` before `end` stops, also counted back from `end`.

    Counting back keeps the digits of a very short time to defect. Panels lengthen as their weight
    falls.
    """
    age = end - near
    depth = math.log(end / age)
    own = age * -math.expm1(-min(_reach(delay, age), 1 + 0.3 * depth)) if depth < 23 else end
    a_down_later = (age + 1) * -math.expm1(-_reach(delay, age + 1))
    return near + max(min(own, a_down_later, 4 / rate + near / 2), 1e-14 * near)


@jitable
def gains(delay: Law, rate: float, start: float, end: float) -> tuple[float, float, float]:
    """What the ages from `start` to `end` add, at time `end`, to the chance of having failed, the
    chance of a defect that has not failed, and the repairs of that defect in the next interval."""
    failed = defective = repairs = 0.0
    near = 0.0
    while near < end - start and rate * near < 750:
        far = min(_panel_end(delay, rate, end, near), end - start)
        for j in range(8):
            since = near + (far - near) * NODES_8[j]
            weight = (far - near) * WEIGHTS_8[j] * rate * math.exp(-rate * since)
            so_far = cumulative_hazard(delay, end - since)
            lost = -math.expm1(-so_far)
            failed += weight * lost
            defective += weight * (1 - lost if lost < 0.5 else math.exp(-so_far))
            repairs += weight * next_repairs(delay, end - since, so_far)
        near = far
    return failed, defective, repairs


@jitable
def first_repairs(delay: Law, rate: float) -> float:
    """The expected repairs within one interval of a unit that starts it without a defect."""
    total = near = 0.0
    while near < 1:
        # The integrand only falls from here on.
        integrand = rate * math.exp(-rate * near) * cumulative_hazard(delay, 1 - near)
        if integrand * (1 - near) <= 1e-13 * total:
            break
        far = min(_panel_end(delay, rate, 1.0, near), 1.0)
        for j in range(8):
            since = near + (far - near) * NODES_8[j]
            weight = (far - near) * WEIGHTS_8[j] * rate * math.exp(-rate * since)
            total += weight * cumulative_hazard(delay, 1 - since)
        near = far
    return total
