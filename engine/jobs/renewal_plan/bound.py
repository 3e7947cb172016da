"""The lower bound of a plan, and the prices that its policy starts from."""

from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.progress import stage
from engine.jobs.renewal_plan.courses import Recursions
from engine.jobs.renewal_plan.kernels.recursion import Tariff
from engine.jobs.renewal_plan.prices import BestPrices, PriceSearch
from engine.jobs.renewal_plan.resolution import ROUGH_STEPS, affordable, class_grids, most_cohorts
from engine.jobs.renewal_plan.stock import build_stock

_ROUGH_CELL_SHARE = 0.25


class PlanBound(NamedTuple):
    linear: float
    """That of the linear program, in which an asset may be paid for in parts."""
    whole: float
    """With no asset replaced in a period whose budget it passes alone. It is at least `linear`."""
    error: float | None
    """From lattices and merged costs. It has been taken off both."""
    shortfall: float
    """At most how far the search stopped below the linear program, as a share."""
    tariff: Tariff
    """That of `whole`."""
    step: float
    """About what an asset costs in one period, as a share of its preventive cost."""


def lower_bound(recursions: Recursions) -> PlanBound:
    stock, advance = recursions.stock, recursions.advance
    budgets, usable = affordable(stock.scenario.budgets()), stock.usable_budgets
    rough = recursions
    if recursions.steps > 2 * ROUGH_STEPS:
        grids = class_grids(stock.scenario, stock.assets, _ROUGH_CELL_SHARE)
        cohorts = most_cohorts(grids, len(budgets), ROUGH_STEPS)
        rough = Recursions(
            build_stock(stock.scenario, stock.assets, grids, cohorts, advance), advance
        )
    limits = [(budgets, np.where(budgets > 0, np.inf, 0))]
    if stock.assets.preventive.max() > budgets[budgets > 0].min(initial=np.inf):
        limits.append((usable, usable))
    found: list[BestPrices] = []
    for at, limit in enumerate(limits):
        part = stage(advance, at / len(limits), (at + 1) / len(limits))
        start = PriceSearch(rough, *limit).smoothed(stage(part, 0, 0.5))
        search = PriceSearch(recursions, *limit)
        found.append(search.best(start, stage(part, 0.5, 1)))
    error = None if stock.is_exact else _error(recursions, *limits[0], found[0])
    fixed = stock.failed_today - (error or 0)
    linear, whole = found[0].bound + fixed, max(each.bound for each in found) + fixed
    tariff = Tariff(found[-1].price, np.zeros(len(budgets)), limits[-1][1])
    return PlanBound(linear, whole, error, found[0].shortfall, tariff, search.step)


def _error(recursions: Recursions, budgets: Array, cap: Array, best: BestPrices) -> float:
    """How far the bound moves on half the cells and half the merged cohorts."""
    stock = recursions.stock
    grids = class_grids(stock.scenario, stock.assets, 0.5)
    fine = most_cohorts(stock.grids, len(cap))
    halved = [most // (1 + (most < grid.ratios)) for most, grid in zip(fine, grids, strict=True)]
    coarse = build_stock(stock.scenario, stock.assets, grids, halved, recursions.advance)
    search = PriceSearch(Recursions(coarse, recursions.advance), budgets, cap)
    return abs(search.bound_at(best.price) - best.bound)
