"""The model of a renewal plan, solved by the plainest methods and with nothing of the engine's."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, sparse

_OLDEST = 400


class Asset(NamedTuple):
    """An entry of the register as a Markov chain on its working states, of which 0 is new."""

    moves: sparse.csr_array
    fail: np.ndarray
    start: int
    count: int
    preventive: float
    corrective: float
    consequence: float
    end_charge: np.ndarray
    is_due: np.ndarray
    """Whether it would be replaced with no budget and no end."""


def terms(scenario):
    """The number of periods, the discount of one, and the budgets."""
    period = scenario.get("period", 1)
    periods, budget = round(scenario["horizon"] / period), scenario.get("budget")
    beta = np.exp(-scenario.get("discount_rate", 0) * period)
    return periods, beta, np.full(periods, np.inf if budget is None else budget, float)


def chains(scenario):
    """For grades, and for Weibull lives of up to about a hundred periods."""
    classes = {each["name"]: each for each in scenario["classes"]}
    return [_chain(classes[asset["class"]] | asset, scenario) for asset in scenario["assets"]]


def _chain(asset, scenario):
    wear, period = asset["degradation"], scenario.get("period", 1)
    periods, beta, _ = terms(scenario)
    costs = asset["preventive_cost"], asset["corrective_cost"], asset.get("consequence_cost", 0)
    if wear["type"] == "grades":
        rates = 1 / np.array(wear["mean_times"])
        matrix = linalg.expm(period * (np.diag(rates, 1) - np.diag([*rates, 0])))
        moves, fail = sparse.csr_array(np.triu(matrix[:-1, :-1])), matrix[:-1, -1]
        start, kept = round(asset["level"]) - 1, np.arange(len(fail))
    else:
        # The ages of a new asset, and then those of this one.
        ages = np.add.outer([0, asset["age"]], period * np.arange(_OLDEST)).ravel()
        shape, scale = wear["distribution"]["shape"], wear["distribution"]["scale"]
        fail = -np.expm1((ages / scale) ** shape - ((ages + period) / scale) ** shape)
        fail[_OLDEST - 1 :: _OLDEST] = 1
        moves = sparse.diags_array(1 - fail[:-1], offsets=1).tocsr()
        start, kept = periods + 1, np.add.outer([0, _OLDEST], np.arange(periods + 1)).ravel()
    value, is_due = _endless(moves, fail, costs[0], costs[1] + costs[2], beta)
    count = asset.get("count", 1)
    return Asset(moves[kept][:, kept], fail[kept], start, count, *costs, value[kept], is_due[kept])


def _endless(moves, fail, preventive, failure, beta):
    """Relative value iteration, damped."""
    value = np.zeros(len(fail))
    while True:
        keep = fail * failure + beta * (moves @ value)
        change = np.minimum(keep - keep[0], preventive) - value
        if np.abs(change).max() < 1e-10 * failure:
            return value, keep - keep[0] > preventive
        value += 0.9 * change


def linear_program(scenario):
    """`linprog`'s arguments. The unknowns are the numbers kept and replaced, in each period and
    each state that can be reached by then."""
    periods, beta, budgets = terms(scenario)
    costs, flows, starts, spends = zip(
        *(_flows(asset, periods, beta) for asset in chains(scenario)), strict=True
    )
    limited = np.isfinite(budgets)
    return {
        "c": np.concatenate(costs),
        "A_eq": sparse.block_diag(flows, "csr"),
        "b_eq": np.concatenate(starts),
        "A_ub": sparse.hstack(spends, "csr")[limited],
        "b_ub": budgets[limited],
    }


def _flows(asset, periods, beta):
    size, is_new = len(asset.fail), np.eye(1, len(asset.fail))
    keep = asset.moves.toarray() + asset.fail[:, None] * is_new
    onward = np.vstack([keep, np.tile(keep[0], (size, 1))])
    planned = np.repeat([0, asset.preventive], size)
    risk = np.append(asset.fail, [asset.fail[0]] * size) * (asset.corrective + asset.consequence)
    cost = np.outer(beta ** np.arange(periods), planned + risk)
    cost[-1] += beta**periods * onward @ asset.end_charge
    flow = sparse.kron(sparse.eye_array(periods), np.tile(np.eye(size), 2), "csr")
    flow -= sparse.kron(sparse.eye_array(periods, k=-1), onward.T, "csr")
    reached = np.zeros((periods, size), bool)
    reached[0, asset.start] = True
    for t in range(1, periods):
        reached[t] = np.tile(reached[t - 1], 2) @ onward > 0
    start = asset.count * np.eye(1, periods * size, asset.start)[0]
    rows, columns = reached.ravel(), np.tile(reached, 2).ravel()
    spend = sparse.kron(sparse.eye_array(periods), planned[None], "csc")
    return cost.ravel()[columns], flow[rows][:, columns], start[rows], spend[:, columns]


def linear_bound(scenario):
    found = optimize.linprog(**linear_program(scenario))
    assert found.success, found.message
    return found.fun


@cache
def _tallies(total, grades):
    """Each way to share so many assets among the grades, with its place in their order."""
    ways = (each for each in product(range(total + 1), repeat=grades - 1) if sum(each) <= total)
    return {(total - sum(each), *each): place for place, each in enumerate(ways)}


def _moves_of_counts(keep, total):
    """One period's matrix on the counts, built up one asset at a time."""
    grades, matrix = len(keep), np.ones((1, 1))
    for size in range(1, total + 1):
        fewer, ways = _tallies(size - 1, grades), _tallies(size, grades)
        one_more = [
            [ways[tuple(way)] for way in (np.array(list(fewer)) + added).tolist()]
            for added in np.eye(grades, dtype=int)
        ]
        without, grade = np.empty((2, len(ways)), int)
        for at, places in enumerate(one_more):
            without[places], grade[places] = np.arange(len(fewer)), at
        others, matrix = matrix[:, without], np.zeros((len(ways), len(ways)))
        for at, places in enumerate(one_more):
            matrix[places] += others * keep[grade, at]
    return matrix.T


def exact_on_counts(scenario):
    """For identical graded assets: the least cost under the hard budget, and worst first's."""
    assets, (periods, beta, budgets) = chains(scenario), terms(scenario)
    one, total = assets[0], sum(asset.count for asset in assets)
    grades, is_new = len(one.fail), np.eye(1, len(one.fail), dtype=int)[0]
    ways = _tallies(total, grades)
    counts = np.array(list(ways))
    moves = _moves_of_counts(one.moves.toarray() + np.outer(one.fail, is_new), total)
    # The counts after one asset of each grade is replaced. Where there is none they stay.
    after = np.array(
        [
            [ways.get(tuple(way - taken + is_new), at) for at, way in enumerate(counts)]
            for taken in np.eye(grades, dtype=int)
        ]
    )
    due = (counts > 0) & one.is_due
    worst = after[np.where(due, one.fail, -1).argmax(axis=1), np.arange(len(ways))]
    risk = counts @ one.fail * (one.corrective + one.consequence)
    best = by_rule = counts @ one.end_charge
    for t in reversed(range(periods)):
        best, by_rule = risk + beta * moves @ best, risk + beta * moves @ by_rule
        for _ in range(int(min(budgets[t] / one.preventive, total))):
            best = np.minimum(best, one.preventive + best[after].min(axis=0))
            by_rule = np.where(due.any(axis=1), one.preventive + by_rule[worst], by_rule)
    today = np.bincount([each.start for each in assets], [each.count for each in assets], grades)
    return best[ways[tuple(today)]], by_rule[ways[tuple(today)]]


def priced_gains(asset, prices, beta, widths=0):
    """What replacing gains in each period and state, where later money has these prices, or one
    drawn evenly from within `widths` of them."""
    value, gains = asset.end_charge, []
    for price, width in np.column_stack(np.broadcast_arrays(prices, widths))[::-1]:
        keep = asset.fail * (asset.corrective + asset.consequence + beta * value[0])
        keep += beta * (asset.moves @ value)
        gains.append(keep - asset.preventive - keep[0])
        surplus = gains[-1] / asset.preventive - price
        blurred = (surplus + width) ** 2 / (4 * width or 1)
        value = keep - asset.preventive * np.where(abs(surplus) < width, blurred, surplus.clip(0))
    return np.array(gains[::-1])


class Simulated(NamedTuple):
    """Each has a row for each run."""

    cost: np.ndarray
    planned: np.ndarray
    corrective: np.ndarray
    failures: np.ndarray


def simulate(scenario, policy, runs):
    """Counts the money as it is spent. Each period's budget is filled from the top of a list.
    Of the `policy` it takes only the prices and the settings."""
    (periods, beta, budgets), random = terms(scenario), np.random.default_rng(1)
    assets = chains(scenario)
    counts = [asset.count for asset in assets]
    new = np.repeat(np.cumsum([0] + [len(asset.fail) for asset in assets[:-1]]), counts)
    preventive, corrective, consequence, start = (
        np.repeat([getattr(asset, name) for asset in assets], counts)
        for name in ("preventive", "corrective", "consequence", "start")
    )
    fail = np.concatenate([asset.fail for asset in assets])

    def ranks_under(asset, tariff):
        prices = np.where(asset.preventive > budgets, np.inf, tariff.price)
        return priced_gains(asset, prices, beta, tariff.width) / asset.preventive

    ranks, plain = (
        np.hstack([ranks_under(asset, tariff) for asset in assets])
        for tariff in (policy.ranking, policy.control)
    )
    if policy.is_worst_first:
        ranks[:] = plain[:] = fail * np.concatenate([asset.is_due for asset in assets])
    # Each state's chances of failing or going no further than 0, 1, 2… states on.
    moves = sparse.block_diag([asset.moves for asset in assets], "csr")
    ahead = [np.append(moves.diagonal(k), np.zeros(k)) for k in range(4)]
    passed = np.cumsum([fail, *ahead[:-1]], axis=0)

    state, every = np.tile(new + start, (runs, 1)), np.arange(runs)
    seen = Simulated(np.zeros(runs), *np.zeros((3, runs, periods)))
    for t in range(periods):
        is_queue = (ranks[t][state] > 0) @ preventive >= policy.queue * budgets[t]
        rank = np.where(is_queue[:, None], ranks[t][state], plain[t][state])
        is_done = np.zeros(state.shape, bool)
        for job in np.argsort(-rank, axis=1, kind="stable").T[: (rank > 0).sum(axis=1).max()]:
            fits = (rank[every, job] > 0) & (seen.planned[:, t] + preventive[job] <= budgets[t])
            is_done[every, job] = fits
            seen.planned[:, t] += fits * preventive[job]
        state = np.where(is_done, new, state)
        steps = (passed[:, state] <= random.random(state.shape)).sum(axis=0)
        has_failed = steps == 0
        state = np.where(has_failed, new, state + steps - 1)
        seen.corrective[:, t], seen.failures[:, t] = has_failed @ corrective, has_failed.sum(axis=1)
        spent = seen.planned[:, t] + seen.corrective[:, t] + has_failed @ consequence
        seen.cost[:] += beta**t * spent
    end_charges = np.concatenate([asset.end_charge for asset in assets])
    seen.cost[:] += beta**periods * end_charges[state].sum(axis=1)
    return seen
