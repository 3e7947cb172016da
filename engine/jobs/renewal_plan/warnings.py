"""What to know before acting on a plan: inputs at the edge of the model, and a loose proof."""

from collections.abc import Iterable, Iterator

import numpy as np

from engine.core.arrays import Flags
from engine.core.figures import figure
from engine.core.schema import ResultWarning
from engine.core.validation import quoted
from engine.jobs.renewal_plan.bound import PlanBound
from engine.jobs.renewal_plan.resolution import ClassGrid, life_of
from engine.jobs.renewal_plan.stock import Stock

_NAMED = 5
_SHORT_LIFE = 5
_RARELY_REACHED = 1e-4
_WIDE_GAP, _COARSE, _UNFINISHED = 0.02, 0.005, 1e-4


def plan_warnings(
    stock: Stock, bound: PlanBound, cost: float, end_charge: float
) -> list[ResultWarning]:
    return [*_budget(stock, bound), *_assets(stock), *_figures(bound, cost, end_charge)]


def _warning(code: str, message: str) -> ResultWarning:
    return ResultWarning(code=code, message=message)


def _budget(stock: Stock, bound: PlanBound) -> Iterator[ResultWarning]:
    budgets, usable, costs = stock.scenario.budgets(), stock.usable_budgets, stock.assets.preventive
    in_parts = (
        "`lower_bound` allows paying for an asset in parts; without that, no plan costs less than "
        f"{figure(bound.whole, 6)}."
    )
    if not budgets.any():
        yield _warning(
            "zero_budget",
            "The `budget` is 0, so assets are replaced only when they fail. To plan with no "
            "limit, leave it out.",
        )
    elif idle := int(((budgets > 0) & (usable == 0)).sum()):
        yield _warning(
            "budget_too_small",
            f"In {idle:,} of {len(budgets):,} periods the `budget` is below the cheapest "
            f"replacement, {figure(costs[costs > 0].min())}, and so buys nothing. Money is not "
            f"carried forward: raise it, or give a list that pools it in some periods. {in_parts}",
        )
    if usable.any() and (too_dear := costs > usable.max()).any():
        yield _warning(
            "asset_above_budget",
            f"No period's `budget` covers the replacement of {_ids(stock, too_dear)}, so the "
            "plan leaves that to failure. Raise one period's budget to see what it would save. "
            + in_parts,
        )


def _assets(stock: Stock) -> Iterator[ResultWarning]:
    assets, period = stock.assets, stock.scenario.period
    if assets.is_failed.any():
        yield _warning(
            "failed_today",
            f"Failed today: {_ids(stock, assets.is_failed)}. The first period's corrective "
            f"spending and consequences include {figure(stock.failed_today)} for that, outside "
            "the budget.",
        )
    aged = [grid for grid in stock.grids if grid.model.is_aged]
    is_ancient = np.zeros(len(assets.worn), bool)
    for grid in aged:
        oldest = life_of(grid).quantile(1 - _RARELY_REACHED)
        is_ancient[grid.entries] = assets.worn[grid.entries] > oldest
    if is_ancient.any():
        yield _warning(
            "older_than_model",
            f"The model lets fewer than 1 in {1 / _RARELY_REACHED:,.0f} assets reach the age of "
            f"{_ids(stock, is_ancient)}. The plan takes the model at its word, far past any "
            "records. Check the age and its unit, or refit the model with these survivors.",
        )
    if ageless := [grid for grid in aged if not life_of(grid).wears_out()]:
        yield _warning(
            "no_wear_out",
            f"The failure rate of {_names(ageless)} does not rise with age, so a new asset is no "
            "safer than an old one, and no replacement is planned.",
        )
    failure = assets.corrective + assets.consequence
    if (harmless := (failure <= assets.preventive) & (assets.preventive > 0)).any():
        yield _warning(
            "failure_not_dearer",
            f"A failure of {_ids(stock, harmless)} costs no more than a planned replacement, so "
            "planning one gains little or nothing. `corrective_cost` is the whole cost of "
            "replacing after a failure; add any further loss as `consequence_cost`.",
        )
    if (free := assets.preventive == 0).any():
        yield _warning(
            "free_replacement",
            f"The `preventive_cost` of {_ids(stock, free)} is 0, so the plan replaces at the "
            "first sign of wear, whatever the budget. Check that the cost is not just missing.",
        )
    lives = (grid.model.component().rough_life(period) for grid in stock.grids)
    if brief := [grid for grid, life in zip(stock.grids, lives, strict=True) if life < _SHORT_LIFE]:
        yield _warning(
            "short_life",
            f"The life of {_names(brief)} is under about {_SHORT_LIFE} periods. A period allows "
            "one failure of each asset, so failures and their costs are understated. Shorten "
            "`period`, and its `budget` with it.",
        )


def _figures(bound: PlanBound, cost: float, end_charge: float) -> Iterator[ResultWarning]:
    if end_charge < -_COARSE * abs(cost):
        yield _warning(
            "end_credit",
            "Where the failure rate falls, an old asset is worth more than a new one. So "
            f"`present_cost` includes a credit of {figure(-end_charge)} at the horizon, and is "
            "less than the money that will be spent. See the periods for that.",
        )
    if cost - bound.whole > _WIDE_GAP * abs(bound.whole) > 0:
        yield _warning(
            "wide_gap",
            f"The plan is proven only to within {(cost - bound.whole) / abs(bound.whole):.1%} of "
            "the cheapest. Where a budget buys few assets, most of that is usually the bound's "
            "slack, and `budget_price` is rough too: compare budgets with a sweep.",
        )
    if bound.error and bound.error > _COARSE * abs(cost) > 0:
        yield _warning(
            "coarse_lattice",
            "Rounding wear or costs to steps may have moved `lower_bound` by "
            f"{bound.error / abs(cost):.1%}, which has been taken off it. For measured wear, give "
            "more `cells`.",
        )
    if bound.shortfall > _UNFINISHED:
        yield _warning(
            "prices_unfinished",
            "The search for the budgets' prices stopped at its limit. `lower_bound` holds but "
            "could be higher, and `budget_price` is rough. Fewer periods make the search easier.",
        )


def _ids(stock: Stock, chosen: Flags) -> str:
    assets, places = stock.scenario.assets, np.flatnonzero(chosen)
    return _listed((assets[at].id for at in places[:_NAMED]), len(places))


def _names(grids: list[ClassGrid]) -> str:
    return _listed((grid.model.name for grid in grids[:_NAMED]), len(grids))


def _listed(first: Iterable[str], count: int) -> str:
    return ", ".join(map(quoted, first)) + (f" and {count - _NAMED:,} more" * (count > _NAMED))
