"""The lattice that continuous wear is solved on, and the error that it reports."""

import numpy as np
import pytest

import engine
from engine.jobs import catalog
from engine.models.unit import Unit
from tests.engine.replacement.systems import gamma_process, pump, system


def worn(wear, failure_level=10, count=1, **changes):
    return system(pump(count=count, failure_level=failure_level, degradation=wear, **changes))


@pytest.mark.parametrize("mean_gain", [0.1, 1.2])
@pytest.mark.parametrize("shape", [0.03, 0.3, 1, 5, 50])
@pytest.mark.long
def test_the_cost_on_a_far_finer_lattice_lies_within_the_stated_error(shape, mean_gain):
    wear = gamma_process(shape, mean_gain / shape)
    default = engine.solve(worn(wear)).result
    fine = engine.solve(worn(wear, cells=min(8 * default["components"][0]["cells"], 4000))).result
    assert abs(default["cost_rate"] - fine["cost_rate"]) <= default["discretisation_error"]
    assert default["discretisation_error"] < 0.005 * default["cost_rate"]
    assert default["warnings"] == []


@pytest.mark.parametrize("cells", [3, 6, 12, 40])
def test_a_coarse_lattice_owns_up_to_its_error(cells):
    wear = gamma_process(2, 0.7)
    coarse, fine = (engine.solve(worn(wear, count=2, cells=n)).result for n in (cells, 160))
    assert abs(coarse["cost_rate"] - fine["cost_rate"]) <= coarse["discretisation_error"]
    warned = "coarse_lattice" in [warning["code"] for warning in coarse["warnings"]]
    assert warned == (coarse["discretisation_error"] > 0.01 * coarse["cost_rate"])


@pytest.mark.parametrize("shape", [0.03, 1, 50])
def test_the_lattice_keeps_the_mean_of_gains_far_below_one_cell(shape):
    wear = gamma_process(shape, 1e-3 / shape)
    unit = Unit(catalog.parse(worn(wear)).components[0], failed=30)
    assert unit.transition(1)[0] @ np.array(unit.levels()) == pytest.approx(1e-3, rel=1e-6)


def test_the_unit_of_level_and_its_zero_change_nothing():
    millimetres = engine.solve(worn(gamma_process(2, 0.5))).result
    microns = {**gamma_process(2, 500), "initial": -3000}
    shifted = engine.solve(worn(microns, failure_level=7000)).result
    assert shifted["cost_rate"] == pytest.approx(millimetres["cost_rate"], rel=1e-9)


def test_whole_levels_have_no_discretisation_error():
    assert engine.solve(system()).result["discretisation_error"] == 0


def test_the_default_lattice_shrinks_so_that_a_larger_system_fits():
    for count in 2, 4, 8:
        assert engine.estimate(worn(gamma_process(2, 0.5), count=count))["accepted"]
