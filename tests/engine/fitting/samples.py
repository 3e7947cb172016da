"""Simulated records, and the way from records to a result."""

import numpy as np

from engine.jobs import catalog
from tests.engine.families import in_scipy as frozen

LIVES = {
    "weibull": {"shape": 2.2, "scale": 900},
    "gamma": {"shape": 3.0, "scale": 250},
    "lognormal": {"mu": 6.5, "sigma": 0.6},
    "exponential": {"mean": 800},
}
WEAR = {
    "gamma_process": {"shape_rate": 0.4, "scale": 0.5},
    "wiener": {"drift": 0.3, "volatility": 0.4},
    "power_law": {"exponent": 1.4, "rate.shape": 4.0, "rate.scale": 0.05},
    "poisson": {"rate": 0.35},
}


def lives(family, size, random):
    """Records with suspensions, of which half came under observation late."""
    life = frozen(family, **LIVES[family])
    entry = random.uniform(0, 500, size) * (random.random(size) < 0.5)
    age = life.isf(life.sf(entry) * random.random(size))
    end = entry + random.uniform(200, 2000, size)
    rows = np.minimum(age, end).tolist(), (age < end).tolist(), entry.tolist()
    return [{"time": t, "failed": f, "entry": e} for t, f, e in zip(*rows, strict=True)]


def as_readings(times, levels):
    return [
        {"unit": unit, "time": time, "level": level}
        for unit, path in enumerate(zip(times.tolist(), levels.tolist(), strict=True))
        for time, level in zip(*path, strict=True)
    ]


def paths(family, units, random, readings=8, initial=0.0, noise=0.1):
    """Unevenly spaced times and the levels at them, from time 0, one row for each unit."""
    spans = random.uniform(1, 6, (units, readings))
    times = np.pad(spans.cumsum(axis=1), ((0, 0), (1, 0)))
    if family == "power_law":
        errors = random.normal(0, noise, times.shape) * (times > 0)
        return times, initial + 0.05 * random.weibull(4, (units, 1)) * times**1.4 + errors
    gains = {
        "gamma_process": lambda: random.gamma(0.4 * spans, 0.5),
        "wiener": lambda: random.normal(0.3 * spans, 0.4 * np.sqrt(spans)),
        "poisson": lambda: random.poisson(0.35 * spans),
    }[family]()
    return times, initial + np.pad(gains.cumsum(axis=1), ((0, 0), (1, 0)))


def solve(scenario):
    return catalog.solve(catalog.parse(scenario)).result


def fit_lives(records, *families):
    chosen = {"families": list(families)} if families else {}
    return solve({"kind": "lifetime_fit", "records": records, **chosen})


def fit_wear(readings, *families, **more):
    chosen = {"families": list(families)} if families else {}
    return solve({"kind": "degradation_fit", "readings": readings, **chosen, **more})


def warned(result):
    """The messages under each code."""
    messages = {}
    for warning in result.warnings:
        messages[warning.code] = f"{messages.get(warning.code, '')} {warning.message}"
    return messages
