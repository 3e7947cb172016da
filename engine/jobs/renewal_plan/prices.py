"""The prices of money that give the highest lower bound.

For any prices p ≥ 0, no plan that keeps the budgets B, even on average, costs less than

    L(p) = Σ over assets of their cheapest priced course − Σ over periods of discount × p × B.

The highest L equals the linear program over the numbers of assets in each state. Quasi-Newton steps
on a smoothed L come near it. Column generation finishes: each course found is a column, and the
cheapest mix of columns that keeps the budgets proves how near L is to its top.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from engine.core.arrays import Array, Flags
from engine.core.progress import Advance
from engine.jobs.renewal_plan.courses import Courses, Recursions
from engine.jobs.renewal_plan.kernels.recursion import Tariff

_AIM, _ENOUGH = 1e-6, 2e-5
# The work after which `_ENOUGH` will do, and after which any bound does, in steps of a recursion.
_BRIEF_WORK, _MOST_WORK = 5e8, 3e10
# What one number of the master problem costs HiGHS, in the same steps.
_MASTER_STEPS = 1500
_MOST_ROUNDS = 400
_WIDTHS = 1, 0.2, 0.04, 0.008
_MOST_SMOOTH_STEPS = 60
_MOST_IDLE_ROUNDS = 12
# A period that is discounted further counts for nothing, and gets no price.
_LEAST_DISCOUNT = 1e-12


class BestPrices(NamedTuple):
    price: Array
    """In the money of each period."""
    bound: float
    """L at those prices, without the assets that are failed today."""
    shortfall: float
    """At most how far that is below the linear program, as a share."""


class PriceSearch:
    def __init__(self, recursions: Recursions, budgets: Array, cap: Array) -> None:
        self._recursions, self._cap = recursions, cap
        stock = recursions.stock
        self._discounts = stock.discounts[:-1]
        whole = float(stock.assets.preventive @ stock.assets.tally)
        self._open = (budgets > 0) & (budgets < whole) & (self._discounts > _LEAST_DISCOUNT)
        self._budgets = np.where(self._open, budgets, 0)
        self._free = self._follow(np.zeros(len(budgets)), np.zeros(len(budgets)))
        self._money = max(float(np.abs(self._free.cost).sum()), 1e-200)
        self._is_slack = np.all((self._free.spend.sum(axis=0) <= budgets)[self._open])
        self.step = min(self._money / self._discounts.sum() / max(whole, 1e-200), 0.5)
        """About what an asset costs in one period, as a share of its preventive cost."""

    def _follow(self, price: Array, width: Array) -> Courses:
        return self._recursions.follow(Tariff(price, width, self._cap))

    def _dual(self, price: Array, courses: Courses) -> float:
        return float(courses.value.sum() - (price * self._discounts) @ self._budgets)

    def bound_at(self, price: Array) -> float:
        return self._dual(price, self._follow(price, np.zeros(len(price))))

    def _widths(self, price: Array, share: float) -> Array:
        return np.minimum(share * self.step, 0.9) * (1 + price)

    def smoothed(self, advance: Advance) -> Array:
        """The best prices as the corners of the recursions are rounded less and less."""
        price = np.zeros(len(self._cap))
        for done, share in enumerate(() if self._is_slack else _WIDTHS):
            advance(done / len(_WIDTHS))
            price = self._climb(price, self._widths(price, share))
        return price

    def _climb(self, start: Array, width: Array) -> Array:
        # Each period's curvature goes with its discount.
        unit = (1 + start) / np.sqrt(self._discounts.clip(_LEAST_DISCOUNT))

        def fall(scaled: Array) -> tuple[float, Array]:
            courses = self._follow(scaled * unit, width)
            excess = (courses.spend.sum(axis=0) - self._budgets) * self._discounts * self._open
            return -self._dual(scaled * unit, courses) / self._money, -excess * unit / self._money

        steps = _MOST_SMOOTH_STEPS + len(start) // 2
        found = optimize.minimize(
            fall,
            start / unit,
            jac=True,
            method="L-BFGS-B",
            bounds=optimize.Bounds(0, np.where(self._open, np.inf, 0)),
            options={"maxfun": steps, "maxcor": 30, "ftol": 1e-9, "gtol": 1e-7},
        )
        return np.maximum(found.x, 0) * unit

    def best(self, start: Array, advance: Advance) -> BestPrices:
        """Column generation, with the prices held in a box around the best so far."""
        sharp = np.zeros(len(start))
        if self._is_slack:
            return BestPrices(sharp, self._dual(sharp, self._free), 0.0)
        master = _Master(self._budgets[self._open], self._discounts[self._open], self._money)
        master.add(self._recursions.follow(self._recursions.flat(0.0)), self._open)
        master.add(self._follow(start, self._widths(start, _WIDTHS[-1])), self._open)
        centre, price, radius = start, start, _WIDTHS[-1] * self.step
        bound, top, work, hoped = -np.inf, np.inf, 0.0, np.inf
        for done in range(_MOST_ROUNDS):
            advance(1 - 0.95**done)
            courses = self._follow(price, sharp)
            master.add(courses, self._open)
            if (reached := self._dual(price, courses)) > bound:
                radius *= 2 if reached - bound > 0.5 * (hoped - bound) else 1
                centre, bound = price, reached
            size = max(abs(bound), 1e-3 * self._money)
            aim = size * (_AIM if work < _BRIEF_WORK else _ENOUGH)
            room = radius * (1 + centre)
            solved = master.solve((centre - room).clip(0)[self._open], (centre + room)[self._open])
            work += self._recursions.steps + _MASTER_STEPS * master.numbers
            if solved is None:
                break
            price = sharp.copy()
            price[self._open], hoped = solved
            if hoped - bound < aim / 2 or work > _MOST_WORK:
                # The box may be all that holds the prices.
                unboxed = master.solve(sharp[self._open], None)
                top = min(top, unboxed[1] if unboxed else np.inf)
                if top - bound < aim or work > _MOST_WORK:
                    break
                radius *= 4
        return BestPrices(centre, bound, max(top - bound, 0) / size)


class _Master:
    """The cheapest mix of each block's courses. Row t is period t's budget, as a share."""

    def __init__(self, budgets: Array, discounts: Array, money: float) -> None:
        self._budgets, self._discounts, self._money = budgets, discounts, money
        self._cost, self._spend = np.empty(0), np.empty((0, len(budgets)))
        self._block, self._idle = np.empty(0, np.int64), np.empty(0)

    @property
    def numbers(self) -> int:
        return self._spend.size + 3000

    def add(self, courses: Courses, periods: Flags) -> None:
        blocks = len(courses.cost)
        # The first columns do no planned work, and stay so that a mix always exists.
        idle = np.full(blocks, 0 if len(self._cost) else -np.inf)
        kept = self._idle < _MOST_IDLE_ROUNDS
        self._cost = np.append(self._cost[kept], courses.cost)
        self._spend = np.vstack([self._spend[kept], courses.spend[:, periods]])
        self._block = np.append(self._block[kept], np.arange(blocks))
        self._idle = np.append(self._idle[kept], idle)

    def solve(self, low: Array, high: Array | None) -> tuple[Array, float] | None:
        """The best prices within those limits by the columns so far, and what they promise."""
        columns, periods = self._spend.shape
        blocks = self._block.max() + 1
        # Costs are counted at the lowest prices and from each block's cheapest, to keep digits.
        priced = self._cost + self._spend @ (low * self._discounts)
        least = np.full(blocks, np.inf)
        np.minimum.at(least, self._block, priced)
        unit = 1e-4 * self._money
        size = np.maximum(self._budgets, 1e-6 * self._spend.max())
        worth = self._discounts * size / unit
        # Money can be sold at the lowest price, and bought at the highest.
        dearer = np.zeros(periods) if high is None else (high - low) * worth
        mixes = sparse.coo_array(
            (np.ones(columns), (self._block, np.arange(columns))), (blocks, columns + periods)
        )
        found = optimize.linprog(
            np.append((priced - least[self._block]) / unit, dearer),
            A_ub=np.hstack([(self._spend / size).T, -np.eye(periods) * (high is not None)]),
            b_ub=self._budgets / size,
            A_eq=mixes,
            b_eq=np.ones(blocks),
            method="highs-ds",
            options={"presolve": False},
        )
        if not found.success:
            return None
        self._idle = np.where(found.x[:columns] > 0, self._idle.clip(max=0), self._idle + 1)
        promised = found.fun * unit + least.sum() - (low * self._discounts) @ self._budgets
        return low + (-found.ineqlin.marginals).clip(0) / worth, float(promised)
