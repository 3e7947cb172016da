"""One asset with no budget and no end, which sets what is due and what the horizon charges.

With h(s) its value in state s less that of a new one, and g the steady cost of a period,

    keep(s) = fail(s) × ratio − g + β Σ P(s, s') h(s'),    h(s) = min(planned, keep(s)),

and g is such that keep(new) = 0. The same equations hold with and without discounting. The *gain*
from replacing is keep(s) − planned.
"""

import numpy as np

from engine.core.arrays import Array, Integers
from engine.core.compiled import kernel
from engine.jobs.renewal_plan.kernels.chains import AgeLines, LevelChain

_MOST_ROUNDS = 200


@kernel
def settle_levels(
    chain: LevelChain,
    periods: Array,
    leaving: Array,
    planned: Array,
    ratio: Array,
    steady: Array,
    gains: Array,
) -> None:
    """Policy iteration for each cohort, which fills its `steady` cost and its row of `gains`.

    The moves are discounted. `periods` is the time of each level's step, and `leaving` is 1 less
    its move to itself.
    """
    fail, first_move, nearest, moves = chain
    value, time = np.zeros(len(fail)), np.zeros(len(fail))
    for cohort in range(len(ratio)):
        cost = 0.0
        for turn in range(_MOST_ROUNDS):
            for level in range(len(fail) - 1, -1, -1):
                keep, lasts = fail[level] * ratio[cohort] - cost * periods[level], periods[level]
                for move in range(first_move[level], first_move[level + 1]):
                    later = nearest[level] + move - first_move[level]
                    if later != level:
                        keep += moves[move] * value[later]
                        lasts += moves[move] * time[later]
                is_kept = level == 0 or keep <= planned[cohort] * leaving[level]
                value[level] = keep / leaving[level] if is_kept else planned[cohort]
                time[level] = lasts / leaving[level] if is_kept else 0.0
                if level < gains.shape[1]:
                    staying = (1 - leaving[level]) * value[level]
                    gains[cohort, level] = keep + staying - planned[cohort]
            change = value[0] / time[0]
            if turn > 0 and change >= -1e-14 * cost:
                break
            cost += change
        steady[cohort], gains[cohort, 0] = cost, -planned[cohort]


@kernel
def settle_ages(
    lines: AgeLines, line: Integers, planned: Array, ratio: Array, steady: Array, gains: Array
) -> None:
    """Fill each row of `gains`, along the ages of its `line`."""
    for track in range(len(line)):
        at, value = line[track], 0.0
        for stride in range(lines.fail.shape[1] - 1, -1, -1):
            keep = lines.fail[at, stride] * ratio[track] - steady[track] * lines.periods[at, stride]
            keep += lines.survive[at, stride] * value
            value = min(keep, planned[track])
            if stride < gains.shape[1]:
                gains[track, stride] = keep - planned[track]
