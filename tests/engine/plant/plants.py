"""Random plants whose optimum can be found another way, and how to plan one without joining it."""

import math
from typing import NamedTuple

import numpy as np

import engine
from engine.jobs import catalog
from engine.jobs.plant.job import solve
from engine.jobs.solution import Solution, SolvedJob
from tests.engine.plant.joint import JointPlant

RULES = [{"rule": r} for r in ("failure_based", "threshold", "opportunistic_threshold", "periodic")]


def planned(scenario, may_join=False):
    parsed = catalog.parse(scenario)
    output = solve(parsed, lambda *_: None, may_join)
    return Solution(SolvedJob(parsed, output.result, output.parts.__getitem__, list))


def plant(setup_cost, *systems, **fields):
    return {"kind": "plant_policy", "setup_cost": setup_cost, "systems": list(systems)} | fields


def unit(name="pump", rate=0.7, **fields):
    wear = {"failure_level": 5, "degradation": {"type": "poisson", "rate": rate}}
    return {"name": name, "preventive_cost": 5, "corrective_cost": 11} | wear | fields


def system(*components, name="station", **fields):
    return {"name": name, "min_working": 1, "system_failure_cost": 300} | {
        "components": list(components or [unit(count=2)]),
        **fields,
    }


def as_one_system(scenario):
    """The replacement policy of a plant with one system."""
    (own,) = scenario["systems"]
    setup = scenario["setup_cost"] + own.get("setup_cost", 0)
    return own | {"kind": "replacement_policy", "setup_cost": setup}


class KnownPlant(NamedTuple):
    scenario: dict
    twin: dict | None = None
    """A replacement policy with the same optimum. Without one, brute force finds it."""
    lattice: dict | None = None
    """For measured wear, the plant with the cells on which brute force comes near its optimum."""

    def optimum(self):
        if self.twin:
            return engine.solve(self.twin).result["cost_rate_bounds"][1]
        return JointPlant(self.lattice or self.scenario).least_cost(1e-4 if self.lattice else 1e-7)

    def true_cost(self, solution):
        """That of its decisions, where every state can be listed."""
        if not (self.twin or self.lattice):
            return JointPlant(self.scenario).cost_of(solution.decide)


class Maker:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def between(self, low, high):
        return float(f"{math.exp(self.random.uniform(math.log(low), math.log(high))):.3g}")

    def choice(self, *options):
        return options[self.random.integers(len(options))]

    def costs(self, name):
        preventive = self.between(2, 12)
        costs = preventive, preventive * self.between(1.2, 5)
        return {"name": name, "preventive_cost": costs[0], "corrective_cost": costs[1]}

    def levels(self, name, life, levels):
        life *= self.between(0.6, 1.7)
        if self.random.random() < 0.25:
            times = [life / levels * self.between(0.5, 2) for _ in range(levels)]
            return self.costs(name) | {"degradation": {"type": "grades", "mean_times": times}}
        wear = {"type": "poisson", "rate": levels / life}
        return self.costs(name) | {"failure_level": levels, "degradation": wear}

    def loss(self, low, high):
        return {self.choice("system_failure_cost", "downtime_cost_rate"): self.between(low, high)}

    def several(self, life, setup, loss, spares=False):
        """Five or six units in two to six systems, of every make-up."""
        levels, units = self.choice((3, 6), (4, 5))
        systems = []
        while units:
            size = min(3 if spares else self.choice(1, 1, 2, 2, 3), units)
            own = {"name": f"s{len(systems)}", "setup_cost": self.choice(0, 3), **self.loss(*loss)}
            own["components"] = [self.levels(f"c{i}", life, levels) for i in range(size)]
            own["min_working"] = 1 if spares else int(self.random.integers(size)) + 1
            if own["min_working"] < size and not spares:
                own |= self.choice({}, {}, {"duty": own["min_working"]}, {"load_sharing": 0.5})
            systems.append(own)
            units -= size
        return KnownPlant(plant(self.between(*setup), *systems))

    def single_units(self, wear):
        systems = [
            {"name": f"s{i}", "min_working": 1, **self.loss(10, 300)}
            | {"components": [self.costs("unit") | wear()]}
            for i in range(3)
        ]
        return plant(self.between(5, 100), *systems)

    def lifetimes(self):
        def wear():
            life = {"type": "weibull", "shape": self.between(3, 6), "scale": self.between(6, 11)}
            return {"degradation": {"type": "lifetime", "distribution": life}}

        return KnownPlant(self.single_units(wear))

    def measured(self):
        def wear():
            shape, life = self.between(1, 3), self.between(6, 14)
            gain = {"type": "gamma_process", "shape_rate": shape, "scale": 10 / life / shape}
            return {"failure_level": 10, "degradation": gain}

        scenario = self.single_units(wear)
        cells = [
            s | {"components": [s["components"][0] | {"cells": 64}]} for s in scenario["systems"]
        ]
        return KnownPlant(scenario, lattice=scenario | {"systems": cells})

    def alike(self, life, setup, loss, needed=(0.55, 0.95), load=({},)):
        """One system of 9 to 20 units that differ by millionths."""
        count, levels = int(self.between(9, 21)), self.choice(3, 4, 5)
        return self._apart(self.levels("unit", life, levels), count, setup, loss, needed, load)

    def aged(self):
        """One system of five or six units with lifetimes, which differ by millionths."""
        life = {"type": "weibull", "shape": self.between(3, 6), "scale": self.between(6, 10)}
        first = self.costs("unit") | {"degradation": {"type": "lifetime", "distribution": life}}
        known = self._apart(first, self.choice(5, 6), (5, 100), (50, 2000), (0.5, 1), ({},))
        known.twin["components"][0]["cells"] = 40
        return known

    def _apart(self, first, count, setup, loss, needed, load):
        own = {"name": "all", "min_working": max(round(count * self.between(*needed)), 1)}
        own |= self.loss(*loss) | self.choice(*load)
        if "duty" in own:
            own["duty"] = own["min_working"]
        if "load_sharing" in own:
            own["rated_at_working"] = count
        units = [
            first | {"name": f"u{i}", "preventive_cost": first["preventive_cost"] * (1 + i * 1e-6)}
            for i in range(count)
        ]
        scenario = plant(self.between(*setup), own | {"components": units})
        twin = as_one_system(scenario) | {"components": [first | {"count": count}]}
        return KnownPlant(scenario, twin)

    def different(self):
        """One system of seven different units."""
        life, names = self.between(6, 40), [f"u{i}" for i in range(7)]
        trains = {"min_working": 1, "of": [{"of": names[1:4]}, {"of": names[4:]}]}
        form = self.choice(
            {"min_working": self.choice(4, 5, 6, 7)}, {"structure": {"of": ["u0", trains]}}
        )
        own = {"name": "all", "components": [self.levels(name, life, 4) for name in names]}
        scenario = plant(self.between(4, 100), own | form | self.loss(50, 2000))
        return KnownPlant(scenario, as_one_system(scenario))


FAMILIES = {
    "several systems": lambda m: m.several(m.between(5, 25), (3, 100), (10, 300)),
    "slow wear, dear visits": lambda m: m.several(m.between(30, 80), (60, 400), (5, 100)),
    "rare, very dear failures": lambda m: m.several(m.between(10, 40), (5, 100), (1e4, 1e6)),
    "spare units": lambda m: m.several(m.between(8, 30), (3, 40), (5, 40), spares=True),
    "lifetimes": Maker.lifetimes,
    "measured wear": Maker.measured,
    "one large system": lambda m: m.alike(m.between(6, 25), (3, 100), (100, 1000)),
    "large, slow wear": lambda m: m.alike(m.between(40, 100), (30, 300), (100, 1000)),
    "large, dear failures": lambda m: m.alike(m.between(10, 40), (5, 100), (1e4, 1e6)),
    "large, spare units": lambda m: m.alike(m.between(8, 40), (3, 60), (50, 500), (0.15, 0.5)),
    "large, shared load": lambda m: m.alike(
        m.between(8, 30), (5, 100), (100, 1000), (0.5, 0.85), ({"duty": 1}, {"load_sharing": 0.7})
    ),
    "seven different units": Maker.different,
}


KNOWN_PLANTS = 102
_IN_TURN = 8 * len(FAMILIES)


def known_plant(number):
    """The families take turns, and the last few are large systems with lifetimes."""
    if number >= _IN_TURN:
        return "large, lifetimes", Maker(number).aged()
    family = list(FAMILIES)[number % len(FAMILIES)]
    return family, FAMILIES[family](Maker(number))
