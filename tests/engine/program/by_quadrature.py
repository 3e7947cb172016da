"""A cycle's figures straight from their definitions, with SciPy's distributions and integrals.

Slow, and only for moderate inputs. Nothing here comes from the engine.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import integrate, special, stats

from tests.engine.families import in_scipy

# Downs that are summed one by one. The rest of a heavy tail is an integral.
DOWNS = 400


class Cycle(NamedTuple):
    downs: float
    failed: float
    cost: float


def frozen(law):
    return in_scipy(**law)


def integral(function, start, end, *args):
    """Elementwise, by the tanh-sinh rule, which copes with singular ends."""
    with np.errstate(all="ignore"):
        found = integrate.tanhsinh(
            function, start, end, args=args, minlevel=3, maxlevel=8, atol=1e-13, rtol=1e-10
        )
    return np.where(np.less(start, end), found.integral, 0.0)


def cycle(component, interval):
    """For a component whose decision is given."""
    every = component.get("every", "never")
    every = math.inf if every == "never" else every
    if component["policy"] == "periodic_replacement":
        return _replacement(component, interval, every)
    if component["policy"] == "periodic_inspection":
        return _inspection(component, interval, every)
    wear = component["degradation"]
    span = component["failure_level"] - wear.get("initial", 0)
    if component["policy"] == "control_limit":
        limit = component["control_limit"] - wear.get("initial", 0)
        model = {"power_law": _power_law, "gamma_process": _gamma, "wiener": _wiener}[wear["type"]]
        figures = model(wear, interval, limit, span)
    else:
        figures = _over_offsets(
            wear, lambda start: _ageing(_survival(wear, span - start), interval, every), [span]
        )
    downs, failed, overrun = figures
    cost = component["preventive_cost"] * (1 - failed) + component["corrective_cost"] * failed
    return Cycle(downs, failed, cost + component["soft_failure_cost_rate"] * overrun)


def _replacement(component, interval, every):
    hazard = -frozen(component["lifetime"]).logsf(interval * np.arange(min(every, 10**5) + 1))
    hazard = hazard[np.isfinite(hazard)]
    working = np.exp(-hazard)
    cost = (
        component["preventive_cost"] * working[-1]
        + component["corrective_cost"] * (1 - working[-1])
        + component["repair_cost"] * working[:-1] @ np.diff(hazard)
    )
    return Cycle(working[:-1].sum(), 1 - working[-1], cost)


def _inspection(component, interval, every):
    defect, delay = stats.expon(scale=component["mean_time_to_defect"]), component["delay_time"]
    delay = frozen(delay)
    times = interval * np.arange(min(every, DOWNS) + 1)
    starts, ends = times[:-1], times[1:]
    defective = integral(lambda x, t: defect.pdf(x) * delay.sf(t - x), 0, times, times)
    working = defective + defect.sf(times)

    def repairs(x, start, end):
        age = np.maximum(start - x, 0)
        gained = delay.logsf(age) - delay.logsf(end - x)
        return np.where(delay.sf(age) > 1e-100, defect.pdf(x) * delay.sf(age) * gained, 0)

    repaired = integral(repairs, 0, starts, starts, ends) + integral(
        repairs, starts, ends, starts, ends
    )
    cost = (
        component["inspection_cost"] * working[-1]
        + component["preventive_cost"] * defective[-1]
        + component["corrective_cost"] * (1 - working[-1])
        + component["repair_cost"] * repaired.sum()
    )
    return Cycle(working[:-1].sum(), 1 - working[-1], cost)


def _survival(wear, height):
    """P(the level has not yet gained `height`), as a function of time."""
    if height <= 0:
        return lambda t: np.zeros(np.shape(t))
    if wear["type"] == "gamma_process":
        return lambda t: special.gammainc(wear["shape_rate"] * t, height / wear["scale"])
    if wear["type"] == "wiener":
        return _passage(wear, height).sf
    rate = frozen(wear["rate"])
    return lambda t: rate.cdf(height / t ** wear["exponent"])


def _passage(wear, height):
    shape = (height / wear["volatility"]) ** 2
    return stats.invgauss(height / wear["drift"] / shape, scale=shape)


def _downs(survival, interval, every=math.inf):
    total = 1 + survival(interval * np.arange(1, min(every, 10 * DOWNS))).sum()
    if every < math.inf or survival(10 * DOWNS * interval) < 1e-30:
        return total
    edge = 10 * DOWNS - 0.5
    return total + integral(
        lambda u: survival(edge * interval * np.exp(u)) * edge * np.exp(u), 0, 300
    )


def _ageing(survival, interval, every):
    starts = interval * np.arange(every if every < math.inf else DOWNS // 5)
    working = np.append(1.0, survival(starts[1:]))
    overrun = integral(lambda t, before: before - survival(t), starts, starts + interval, working)
    left = survival(interval * len(starts))
    if every < math.inf:
        return _downs(survival, interval, every), 1 - left, overrun.sum()
    # Later failures fall almost evenly between two downs: Euler and Maclaurin's first two terms.
    density = survival(starts[-1] + interval / 2) - survival(starts[-1] + 3 * interval / 2)
    return _downs(survival, interval), 1.0, overrun.sum() + (left / 2 + density / 12) * interval


def _over_offsets(wear, figures, kinks):
    """The mean of `figures(offset)`, which is smooth between `kinks` and constant past the last."""
    if "initial_offset" not in wear:
        return figures(0.0)
    offset = frozen(wear["initial_offset"])
    edges = offset.cdf([0, *kinks])
    total = (1 - edges[-1]) * np.array(figures(kinks[-1]))
    nodes, weights = special.roots_legendre(24 if len(kinks) > 1 else 80)
    # Crowded toward both ends, where the quantile function is singular.
    angle = math.pi * (nodes + 1) / 2
    shares, weights = (1 - np.cos(angle)) / 2, weights * np.sin(angle) * math.pi / 4
    for low, high in pairwise(edges):
        for start, weight in zip(offset.ppf(low + (high - low) * shares), weights, strict=True):
            total += (high - low) * weight * np.array(figures(start))
    return total


def _power_law(wear, interval, limit, span):
    def from_offset(start):
        if start >= limit:
            return _ageing(_survival(wear, span - start), interval, 1)
        below, working = _survival(wear, limit - start), _survival(wear, span - start)
        ratio = ((span - start) / (limit - start)) ** (1 / wear["exponent"])
        # A unit below the limit at down k fails after `ratio` times that age, if before the next.
        k = np.arange(math.ceil(1 / (ratio - 1)))
        first, last = ratio * k * interval, (k + 1) * interval
        at_risk = np.append(1.0, working(first[1:]))
        overrun = integral(lambda t, before: before - working(t), first, last, at_risk)
        return _downs(below, interval), (at_risk - working(last)).sum(), overrun.sum()

    corners = [
        limit - (span - limit) / ((1 + 1 / k) ** wear["exponent"] - 1) for k in range(50, 0, -1)
    ]
    return _over_offsets(wear, from_offset, [*(c for c in corners if c > 0), limit, span])


def _gamma(wear, interval, limit, span):
    step, limit, span = wear["shape_rate"] * interval, limit / wear["scale"], span / wear["scale"]
    shapes = step * np.arange(1, DOWNS)
    shapes = shapes[special.gammainc(shapes, limit) > 1e-16]

    def time_failed(level):
        return interval * integral(
            lambda s, gap: special.gammaincc(step * s, gap), 0, 1, span - level
        )

    def over_downs(figure):
        def at_level(level):
            return stats.gamma.pdf(level[..., None], shapes).sum(axis=-1) * figure(level)

        return figure(np.array(0.0)) + integral(at_level, 0, limit)

    failed = over_downs(lambda level: special.gammaincc(step, span - level))
    return 1 + special.gammainc(shapes, limit).sum(), failed, over_downs(time_failed)


def _wiener(wear, interval, limit, span):
    first, rest = _passage(wear, limit), _passage(wear, span - limit)
    downs = interval * np.arange(1, DOWNS)

    def wait_density(wait):
        return first.pdf(downs - wait[..., None]).sum(axis=-1)

    failed = integral(lambda wait: wait_density(wait) * rest.cdf(wait), 0, interval)
    overrun = integral(lambda wait: wait_density(wait) * integral(rest.cdf, 0, wait), 0, interval)
    return _downs(first.sf, interval), failed, overrun
