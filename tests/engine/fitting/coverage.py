"""How often the 95% intervals hold the truth, and how often the trend test finds a trend.

    python -m tests.engine.fitting.coverage

prints the figures of docs/validation.md.
"""

import numpy as np

from tests.engine.fitting.samples import (
    LIVES,
    fit_events,
    fit_lives,
    fit_wear,
    fleet,
    frozen,
    graded,
    inspected,
)


def inspections(family, units, every, visits, late=0.0):
    life = frozen(family, **LIVES[family])

    def fit(random):
        return fit_lives(inspected(life, units, random, every, visits, late), family).fits[0]

    return fit, LIVES[family]


def process(assets, failures):
    def fit(random):
        events = fleet(assets, random, trend=1.6, failures=failures)
        return fit_events(events, "exponential").repairs

    return fit, {"shape": 1.6, "scale": 1000}


def grades(mean_times, units, every):
    def fit(random):
        readings = graded(mean_times, units, random, every)
        return fit_wear(readings, grades=list(range(len(mean_times) + 1))).fits[0]

    return fit, {f"mean_times.{grade}": time for grade, time in enumerate(mean_times)}


def covered(design, runs):
    """The share of the runs, for each parameter."""
    (fit, truth), random, hits = design, np.random.default_rng(1), []
    for intervals in (fit(random).intervals for _ in range(runs)):
        ends = [(*intervals[name], value) for name, value in truth.items()]
        hits.append([(low or 0) <= value <= (high or np.inf) for low, high, value in ends])
    return np.mean(hits, axis=0)


def trends_found(runs, **kinds):
    random = np.random.default_rng(1)
    results = (fit_events(fleet(random=random, **kinds), "exponential") for _ in range(runs))
    return np.mean([result.repairs.trend != "none" for result in results])


DESIGNS = {
    "Weibull, 40 units seen 4 times": inspections("weibull", 40, 300, 4, late=0.3),
    "Weibull, 100 units seen once": inspections("weibull", 100, 700, 1),
    "Lognormal, 40 units seen 4 times": inspections("lognormal", 40, 300, 4, late=0.3),
    "Exponential, 40 units seen 4 times": inspections("exponential", 40, 300, 4, late=0.3),
    "Power-law process, 1 asset with 15 failures": process(1, 15),
    "Power-law process, 10 assets with 3 each": process(10, 3),
    "Power-law process, 40 assets with 20 in all": process(40, 0.5),
    "Grades of 4, 4 and 6 years, 30 units every 2": grades([4, 4, 6], 30, 2),
    "Grades of 12, 2 and 8 years, 100 units every 4": grades([12, 2, 8], 100, 4),
}
FLEETS = [
    {"assets": 10},
    {"assets": 10, "differ": 1},
    {"assets": 10, "gaps": 0.5},
    {"assets": 100, "failures": 2, "gaps": 3, "differ": 0.5},
    {"assets": 40, "failures": 0.7, "gaps": 1.5, "differ": 0.7},
    {"assets": 10, "trend": 1.5},
    {"assets": 10, "trend": 2},
]

if __name__ == "__main__":
    for name, design in DESIGNS.items():
        print(name, 100 * covered(design, 2000), flush=True)
    for kinds in FLEETS:
        print(kinds, 100 * trends_found(1000, **kinds), flush=True)
