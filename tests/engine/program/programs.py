"""Components and programs for the tests, fixed and random. Lives are about 100 time units."""

import math

import numpy as np

import engine
from engine.jobs import catalog
from engine.jobs.program.cost_model import CostModel
from engine.models.distributions import BY_NAME
from tests.engine.families import member as law

FAMILIES = ("weibull", "gamma", "exponential", "lognormal")


def solve(*components, **fields):
    return engine.solve(program(*components, **fields)).result


def program(*components, **fields):
    named = [{"name": f"part {i}", **component} for i, component in enumerate(components)]
    return {"kind": "maintenance_program", "setup_cost": 500, "components": named, **fields}


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def message(result, code):
    return next(warning["message"] for warning in result["warnings"] if warning["code"] == code)


def power_law(family="weibull", shape=4.0, exponent=1.0, offset=None, life=100.0):
    rate = law(family, 10 / life**exponent, shape)
    wear = {"type": "power_law", "initial": 2, "exponent": exponent, "rate": rate}
    return wear | ({"initial_offset": offset} if offset else {})


def gamma_process(steps=12.0, life=100.0):
    return {"type": "gamma_process", "initial": 2, "shape_rate": steps / life, "scale": 10 / steps}


def wiener(steps=12.0, life=100.0):
    volatility = 10 / math.sqrt(steps * life)
    return {"type": "wiener", "initial": 2, "drift": 10 / life, "volatility": volatility}


def replaced(lifetime, **fields):
    costs = {"preventive_cost": 100, "corrective_cost": 400, "repair_cost": 150}
    return {"policy": "periodic_replacement", "lifetime": lifetime, **costs, **fields}


def inspected(delay_time, **fields):
    return {
        "policy": "periodic_inspection",
        "mean_time_to_defect": 70,
        "delay_time": delay_time,
        "preventive_cost": 100,
        "corrective_cost": 400,
        "repair_cost": 150,
        "inspection_cost": 15,
        **fields,
    }


def wearing(policy, degradation, **fields):
    costs = {"preventive_cost": 100, "corrective_cost": 400, "soft_failure_cost_rate": 20}
    return {"policy": policy, "degradation": degradation, "failure_level": 12, **costs, **fields}


def valve(**fields):
    """It fails unseen at the first jump of its level: all but exponentially, with mean 100."""
    shape_rate = 0.01 / (math.log(1e30) - np.euler_gamma)
    wear = {"type": "gamma_process", "shape_rate": shape_rate, "scale": 1e30}
    return wearing("failure_based", wear, failure_level=1, **fields)


def _every_pairing():
    wears = {"gamma process": gamma_process(), "wiener": wiener()}
    for family in BY_NAME:
        yield f"replacement, {family}", replaced(law(family, 100), every=3)
        yield f"inspection, {family}", inspected(law(family, 50), every=2)
        # A rate with a density above 0 at 0 gives a finite variance only with an exponent above 2.
        shape, exponent = (0.8, 4.5) if family in ("exponential", "gompertz") else (4.0, 1.2)
        wears[f"{family} rate"] = power_law(family, shape, exponent)
        wears[f"{family} offset"] = power_law(offset=law(family, 3, 1.5))
    for name, wear in wears.items():
        yield f"control limit, {name}", wearing("control_limit", wear, control_limit=9.5)
        yield f"age, {name}", wearing("age_based", wear, every=3)
        yield f"failure, {name}", wearing("failure_based", wear)


# Each policy with each distribution or process that it takes, and a decision for an interval of 25.
PAIRINGS = dict(_every_pairing())


def random_component(rng, wildness=1.0, offsets=True):
    """A component with its decision open. `wildness` widens every range."""

    def around(centre, factor):
        return centre * factor ** float(rng.uniform(-wildness, wildness))

    def any_law(typical):
        return law(str(rng.choice(FAMILIES, p=[0.4, 0.25, 0.1, 0.25])), typical, around(3, 3))

    life, preventive = around(100, 3), around(100, 4)
    fields = {
        "count": int(rng.integers(1, 6)),
        "preventive_cost": preventive,
        "corrective_cost": preventive * around(3, 3),
    }
    policy = rng.integers(7)
    if policy == 0:
        return replaced(any_law(life), repair_cost=around(150, 4), **fields)
    if policy == 1:
        fields |= {"mean_time_to_defect": around(life, 3), "inspection_cost": around(15, 4)}
        return inspected(any_law(life / 2), repair_cost=around(150, 4), **fields)
    process = rng.integers(5 if offsets else 4)
    if process < 2:
        wear = (gamma_process, wiener)[process](around(15, 8), life)
    else:
        family, exponent = str(rng.choice(["weibull", "gamma", "lognormal"])), around(0.9, 2.5)
        shape = max(1.2 / exponent, 1.1) + around(3, 4)
        offset = any_law(around(1.5, 2)) if process == 4 else None
        wear = power_law(family, shape, exponent, offset, life)
    name = ("failure_based", "age_based", "control_limit")[min(policy - 2, 2)]
    return wearing(name, wear, soft_failure_cost_rate=around(20, 8), **fields)


def with_decisions(scenario, result):
    """The scenario with the result's interval and decisions posted back."""
    components = []
    for component, row in zip(scenario["components"], result["components"], strict=True):
        if component["policy"] == "control_limit":
            component = component | {"control_limit": row["control_limit"]}
        elif component["policy"] != "failure_based":
            component = component | {"every": row["every"] or "never"}
        components.append(component)
    return scenario | {"interval": result["interval"], "components": components}


def grid_costs(component, intervals, decisions):
    """The cost rate of all of a component's units, as [interval, decision], with no search."""
    scenario = catalog.parse(program(component))
    copies = CostModel(scenario, scenario.components * len(decisions), lambda share: None)
    cycles = copies.cycles(intervals, decisions=np.array(decisions, dtype=float))
    costs = [copies.unit_costs(*each).sum(axis=1) for each in zip(intervals, cycles, strict=True)]
    return np.array(costs) * component.get("count", 1)


def rescaled(scenario, time, money):
    """The same program, with every time and every sum of money multiplied."""

    def stretch(law, factor):
        if law["type"] == "lognormal":
            return law | {"mu": law["mu"] + math.log(factor)}
        return law | {key: law[key] * factor for key in ("scale", "mean") if key in law}

    def convert(fields):
        return {key: value_of(key, value, fields) for key, value in fields.items()}

    def value_of(key, value, fields):
        if key in ("lifetime", "delay_time"):
            return stretch(value, time)
        if key == "rate":
            return stretch(value, time ** -fields["exponent"])
        if key == "components":
            return [convert(component) for component in value]
        if isinstance(value, dict):
            return convert(value)
        return value * factors[key] if key in factors else value

    times = ["interval", "min", "max", "step", "horizon", "warm_up", "mean_time_to_defect"]
    sums = ["setup", "preventive", "corrective", "repair", "inspection"]
    factors = {
        **dict.fromkeys([*times, "down_duration", "repair_duration"], time),
        **{f"{name}_cost": money for name in sums},
        "soft_failure_cost_rate": money / time,
        "shape_rate": 1 / time,
        "drift": 1 / time,
        "volatility": time**-0.5,
    }
    return convert(scenario)
