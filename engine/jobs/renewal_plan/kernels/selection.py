"""Chooses one period's jobs within its budget."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Flags, Integers
from engine.core.compiled import inlined

# The knapsack reconsiders some of the last jobs that fit in order of rank, beside the next ones.
# Only so many on either side have one cost, since it takes different costs to fill a budget.
_LAST, _CORE, _OF_ONE_COST = 16, 40, 6
_MOST_PASSED_OVER = 1000
# It gets a node for each asset, which keeps its time in step with the rest of a period's.
_LEAST_NODES, _MOST_NODES = 300, 3000


class Candidates(NamedTuple):
    """Room for the jobs that pay. The first two are a heap while they are chosen from."""

    rank: Array
    asset: Integers
    chosen: Integers
    chosen_rank: Array
    is_taken: Flags
    """For each job of the knapsack, as are the next two."""
    is_best: Flags
    better: Integers
    """The nearest earlier one of the same cost, or -1."""


@inlined
def _sink(rank: Array, asset: Integers, size: int, at: int) -> None:
    """Of equal ranks the earlier asset comes first."""
    key, item = rank[at], asset[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        other = min(child + 1, size - 1)
        child += (rank[other] > rank[child]) | (
            (rank[other] == rank[child]) & (asset[other] < asset[child])
        )
        if rank[child] < key or (rank[child] == key and asset[child] > item):
            break
        rank[at], asset[at], at = rank[child], asset[child], child
    rank[at], asset[at] = key, item


@inlined
def choose(jobs: Candidates, size: int, cost: Array, budget: float, is_knapsack: bool) -> int:
    """Fill `jobs.chosen` by rank, passing over what does not fit. For a knapsack the rank is the
    gain for each unit of money. Gives their number."""
    rank, asset, chosen, chosen_rank = jobs.rank, jobs.asset, jobs.chosen, jobs.chosen_rank
    count, settled, fitted, passed, left = 0, -1, 0, 0, budget
    is_heap, edge, stake = False, 0.0, 0.0
    while size > 0 or settled >= 0:
        if settled >= 0 and (size == 0 or count - settled == _CORE or passed > _MOST_PASSED_OVER):
            count, left = _pack(jobs, settled, count, cost, left)
            # What it leaves over goes to smaller jobs from further down.
            settled, is_knapsack, is_heap = -1, False, False
        if not is_heap:
            kept = 0
            for at in range(size):
                price = cost[asset[at]]
                if price <= left and (settled < 0 or (edge - rank[at]) * price < stake):
                    rank[kept], asset[kept], kept = rank[at], asset[at], kept + 1
            size, is_heap = kept, True
            for at in range(size // 2 - 1, -1, -1):
                _sink(rank, asset, size, at)
            continue
        key, item = rank[0], asset[0]
        if settled < 0 and cost[item] > left:
            is_heap = False
            if is_knapsack:
                # No set gains more than `stake` over these, which rules out jobs far from `edge`.
                edge, stake, fitted = key, key * left, count
                settled = _reopen(jobs, count, cost, edge, stake)
                for at in range(settled, count):
                    left += cost[chosen[at]]
            continue
        size -= 1
        rank[0], asset[0] = rank[size], asset[size]
        _sink(rank, asset, size, 0)
        if settled < 0:
            left -= cost[item]
        else:
            passed += 1
            if _has_enough(chosen, fitted, count, cost, cost[item]):
                continue
        chosen[count], chosen_rank[count], count = item, key, count + 1
    return count


@inlined
def _has_enough(chosen: Integers, first: int, last: int, cost: Array, price: float) -> bool:
    alike = 0
    for at in range(first, last):
        alike += cost[chosen[at]] == price
    return alike >= _OF_ONE_COST


@inlined
def _reopen(jobs: Candidates, count: int, cost: Array, edge: float, stake: float) -> int:
    """Move the chosen that the knapsack may give up to the end. Gives the number before them."""
    chosen, rank, settled = jobs.chosen, jobs.chosen_rank, count
    for at in range(count - 1, max(count - _MOST_PASSED_OVER, 0) - 1, -1):
        item, key = chosen[at], rank[at]
        if count - settled == _LAST or cost[item] == 0:
            break
        if (key - edge) * cost[item] < stake and not _has_enough(
            chosen, settled, count, cost, cost[item]
        ):
            settled -= 1
            chosen[at], rank[at] = chosen[settled], rank[settled]
            chosen[settled], rank[settled] = item, key
    return settled


@inlined
def _pack(jobs: Candidates, first: int, last: int, cost: Array, budget: float) -> tuple[int, float]:
    """Branch and bound over the chosen from `first` on, whose first leaf is the greedy choice.
    Gives the number chosen in all, and the money left."""
    chosen, rank, is_taken, is_best = jobs.chosen, jobs.chosen_rank, jobs.is_taken, jobs.is_best
    at, gain, best, left = first, 0.0, -1.0, budget
    for job in range(first, last):
        jobs.better[job - first] = -1
        for other in range(first, job):
            if cost[chosen[other]] == cost[chosen[job]]:
                jobs.better[job - first] = other - first
    for _ in range(min(max(len(cost), _LEAST_NODES), _MOST_NODES)):
        while at < last and gain + left * rank[at] > best * (1 + 1e-9):
            price, better = cost[chosen[at]], jobs.better[at - first]
            takes = price <= left and (better < 0 or is_taken[better])
            is_taken[at - first] = takes
            if takes:
                left, gain = left - price, gain + price * rank[at]
            at += 1
        if gain > best * (1 + 1e-9):
            best = gain
            for job in range(last - first):
                is_best[job] = job < at - first and is_taken[job]
        at -= 1
        while at >= first and not is_taken[at - first]:
            at -= 1
        if at < first:
            break
        is_taken[at - first] = False
        left, gain, at = left + cost[chosen[at]], gain - cost[chosen[at]] * rank[at], at + 1
    count = first
    for job in range(first, last):
        if is_best[job - first]:
            budget -= cost[chosen[job]]
            chosen[count], count = chosen[job], count + 1
    return count, budget


@inlined
def room_for(assets: int) -> Candidates:
    return Candidates(
        np.empty(assets),
        np.empty(assets, np.int64),
        np.empty(assets, np.int64),
        np.empty(assets),
        np.empty(_CORE, np.bool_),
        np.empty(_CORE, np.bool_),
        np.empty(_CORE, np.int64),
    )
