"""Scenarios for the tests of renewal plans."""

import numpy as np

import engine

WEIBULL = {"type": "weibull", "shape": 3.7, "scale": 40}
GRADES = {"type": "grades", "mean_times": [12, 10, 8, 5]}
GAMMA = {"type": "gamma_process", "shape_rate": 1.5, "scale": 0.4}


def aged(distribution):
    return {"type": "lifetime", "distribution": distribution}


def plan(degradation, assets, **fields):
    """One class, whose assets are given without their id and class."""
    own = {"name": "k", "preventive_cost": 10, "corrective_cost": 25, "consequence_cost": 80}
    own |= {name: fields.pop(name) for name in (*own, "failure_level", "cells") if name in fields}
    return {
        "kind": "renewal_plan",
        "horizon": 12,
        "classes": [own | {"degradation": degradation}],
        "assets": [{"id": f"a{at}", "class": "k"} | each for at, each in enumerate(assets)],
    } | fields


def breakers(*ages, **fields):
    return plan(aged(WEIBULL), [{"age": age} for age in ages], **fields)


def transformers(counts, mean_times=GRADES["mean_times"], **fields):
    """`counts` has the number in each grade."""
    assets = [{"level": at + 1, "count": count} for at, count in enumerate(counts) if count]
    return plan({"type": "grades", "mean_times": mean_times}, assets, **fields)


def random_fleet(seed, entries, count=1, own_costs=0.3, tightness=1.0, **fields):
    """Three classes by age and two by grade. A share `own_costs` of the entries has its own."""
    random, classes = np.random.default_rng(seed), []
    for at in range(5):
        life = {"type": "weibull", "shape": random.uniform(2.5, 5), "scale": random.uniform(30, 60)}
        grades = {"type": "grades", "mean_times": random.uniform(4, 14, 4).tolist()}
        costs = _costs(random, random.uniform(5, 60))
        classes.append({"name": f"k{at}", "degradation": aged(life) if at < 3 else grades} | costs)
    assets, worth = [], 0
    for at in range(entries):
        its = classes[at % 5]
        state = {"age": random.uniform(0, 50)} if at % 5 < 3 else {"level": random.integers(1, 5)}
        asset = {"id": f"a{at}", "class": its["name"], "count": count}
        asset |= {name: float(value) for name, value in state.items()}
        if random.random() < own_costs:
            asset |= _costs(random, its["preventive_cost"] * random.uniform(0.5, 1.5))
        assets.append(asset)
        worth += count * (its | asset)["preventive_cost"]
    scenario = {"kind": "renewal_plan", "horizon": 20, "discount_rate": 0.04}
    budget = 0.03 * tightness * worth
    return scenario | {"budget": budget, "classes": classes, "assets": assets} | fields


def _costs(random, preventive):
    return {
        "preventive_cost": preventive,
        "corrective_cost": preventive * random.uniform(1.2, 3),
        "consequence_cost": preventive * random.uniform(2, 10),
    }


def solved(scenario):
    """The result, with its work list as `rows` and its comparisons' costs by their rules."""
    solution = engine.solve(scenario)
    result = solution.result
    others = {each["rule"]: each["present_cost"] for each in result["comparisons"]}
    warned = {each["code"]: each["message"] for each in result["warnings"]}
    return result | others | {"rows": list(solution.policy()), "warned": warned}


def column(result, name):
    return np.array([period[name] for period in result["periods"]])
