"""Chooses one period's jobs within its budget."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array, Flags, Integers
from engine.core.compiled import inlined

# The knapsack reconsiders the last jobs that fit in order of rank, beside the next ones.
_LAST, CORE = 8, 28
_MOST_NODES, _MOST_PASSED_OVER = 300, 3000


class Candidates(NamedTuple):
    """Room for the jobs that pay. The first two are a heap while they are chosen from."""

    rank: Array
    asset: Integers
    chosen: Integers
    chosen_rank: Array
    is_taken: Flags
    """For each job of the knapsack, as is the next."""
    is_best: Flags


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
    count, settled, left, passed, run = 0, -1, budget, 0, 0.0
    is_heap = False
    while size > 0 or settled >= 0:
        if settled >= 0 and (size == 0 or count - settled == CORE or passed > _MOST_PASSED_OVER):
            count, left = _pack(jobs, settled, count, cost, left)
            # What it leaves over goes to smaller jobs from further down.
            settled, is_knapsack, is_heap = -1, False, False
        if not is_heap:
            kept = 0
            for at in range(size):
                if cost[asset[at]] <= left:
                    rank[kept], asset[kept], kept = rank[at], asset[at], kept + 1
            size, is_heap = kept, True
            for at in range(size // 2 - 1, -1, -1):
                _sink(rank, asset, size, at)
            continue
        key, item = rank[0], asset[0]
        if settled < 0 and cost[item] > left:
            is_heap = False
            if is_knapsack:
                settled = count
                while settled > max(count - _LAST, 0) and cost[chosen[settled - 1]] > 0:
                    settled -= 1
                    left += cost[chosen[settled]]
            continue
        size -= 1
        rank[0], asset[0] = rank[size], asset[size]
        _sink(rank, asset, size, 0)
        if settled < 0:
            left -= cost[item]
        else:
            # Of jobs that are alike, no more are listed than could be done.
            is_like = key == chosen_rank[count - 1] and cost[item] == cost[chosen[count - 1]]
            run = run + cost[item] if is_like else cost[item]
            passed += 1
            if run > min(left, _LAST * cost[item]):
                continue
        chosen[count], chosen_rank[count], count = item, key, count + 1
    return count


@inlined
def _pack(jobs: Candidates, first: int, last: int, cost: Array, budget: float) -> tuple[int, float]:
    """Branch and bound over the chosen from `first` on, whose first leaf is the greedy choice.
    Gives the number chosen in all, and the money left."""
    chosen, rank, is_taken, is_best = jobs.chosen, jobs.chosen_rank, jobs.is_taken, jobs.is_best
    at, gain, best, left = first, 0.0, -1.0, budget
    for _ in range(_MOST_NODES):
        while at < last and gain + left * rank[at] > best * (1 + 1e-9):
            price = cost[chosen[at]]
            is_twin = at > first and rank[at] == rank[at - 1] and price == cost[chosen[at - 1]]
            takes = price <= left and not (is_twin and not is_taken[at - 1 - first])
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
        np.empty(CORE, np.bool_),
        np.empty(CORE, np.bool_),
    )
