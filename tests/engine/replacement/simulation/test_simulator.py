"""The simulator on its own: any start, either process, and the table against `decide`."""

import numba
import numpy as np
import pytest
from scipy import stats

import engine
from engine.core.progress import ignore_progress
from engine.mdp.states import StateSpace
from engine.mdp.value_iteration import optimise
from engine.simulation.events import Fleet, Units, set_wear
from engine.simulation.lattice_process import LatticeProcess
from engine.simulation.policies import LevelPolicy, TablePolicy
from engine.simulation.simulator import simulate
from tests.engine.replacement.rules.comparing import lattice_system
from tests.engine.replacement.systems import gamma_process, poisson, pump, system

CLOCKWORK = {"type": "increments", "probabilities": [0, 1]}


@numba.njit
def compiled_decide(policy, fleet, units):
    return policy.decide(fleet, units, 0, 0)


def optimal_table(plant):
    space = StateSpace(plant)
    optimum = optimise(space, 1e-6, ignore_progress)
    return TablePolicy.of(plant, space.canonical(optimum.post_decision))


@pytest.mark.parametrize(
    ("start", "warm_up", "spend"),
    [([0, 0], 0, 0), ([1, 1], 0, 14), ([3, 3], 0, 14), ([4, 4], 0, 26), ([4, 4], 1, 14)],
)
def test_a_start_is_decided_on_at_once_and_wears_on_from_there(start, warm_up, spend):
    plant = lattice_system(system(pump(failure_level=4, degradation=CLOCKWORK), min_working=2))
    runs = simulate(plant, optimal_table(plant), start, runs=3, periods=2, warm_up=warm_up)
    assert (runs.spend.tolist(), runs.periods_down.tolist()) == ([spend] * 3, [0] * 3)


def test_the_lattice_process_gives_the_time_down_of_a_worn_unit_left_alone():
    plant = lattice_system(system(pump(count=1, degradation=poisson(0.05))))
    never = LevelPolicy(np.array([6]), np.array([6]))
    process = LatticeProcess.of(plant)
    runs = simulate(plant, never, [3], runs=20_000, periods=50, warm_up=10, process=process)
    expected = stats.poisson.sf(1, 0.05 * np.arange(11, 61)).sum()
    assert runs.periods_down.mean() == pytest.approx(expected, abs=4 * stats.sem(runs.periods_down))


def test_a_start_must_have_an_item_for_each_unit():
    plant = lattice_system(system())
    with pytest.raises(ValueError, match="broadcast"):
        simulate(plant, optimal_table(plant), [1, 2, 3], runs=1, periods=1)


@pytest.mark.parametrize(("counts", "cells"), [((5,), 4), ((2, 3), 4), ((5,), 9), ((6,), 5)])
@pytest.mark.long
def test_the_table_replaces_the_units_that_a_decision_names(counts, cells):
    wear = {"failure_level": 12, "cells": cells, "degradation": gamma_process(0.4, 0.25)}
    entries = [pump(name=str(n), count=count, **wear) for n, count in enumerate(counts)]
    scenario = system(*entries, min_working=sum(counts) - 1, setup_cost=1, system_failure_cost=40)
    solution, plant = engine.solve(scenario), lattice_system(scenario)
    table, fleet, split_cells = optimal_table(plant), Fleet.of(plant), 0
    for worn in np.random.default_rng(0).uniform(0, 13, (300, sum(counts))):
        units = Units.of(fleet, 0)
        for unit, level in enumerate(worn):
            set_wear(fleet, units, unit, level)
        compiled_decide(table, fleet, units)
        reading = dict(zip("01", np.split(worn, np.cumsum(counts)[:-1]), strict=False))
        (decision,) = solution.decide([{name: part.tolist() for name, part in reading.items()}])
        assert units.replace.tolist() == np.hstack([*decision["replace"].values()]).tolist()
        split_cells += bool(set(units.level[units.replace]) & set(units.level[~units.replace]))
    assert split_cells > 10
