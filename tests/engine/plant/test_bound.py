"""The lower bound never passes the optimum, however a system is relaxed for it."""

import numpy as np
import pytest

import engine
from engine.jobs import catalog
from engine.jobs.plant.bound import lower_bound
from engine.jobs.plant.planner import Planner
from tests.engine.plant.plants import as_one_system, known_plant, plant, system, unit


def bound(scenario):
    return lower_bound(Planner(catalog.parse(scenario), lambda *_: None).model)


@pytest.mark.parametrize("number", [6, 8, 9, 10, 22, pytest.param(23, marks=pytest.mark.slow)])
def test_systems_that_are_split(number):
    _, known = known_plant(number)
    assert 0.3 < bound(known.scenario) / known.optimum() <= 1


def gamma(shape_rate, scale):
    wear = {"type": "gamma_process", "shape_rate": shape_rate, "scale": scale}
    return {"failure_level": 10, "degradation": wear}


def lifetime(**distribution):
    return {
        "failure_level": None,
        "degradation": {"type": "lifetime", "distribution": distribution},
    }


@pytest.mark.parametrize(
    "wear, least",
    [
        (gamma(1, 0.2), 0.95),
        (gamma(0.05, 0.1), 0.7),
        (lifetime(type="weibull", shape=2.5, scale=200), 0.9),
        (lifetime(type="lognormal", mu=4, sigma=1.5), 0.5),
    ],
)
def test_one_unit_on_a_lattice_that_is_not_exact(wear, least):
    scenario = plant(4, system(unit(**wear), system_failure_cost=3))
    exact = engine.solve(as_one_system(scenario)).result
    optimum = exact["policy_cost_rate"] or exact["cost_rate"]
    assert (
        least < bound(scenario) / optimum <= 1 + 4 * (exact["policy_standard_error"] or 0) / optimum
    )


@pytest.mark.parametrize("count, units", [(6, 1), (1, 6)])
def test_units_that_live_for_thousands_of_periods_can_share_their_visits(count, units):
    belt = unit(count=units, **lifetime(type="weibull", shape=20, scale=3000))
    scenario = plant(1000, system(belt, count=count, min_working=units, system_failure_cost=50))
    # Replacing all six every 2,400 periods costs no more than this.
    failed = 1 - np.exp(-((np.arange(1, 2401) / 3000) ** 20))
    regular = (1000 + 6 * (5 + 6 * failed[-1] + 50 * failed.sum())) / 2400
    assert 0.5 < bound(scenario) / regular <= 1
