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


def fit_events(events, *families, **more):
    chosen = {"families": list(families)} if families else {}
    return solve({"kind": "lifetime_fit", "events": events, **chosen, **more})


def inspected(life, size, random, every, visits, late=0.0):
    """Records of units that are each seen so many times, at uneven spacing. The share `late` of
    them came under observation after new."""
    entry = random.uniform(0, every, size) * (random.random(size) < late)
    age = life.isf(life.sf(entry) * random.random(size))
    seen = entry[:, None] + random.uniform(0.3 * every, 1.7 * every, (size, visits)).cumsum(axis=1)
    records = []
    for start, end, ages in zip(entry.tolist(), age.tolist(), seen.tolist(), strict=True):
        passed = [0, *(each for each in ages if each < end)]
        found = {"time": ages[-1], "failed": False}
        if len(passed) <= visits:
            found = {"after": passed[-1], "time": ages[len(passed) - 1], "failed": True}
        records.append(found | {"entry": start})
    return records


def history(unit, failures, end=None, **more):
    events = [{"unit": unit, "time": time, "event": "failure", **more} for time in failures]
    return events + [{"unit": unit, "time": end, "event": "end"}] * (end is not None)


def fleet(assets, random, gaps=1.0, trend=1.0, failures=5, differ=0.0):
    """Events of assets that each expect about so many `failures`, at times between them that are
    Weibull of shape `gaps` on a clock of age^`trend`. `differ` is the log-spread of their rates."""
    events = []
    for unit in range(assets):
        end = 1000 * (failures * random.uniform(0.6, 1.4)) ** (1 / trend)
        steps = random.weibull(gaps, 20 * int(failures) + 50) / random.lognormal(0, differ)
        ages = 1000 * steps.cumsum() ** (1 / trend)
        events += history(unit, ages[ages < end].tolist(), end)
    return events


def graded(mean_times, units, random, every=2.0, visits=6):
    """Readings at uneven times of units that are first seen at any age. Grades count from 0."""
    moves = random.exponential(mean_times, (units, len(mean_times))).cumsum(axis=1)
    times = random.uniform(0.3 * every, 1.7 * every, (units, visits)).cumsum(axis=1)
    times += random.uniform(0, sum(mean_times) / 3, (units, 1)) - times[:, :1]
    return as_readings(times, (times[:, :, None] > moves[:, None, :]).sum(axis=2))
