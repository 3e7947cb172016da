"""Fits the mean time in each condition grade, to readings at any spacing.

A unit moves down one grade at a time, after an exponential stay. With Q the generator of that
chain, two successive readings a time t apart contribute an entry of exp(Q t) (Kalbfleisch and
Lawless 1985). The search is over the logarithms of the rates of leaving.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import optimize, special

from engine.core.arrays import Array, Integers
from engine.core.validation import quoted
from engine.jobs.fitting.likelihood import LARGE_SAMPLE, NoFit, Peak, interval, transformed
from engine.jobs.fitting.ranking import Pulse, degradation_fit
from engine.jobs.fitting.records import Paths, as_text
from engine.jobs.fitting.result import DegradationFit
from engine.jobs.fitting.sums import on_shared_points
from engine.models.wear.grades import Grades

# Log rates, against the typical time between readings. The highest stands for no stay at all.
_LIMITS = (-40.0, 9.0)
_FEW_MOVES = 10


class GradePairs:
    """Each reading of a working unit, with the next if that is no better."""

    def __init__(self, paths: Paths, names: Sequence[str | float]) -> None:
        self.names, self.working = list(names), len(names) - 1
        before, after = (paths.level[paths.later - k].astype(np.intp) for k in (1, 0))
        self.improved = int((after < before).sum())
        kept = (paths.spans > 0) & (after >= before) & (before < self.working)
        self.before: Integers = before[kept]
        self.after: Integers = after[kept]
        self.spans = paths.spans[kept]
        began, ended = (np.bincount(ends[kept], minlength=len(names)) for ends in (before, after))
        self.moves = np.cumsum(began - ended)[:-1]
        """How many times each working grade was left."""

    def name(self, grade: int) -> str:
        return quoted(as_text(self.names[grade]))


class _Chain:
    """The log-likelihood and its gradient, from one exp(Q t) for each of a few times t."""

    def __init__(self, pairs: GradePairs, pulse: Pulse) -> None:
        size, self.pulse = len(pairs.names), pulse
        self.unit = float(np.median(pairs.spans))
        kinds = pairs.before * size + pairs.after
        logs, weights = on_shared_points(np.log(pairs.spans / self.unit), kinds, size**2)
        self.spans, self.weights = np.exp(logs), weights.reshape(-1, size, size)

    def __call__(self, log_rates: Array) -> tuple[float, Array]:
        """By uniformisation over a short time, then squaring. The gradient retraces both."""
        self.pulse()
        leaving = np.append(np.exp(log_rates), 0)
        most, size = leaving.max(), leaving.size
        squarings = max(0, math.ceil(math.log2(2 * most * self.spans.max())))
        step = self.spans[:, None] / 2.0**squarings
        jump = np.diag(1 - leaving / most) + np.diag(leaving[:-1] / most, 1)
        powers = [np.eye(size)]
        for _ in range(size + 12):
            powers.append(powers[-1] @ jump)
        orders = np.arange(len(powers))
        chances = np.exp(orders * np.log(most * step) - most * step - special.gammaln(orders + 1))
        stages = [np.tensordot(chances, np.array(powers), 1)]
        for done in range(1, squarings + 1):
            stages.append(stages[-1] @ stages[-1])
            # Set anew, so that a slow grade keeps its digits beside a fast one.
            np.einsum("tii->ti", stages[-1])[:] = np.exp(-leaving * step * 2.0**done)
        matrices = np.maximum(stages.pop(), 1e-250)
        slope = self.weights / matrices
        for stage in reversed(stages):
            slope = slope @ stage.swapaxes(1, 2) + stage.swapaxes(1, 2) @ slope
        by_power = np.tensordot(chances.T, slope, 1)
        carried, by_jump = np.zeros_like(jump), np.zeros_like(jump)
        for order in range(len(powers) - 1, 0, -1):
            carried = by_power[order] + carried @ jump.T
            by_jump += powers[order - 1].T @ carried
        gradient = (by_jump.diagonal(1) - by_jump.diagonal()[:-1]) * leaving[:-1] / most
        return float(np.vdot(self.weights, np.log(matrices))), gradient


def _climb(
    chain: _Chain, start: Array, errors: Array, held: int | None = None
) -> tuple[Array, float]:
    """The best log rates and their log-likelihood, with one `held` at its start, if any."""

    # In units of their rough standard errors the parameters are all alike to the search.
    def depth(scaled: Array) -> tuple[float, Array]:
        value, gradient = chain(scaled * errors)
        return -value, -gradient * errors

    bounds = np.outer(1 / errors, _LIMITS)
    if held is not None:
        bounds[held] = start[held] / errors[held]
    options = {"ftol": 1e-15, "gtol": 1e-7 if held is None else 3e-3}
    found = optimize.minimize(
        depth, start / errors, jac=True, bounds=optimize.Bounds(*bounds.T), options=options
    )
    if held is None and not np.abs(np.clip(found.x - found.jac, *bounds.T) - found.x).max() < 0.01:
        raise NoFit("the search for the best parameters did not converge")
    return found.x * errors, -float(found.fun)


def _require_evidence(pairs: GradePairs) -> None:
    if not pairs.moves.all():
        grade = int(pairs.moves.argmin())
        remedy = (
            "begin 'grades' with the best grade that was seen"
            if grade < pairs.before.min(initial=pairs.working)
            else "add later readings or, if a unit in that grade is due for replacement, make it "
            "the last of 'grades', which counts as failed"
        )
        raise NoFit(
            f"no unit was seen to leave grade {pairs.name(grade)}, so its mean time has no "
            f"estimate; {remedy}"
        )
    if (pairs.after == pairs.working).all():
        raise NoFit("every unit had failed by its next reading; add readings of working units")


def fit_grades(pairs: GradePairs, pulse: Pulse) -> DegradationFit:
    _require_evidence(pairs)
    chain = _Chain(pairs, pulse)
    # To start with, the time between two readings is shared evenly among the grades passed.
    share, size = pairs.spans / chain.unit / (pairs.after - pairs.before + 1), pairs.working + 2
    stays = np.cumsum(
        np.bincount(pairs.before, share, size) - np.bincount(pairs.after + 1, share, size)
    )
    start = np.clip(np.log(pairs.moves / np.maximum(stays[:-2], 1e-30)), *_LIMITS)
    errors = 1 / np.sqrt(pairs.moves)
    best, value = _climb(chain, start, errors)
    intervals = {}
    for grade in range(pairs.working):

        def profile(log_rate: float, grade: int = grade) -> float:
            moved = np.where(np.arange(best.size) == grade, log_rate, best)
            return _climb(chain, moved, errors, grade)[1]

        ends = interval(profile, Peak(best[grade], value), 2 * errors[grade], _LIMITS, LARGE_SAMPLE)
        intervals[f"mean_times.{grade}"] = transformed(ends, lambda end: chain.unit / math.exp(end))
    model = Grades(mean_times=(chain.unit / np.exp(best)).tolist(), names=pairs.names)
    return degradation_fit(model, value, intervals)


def about_grades(pairs: GradePairs, fit: DegradationFit) -> Iterator[tuple[str, str]]:
    if pairs.improved:
        yield (
            "grades_improve",
            f"{pairs.improved:,} of the readings are better than the one before. Each was taken "
            "as a repair or a misreading, and starts a new history.",
        )
    if (fewest := pairs.moves.min()) < _FEW_MOVES:
        yield (
            "few_readings",
            f"Too few units left grade {pairs.name(int(pairs.moves.argmin()))} to trust its mean "
            f"time: {fewest}, where {_FEW_MOVES} is a bare minimum. Try your decision at both "
            "ends of the intervals.",
        )
    if brief := [pairs.name(k) for k, (low, _) in enumerate(fit.intervals.values()) if low is None]:
        yield (
            "grade_too_brief",
            f"The readings cannot tell the time in grade {', '.join(brief)} from none at all. "
            "Merge such a grade with the next, or inspect more often.",
        )
