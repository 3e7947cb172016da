"""Scenarios for the tests: the papers' pumps, and seeded random systems."""

import numpy as np

RATES = ("poisson", "gamma_process")
WEARS = (*RATES, "increments", "continuous_increments", "markov_chain")


def pump(**changes):
    return {
        "name": "pump",
        "count": 2,
        "preventive_cost": 5,
        "corrective_cost": 11,
        "failure_level": 5,
        "degradation": {"type": "poisson", "rate": 0.7},
        **changes,
    }


def system(*components, **changes):
    return {
        "kind": "replacement_policy",
        "min_working": 1,
        "setup_cost": 4,
        "system_failure_cost": 300,
        "components": list(components) or [pump()],
        **changes,
    }


def poisson(rate):
    return {"type": "poisson", "rate": rate}


def gamma_process(shape_rate, scale):
    return {"type": "gamma_process", "shape_rate": shape_rate, "scale": scale}


def _chances(random, size):
    chances = random.dirichlet(np.ones(size))
    if size > 2 and random.random() < 0.3:
        chances[random.integers(size - 1)] = 0
    return (chances / chances.sum()).tolist()


def _distribution(random):
    shape, scale = random.uniform(0.6, 4), random.uniform(0.2, 1)
    return [
        {"type": "weibull", "shape": shape, "scale": scale},
        {"type": "gamma", "shape": shape, "scale": scale / 2},
        {"type": "exponential", "mean": scale},
        {"type": "lognormal", "mu": np.log(scale), "sigma": shape / 4},
    ][random.integers(4)]


def random_wear(random, kind, levels):
    """The fields of a component with `levels` working levels."""
    if kind == "poisson":
        return {"failure_level": levels, "degradation": poisson(random.uniform(0.1, 1.5))}
    if kind == "increments":
        wear = {"type": kind, "probabilities": _chances(random, random.integers(2, 5))}
        return {"failure_level": levels, "degradation": wear}
    if kind == "markov_chain":
        matrix = [[0] * grade + _chances(random, levels + 1 - grade) for grade in range(levels + 1)]
        return {"degradation": {"type": kind, "matrix": matrix, "first_grade": levels % 2}}
    if kind == "gamma_process":
        wear = gamma_process(random.uniform(0.3, 3), random.uniform(0.2, 0.8))
    else:
        wear = {"type": kind, "distribution": _distribution(random)}
    initial = random.uniform(-1, 1)
    return {
        "failure_level": initial + random.uniform(1.5, 4),
        "cells": max(levels, 2),
        "degradation": {**wear, "initial": initial},
    }


def random_system(seed, wears=WEARS, load_sharing=False, most_states=260):
    """Up to four units, identical and different ones mixed."""
    random = np.random.default_rng(seed)
    components, states, units = [], 1, 0
    for number in range(random.integers(1, 4)):
        count, levels = int(random.integers(1, 4)), int(random.integers(1, 5))
        while count and (units + count > 4 or states * max(levels + 1, 3) ** count > most_states):
            count -= 1
        if count:
            states, units = states * max(levels + 1, 3) ** count, units + count
            preventive = random.uniform(0.5, 8)
            components.append(
                {
                    "name": f"part {number}",
                    "count": count,
                    "preventive_cost": preventive,
                    "corrective_cost": preventive * random.uniform(0.7, 4),
                    **random_wear(random, random.choice(RATES if load_sharing else wears), levels),
                }
            )
    scenario = system(
        *components,
        min_working=int(random.integers(1, units + 1)),
        setup_cost=random.uniform(0, 10),
        system_failure_cost=float(np.exp(random.uniform(2, 6.5))),
        period=float(random.choice([1, 1, 0.5, 2])),
    )
    if load_sharing:
        scenario["load_sharing"] = random.uniform(0.2, 1.5)
        scenario["rated_at_working"] = int(random.integers(1, units + 1))
    return scenario
