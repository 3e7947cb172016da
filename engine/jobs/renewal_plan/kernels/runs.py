"""Runs a policy that keeps every budget, asset by asset.

A run is not priced by the failures that it happens to meet. It starts from the recursions' value
of today's state, and adds what each choice loses against theirs. That has the same mean and far
less noise, since each period's luck is replaced by its expectation.

Measured wear is drawn from the true process, so the lattice's expectation is not its own. The same
gain is therefore also applied to the lattice point, and the difference in value is added.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from engine.core.arrays import Array, Flags, Integers
from engine.core.compiled import borrowed, inlined, kernel
from engine.jobs.renewal_plan.kernels.recursion import (
    LEAST_GAIN,
    Cohorts,
    GainTable,
    Tariff,
    choice,
)
from engine.jobs.renewal_plan.kernels.selection import choose, room_for
from engine.simulation.within_period import draw

PLANNED, JOBS, CORRECTIVE, CONSEQUENCE, FAILURES, PAID, FAILED, BEST_GAIN = range(8)
"""A period's figures. The third to the fifth are expectations given its start, and the next two
are what was drawn. The last is the most that any job gains for each unit of money."""
FIGURES = 8


class Members(NamedTuple):
    """One item for each single asset, in the order of the cohorts."""

    entry: Integers
    """Its place in the register."""
    start: Integers
    """Its slot today."""
    worn: Array
    new_slot: Integers
    to_level: Integers
    """What to add to a slot of its cohort for the place in the chain."""
    preventive: Array
    corrective: Array
    consequence: Array
    scale: Array
    unpriced: Array
    """The part of a failure's cost that its cohort's ratio leaves out."""
    lattice: Integers
    """The place of its class among the `Lattices`, or -1."""


class Lattices(NamedTuple):
    """For each class of measured wear."""

    kind: Integers
    parameters: Array
    first_parameter: Integers
    spacing: Array
    levels: Integers


class Ledger(NamedTuple):
    """What the runs fill in. Each has a row for each run."""

    loss: Array
    """What to add to the value of replacing everything today, for the run's present cost."""
    figures: Array
    leaves: NDArray[np.int32]
    """When each of today's assets leaves: 2t if as planned, 2t + 1 by failure, or else 2H."""
    gains: Array
    """What its planned replacement gained, in present money."""
    last_slot: Integers


@inlined
def _worth(tariff: Tariff, t: int, gain: float, cost: float) -> float:
    """Of the option to replace. At the horizon money has no price."""
    if t == len(tariff.price):
        return max(gain, 0.0)
    if cost > tariff.cap[t]:
        return 0.0
    return choice(gain, tariff.price[t], tariff.width[t])[1] if cost > 0 else max(gain, 0.0)


@inlined
def _value(table: GainTable, tariff: Tariff, t: int, slot: int, cost: float) -> float:
    """V, but for a term that is the same throughout a cohort."""
    return table[t, slot] - _worth(tariff, t, table[t, slot], cost)


@kernel
def run_policy(
    cohorts: Cohorts,
    members: Members,
    lattices: Lattices,
    track_chances: Array,
    track_is_due: Flags,
    tariff: Tariff,
    table: GainTable,
    ranks: GainTable,
    budgets: Array,
    queue: float,
    is_worst_first: bool,
    random: Generator,
    ledger: Ledger,
) -> None:
    """Runs are priced by the `tariff` and its `table`. Jobs are chosen by `ranks` where those that
    pay by it would fill `queue` budgets, and otherwise by the `table`. The tracks' arrays have a
    row for each period. Every asset takes the same random numbers under every policy."""
    cohorts, members, lattices = borrowed(cohorts), borrowed(members), borrowed(lattices)
    tariff, table, ranks, ledger = (
        borrowed(tariff),
        borrowed(table),
        borrowed(ranks),
        borrowed(ledger),
    )
    fail, first_move, nearest, moves = cohorts.chain
    count, periods, tracks = len(members.start), len(budgets), cohorts.first_slot[-1]
    cost, scale, beta = members.preventive, members.scale, cohorts.discount
    jobs, worn = room_for(count), np.empty(count)
    for run in range(len(ledger.loss)):
        slots, leaves, loss, discount = ledger.last_slot[run], ledger.leaves[run], 0.0, 1.0
        for i in range(count):
            slots[i], worn[i], leaves[i] = members.start[i], members.worn[i], 2 * periods
            loss += scale[i] * _value(table, tariff, 0, slots[i], cost[i])
        for t in range(periods):
            waiting = 0.0
            for i in range(count if queue > 0 else 0):
                waiting += cost[i] * (ranks[t, slots[i]] > LEAST_GAIN)
            gains = table[t] if waiting < queue * budgets[t] else ranks[t]
            size, asked, lost, best = 0, 0.0, 0.0, 0.0
            for i in range(count):
                slot = slots[i]
                lost += scale[i] * _worth(tariff, t, float(table[t, slot]), cost[i])
                rank = float(gains[slot])
                best = max(best, rank * (cost[i] > 0))
                if not is_worst_first:
                    is_wanted, rank = rank > LEAST_GAIN, rank if cost[i] > 0 else np.inf
                else:
                    if slot >= tracks:
                        is_wanted = track_is_due[t, slot - tracks]
                        rank = track_chances[t, slot - tracks]
                    else:
                        is_wanted = table[periods, slot] > LEAST_GAIN
                        rank = fail[slot + members.to_level[i]]
                    # Ties go by the register. The cohorts' order would put mild failures first.
                    rank *= 1 - 1e-15 * members.entry[i]
                jobs.rank[size], jobs.asset[size] = rank, i
                size, asked = size + is_wanted, asked + is_wanted * cost[i]

            chosen, planned = jobs.asset, 0.0
            if asked > budgets[t]:
                size = choose(jobs, size, cost, budgets[t], not is_worst_first)
                chosen = jobs.chosen
            for job in range(size):
                i = chosen[job]
                gain = scale[i] * gains[slots[i]]
                lost, planned = lost - scale[i] * table[t, slots[i]], planned + cost[i]
                slots[i], worn[i] = members.new_slot[i], 0.0
                if leaves[i] == 2 * periods:
                    leaves[i], ledger.gains[run, i] = 2 * t, discount * gain

            corrective = consequence = failures = paid = failed = 0.0
            for i in range(count):
                slot, new, lattice = slots[i], members.new_slot[i], members.lattice[i]
                if lattice >= 0:
                    first, last = (
                        lattices.first_parameter[lattice],
                        lattices.first_parameter[lattice + 1],
                    )
                    added = draw(
                        lattices.kind[lattice], lattices.parameters[first:last], 0.0, random
                    )
                    spacing, levels = lattices.spacing[lattice], lattices.levels[lattice]
                    worn[i] += added
                    reached = min(worn[i] / spacing + 0.5, levels)
                    point = min(slot - new + added / spacing, levels)
                    slots[i], has_failed = new + int(reached), reached >= levels
                    chance = 1.0 * has_failed
                    failure = members.corrective[i] + members.consequence[i] - members.unpriced[i]
                    failure += beta * scale[i] * _value(table, tariff, t + 1, new, cost[i])
                    for level, weight in (
                        (int(reached), 1.0),
                        (int(point), point % 1 - 1),
                        (int(point) + 1, -(point % 1)),
                    ):
                        if level >= levels:
                            lost += weight * failure
                        else:
                            later = _value(table, tariff, t + 1, new + level, cost[i])
                            lost += weight * beta * scale[i] * later
                else:
                    luck = random.random()
                    if slot >= tracks:
                        chance = track_chances[t, slot - tracks]
                    else:
                        at = slot + members.to_level[i]
                        chance, move = fail[at], first_move[at]
                        passed = chance + moves[move]
                        while passed <= luck and move + 1 < first_move[at + 1]:
                            move += 1
                            passed += moves[move]
                        slots[i] = new + nearest[at] + move - first_move[at]
                    has_failed = luck < chance
                corrective += chance * members.corrective[i]
                consequence += chance * members.consequence[i]
                failures, lost = failures + chance, lost + chance * members.unpriced[i]
                if has_failed:
                    slots[i], worn[i] = new, 0.0
                    paid, failed = paid + members.corrective[i], failed + 1
                    leaves[i] = min(leaves[i], 2 * t + 1)

            figures = planned, 1.0 * size, corrective, consequence, failures, paid, failed, best
            for figure in range(FIGURES):
                ledger.figures[run, t, figure] = figures[figure]
            loss, discount = loss + discount * lost, discount * beta
        ledger.loss[run] = loss
