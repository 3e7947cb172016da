"""Age replacement (Barlow and Proschan 1965; with discounting, Fox 1966).

With S the survival function, F = 1 - S, h the hazard and d the discount rate, a cycle that ends at
failure or at age a has

    L(a) = ∫ exp(-d t) S(t) dt    and    D(a) = ∫ exp(-d t) dF(t),    over 0 < t < a,

and costs (corrective × D + preventive × exp(-d a) S(a)) / L per time unit. The slope of that cost
has the sign of (corrective - preventive) × (h L - D) - preventive, which rises exactly where h
does. So there is at most one local minimum, at the first root. Under a humped hazard, which
falls again, the cost may later drop below it: the root is always compared with "never".
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from engine.core.arrays import Array
from engine.core.figures import figure
from engine.core.progress import Progress
from engine.core.schema import ResultWarning
from engine.jobs.age_replacement.scenario import (
    AgeCurvePoint,
    AgeReplacementResult,
    AgeReplacementScenario,
)
from engine.models.distributions import Distribution

# An age that saves less than this share is one that almost no unit reaches: it means "never".
_NO_SAVING = 1e-9
_SMALL_SAVING = 0.01
# An age this many times the oldest in the records is far beyond them.
_FAR = 1.5
# Below any age that the extremes of the accepted costs and scales can make the best.
_EARLIEST = 1e-120
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def _doublings(last: float) -> Array:
    return np.geomspace(_EARLIEST, last, math.ceil(math.log2(last / _EARLIEST)) + 1)


def _landmarks(lifetime: Distribution) -> Array:
    """Ages so close together that the distribution is smooth between them, out to S = 1e-15."""
    tails = np.geomspace(1e-300, 0.01, 200), 1 - np.geomspace(0.01, 1e-15, 25)
    ages = lifetime.quantile(np.concatenate([tails[0], np.linspace(0.02, 0.98, 25), tails[1]]))
    return np.union1d(ages[ages > _EARLIEST], _doublings(ages[-1]))


class _Cycle:
    """L, D and the cost rate, as functions of the replacement age."""

    def __init__(self, scenario: AgeReplacementScenario) -> None:
        self.scenario = scenario
        self.lifetime = scenario.lifetime
        self.discount = scenario.discount_rate
        if self.discount:
            steps = np.arange(0, 760, 4) / self.discount  # exp(-756) is 0 in floating point
            edges = np.union1d(_landmarks(self.lifetime), _doublings(steps[-1]))
            self.edges = np.union1d(edges[edges < steps[-1]], steps)
            panels = self._integrals(self.edges[:-1], self.edges[1:])
            self.totals = np.pad(panels.cumsum(axis=1), ((0, 0), (1, 0)))

    def _integrals(self, start: Array, stop: Array) -> Array:
        """The discounted integrals of S and of F over each panel."""
        half = (stop - start)[:, None] / 2
        t = start[:, None] + half * (_NODES + 1)
        weights = half * _WEIGHTS * np.exp(-self.discount * t)
        return (np.stack([self.lifetime.survival(t), self.lifetime.cdf(t)]) * weights).sum(axis=2)

    def length_and_failures(self, ages: Array) -> tuple[Array, Array]:
        if not self.discount:
            return self.lifetime.limited_mean(ages), self.lifetime.cdf(ages)
        ages = np.minimum(ages, self.edges[-1])
        panel = np.searchsorted(self.edges, ages, side="right") - 1
        length, failed = self.totals[:, panel] + self._integrals(self.edges[panel], ages)
        # D by parts: no term is subtracted, and a density that is infinite at 0 does no harm.
        at_age = np.exp(-self.discount * ages) * self.lifetime.cdf(ages)
        return length, at_age + self.discount * failed

    def cost_rates(self, ages: ArrayLike) -> Array:
        ages = np.atleast_1d(np.asarray(ages, dtype=np.float64))
        length, failures = self.length_and_failures(ages)
        planned = np.exp(-self.discount * ages) * self.lifetime.survival(ages)
        costs = self.scenario.corrective_cost * failures + self.scenario.preventive_cost * planned
        return costs / length

    def failure_based_cost_rate(self) -> float:
        if self.discount:
            return float(self.cost_rates(self.edges[-1])[0])
        return self.scenario.corrective_cost / self.lifetime.expectation()

    def slopes(self, ages: Array) -> Array:
        """Numbers with the sign of the cost's slope."""
        length, failures = self.length_and_failures(ages)
        preventive = self.scenario.preventive_cost
        margin = self.scenario.corrective_cost - preventive
        return margin * (self.lifetime.hazard(ages) * length - failures) - preventive


def _best_age(cycle: _Cycle) -> float | None:
    scenario = cycle.scenario
    if scenario.preventive_cost >= scenario.corrective_cost or not scenario.lifetime.wears_out():
        return None
    ages = _landmarks(scenario.lifetime)
    first = int(np.argmax(cycle.slopes(ages) > 0))
    if first == 0:
        return None
    age = optimize.brentq(
        lambda age: cycle.slopes(np.array([age]))[0], ages[first - 1], ages[first], xtol=1e-200
    )
    pays = cycle.cost_rates(age)[0] < cycle.failure_based_cost_rate() * (1 - _NO_SAVING)
    return age if pays else None


def _why_never(scenario: AgeReplacementScenario) -> ResultWarning:
    if scenario.preventive_cost >= scenario.corrective_cost:
        return ResultWarning(
            code="preventive_not_cheaper",
            message="A preventive replacement costs at least as much as a failure, so run to "
            "failure. Check that corrective_cost is the whole cost of a failure, not the extra.",
        )
    if not scenario.lifetime.wears_out():
        return ResultWarning(
            code="hazard_not_increasing",
            message="The hazard does not increase with age, so a new unit is no safer than an "
            "old one and preventive replacement cannot pay. Run to failure.",
        )
    return ResultWarning(
        code="no_age_pays",
        message="At these costs the hazard rises too little for any replacement age to be "
        "cheaper than running to failure.",
    )


def _warnings(
    scenario: AgeReplacementScenario, age: float | None, cost: float, failure_based: float
) -> list[ResultWarning]:
    if age is None:
        return [] if scenario.age == "never" else [_why_never(scenario)]
    if cost > failure_based * (1 + _NO_SAVING):
        message = "This age costs more than running to failure. Leave 'age' out to find the best."
        return [ResultWarning(code="dearer_than_failure_based", message=message)]
    if scenario.age is None and cost > failure_based * (1 - _SMALL_SAVING):
        message = (
            f"The best age saves only {100 * (1 - cost / failure_based):.2g}% over running to "
            "failure, which a small error in the lifetime could undo."
        )
        return [ResultWarning(code="small_saving", message=message)]
    return []


def _beyond_data(age: float | None, oldest: float | None) -> list[ResultWarning]:
    if not (age and oldest and age > _FAR * oldest):
        return []
    message = (
        f"The replacement age, {figure(age)}, lies far beyond the oldest age in the records, "
        f"{figure(oldest)}. It rests on the choice of family: fit again as units grow older."
    )
    return [ResultWarning(code="age_beyond_data", message=message)]


def _curve(cycle: _Cycle, age: float | None) -> list[AgeCurvePoint]:
    last = float(cycle.lifetime.quantile(0.995))
    ages = last * np.linspace(0.01, 1, 100)
    if age is not None:
        ages = np.union1d(ages, age * 2 ** (np.arange(-12, 7) / 6))
    costs = cycle.cost_rates(ages)
    return [AgeCurvePoint(age=a, cost_rate=c) for a, c in zip(ages, costs, strict=True)]


def solve(scenario: AgeReplacementScenario, progress: Progress) -> AgeReplacementResult:
    progress(0, "Pricing replacement ages")
    cycle = _Cycle(scenario)
    if scenario.age is None:
        age = _best_age(cycle)
    else:
        age = None if scenario.age == "never" else scenario.age
    failure_based = cycle.failure_based_cost_rate()
    cost = failure_based if age is None else float(cycle.cost_rates(age)[0])
    return AgeReplacementResult(
        age=age,
        cost_rate=cost,
        failure_based_cost_rate=failure_based,
        failure_probability=1 if age is None else float(scenario.lifetime.cdf(age)),
        mean_life=scenario.lifetime.expectation(),
        curve=_curve(cycle, age),
        warnings=_warnings(scenario, age, cost, failure_based)
        + _beyond_data(age, scenario.oldest_age),
    )
