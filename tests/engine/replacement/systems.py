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


def lifetime(family, **fields):
    return {"type": "lifetime", "distribution": {"type": family, **fields}}


def weibull(shape, scale):
    return lifetime("weibull", shape=shape, scale=scale)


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
    if kind == "grades":
        names = [list(range(9, 8 - levels, -1)), list("ABCDE"[: levels + 1])][random.integers(2)]
        times = random.uniform(0.5, 6, levels).tolist()
        return {"degradation": {"type": kind, "mean_times": times, "names": names}}
    if kind == "exponential":
        return {"degradation": lifetime("exponential", mean=random.uniform(2, 30))}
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


def _random_block(random, names, counts):
    cut = int(random.integers(len(names)))
    members = [*names[cut:], _random_block(random, names[:cut], counts)] if cut else names
    size = sum(counts[member] if isinstance(member, str) else 1 for member in members)
    needed = int(random.integers(1, size + 1))
    return {"of": members} | ({"min_working": needed} if needed < size else {})


def random_equipment(seed, most_states=260):
    """A system with blocks, a duty, noticed failures or time down, on levels that are exact.

    The seed's remainder by 4 says whether it has a duty (1, 3) and noticed failures (2, 3).
    """
    random = np.random.default_rng([seed, 1])
    has_duty, is_noticed = seed % 2, seed % 4 > 1
    shares_load = not has_duty and random.random() < 0.3
    wears = ["poisson", "grades", "exponential"]
    if not (has_duty or is_noticed):
        wears += ["gamma_process"] if shares_load else ["weibull", "weibull", *WEARS[1:]]
    period = float(random.choice([1, 0.5, 2]))
    components, states, units = [], 1, 0
    while units < 2 or (units < 4 and random.random() < 0.7):
        kind, levels = random.choice(wears), int(random.integers(1, 5))
        if kind == "weibull":
            # No unit outlives three periods.
            levels, wear = 4, {"degradation": weibull(random.uniform(5, 6), 1.6 * period)}
        else:
            wear = random_wear(random, kind, levels)
        if "cells" in wear and random.random() < 0.5:
            wear["failure_level"] = 2 * wear["degradation"]["initial"] - wear["failure_level"]
            wear["degradation"]["falls"] = True
        count = min(int(random.integers(1, 3)), 4 - units)
        if states * max(levels + 1, 3) ** count > most_states:
            if units >= 2:
                break
            continue
        states, units = states * max(levels + 1, 3) ** count, units + count
        preventive = random.uniform(0.5, 8)
        costs = {
            "preventive_cost": preventive,
            "corrective_cost": preventive * random.uniform(1, 4),
        }
        components.append({"name": f"part {len(components)}", "count": count, **costs, **wear})
    scenario = system(*components, period=period, setup_cost=random.uniform(0, 10))
    scenario["system_failure_cost"] = float(np.exp(random.uniform(2, 6)))
    scenario["inspection_cost"] = random.uniform(0, 2) * (random.random() < 0.7)
    if is_noticed:
        scenario["failures"] = "noticed"
    elif random.random() < 0.7:
        scenario["downtime_cost_rate"] = float(np.exp(random.uniform(3, 7)))
    if has_duty:
        scenario["duty"] = int(random.integers(1, units))
        return scenario | {"min_working": int(random.integers(1, scenario["duty"] + 1))}
    if shares_load:
        scenario["load_sharing"] = random.uniform(0.2, 1.5)
    counts = {component["name"]: component["count"] for component in components}
    del scenario["min_working"]
    names = random.permutation(list(counts)).tolist()
    return scenario | {"structure": _random_block(random, names, counts)}
