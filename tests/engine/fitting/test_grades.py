"""Condition grades at irregular times, and measures that fall."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, optimize

from engine.core.errors import InvalidInput, SolveFailed
from engine.jobs import catalog
from tests.engine.fitting.samples import as_readings, fit_wear, graded, paths, solve, warned
from tests.engine.fitting.test_kind import (
    AGES,
    COSTS,
    assert_answered_or_explained,
    pasted,
    program,
)


def rows(*units):
    """Each unit's levels at times 0, 1, 2…"""
    return [
        {"unit": unit, "time": time, "level": level}
        for unit, levels in enumerate(units)
        for time, level in enumerate(levels)
    ]


def log_likelihood(readings, mean_times):
    rates = 1 / np.asarray(mean_times)
    generator = np.diag(rates, 1) - np.diag(np.append(rates, 0))
    pairs = [(a, b) for a, b in pairwise(readings) if a["unit"] == b["unit"]]
    matrices = linalg.expm(np.multiply.outer([b["time"] - a["time"] for a, b in pairs], generator))
    before, after = np.transpose([(a["level"], b["level"]) for a, b in pairs])
    return np.log(matrices[np.arange(len(pairs)), before, after]).sum()


def system(**component):
    costs = {"min_working": 1, "setup_cost": 4, "system_failure_cost": 300}
    components = [{"name": "part", **COSTS, **component}]
    return {"kind": "replacement_policy", "components": components, **costs}


@pytest.mark.parametrize(
    ("mean_times", "units", "every"),
    [([4, 4, 6], 12, 2), ([4, 4, 6], 40, 2), ([90, 1, 30], 40, 20)],
)
def test_the_fit_and_its_interval_are_those_of_the_matrix_exponential(mean_times, units, every):
    readings = graded(mean_times, units, np.random.default_rng(1), every)
    (fit,) = fit_wear(readings, grades=[0, 1, 2, 3]).fits
    other = optimize.minimize(lambda x: -log_likelihood(readings, np.exp(x)), np.log(mean_times))
    assert fit.log_likelihood == pytest.approx(-other.fun, abs=1e-5)
    assert fit.degradation.mean_times == pytest.approx(np.exp(other.x), rel=1e-3)
    assert fit.aic == 6 - 2 * fit.log_likelihood
    for end in fit.intervals["mean_times.2"]:
        profile = optimize.minimize(
            lambda x, end=end: -log_likelihood(readings, [*np.exp(x), end]), other.x[:2]
        )
        assert 2 * (profile.fun - other.fun) == pytest.approx(3.8415, abs=1e-3)


def test_one_working_grade_at_even_times_has_a_closed_form():
    units = ["good"] * 4, ["good", "good", "bad", "bad"], ["good", "failed"]
    (fit,) = fit_wear(rows(*units), grades=["good", "bad"]).fits
    assert fit.degradation.mean_times == pytest.approx([-1 / np.log(4 / 6)])


def test_grades_keep_their_names_and_paste_into_a_scenario():
    readings = graded([4, 4, 6, 3], 30, np.random.default_rng(2))
    ranked = fit_wear(readings, grades=[0, 1, 2, 3]).fits[0].degradation
    for names in ([9, 8, 7, 6, 5], ["9", "8", "7", "6", "5.0"], ["A", "B", "C", "D", "failed"]):
        named = [reading | {"level": names[reading["level"]]} for reading in readings]
        wear = pasted(fit_wear(named, "grades", grades=names[:4]).fits[0].degradation)
        assert wear == {"type": "grades", "mean_times": ranked.mean_times, "names": names[:4]}
    assert solve(system(degradation=wear)).cost_rate > 0


def test_a_better_grade_starts_a_new_history():
    whole = fit_wear(rows([9, 9, 8, 9, 8, 8, 7], [8, 7, 9, 9]), grades=[9, 8, 7])
    split = fit_wear(rows([9, 9, 8], [9, 8, 8, 7], [8, 7], [9, 9]), grades=[9, 8, 7])
    assert whole.fits == split.fits
    assert "2 of the readings" in warned(whole)["grades_improve"]
    assert "left grade '9'" in warned(whole)["few_readings"]


def test_one_reading_of_each_unit_is_enough_if_all_were_new_at_time_0():
    once = graded([4, 6], 600, np.random.default_rng(3), every=4)[2::6]
    (fit,) = fit_wear(once, grades=[0, 1, 2], initial=0).fits
    assert fit.degradation.mean_times == pytest.approx([4, 6], rel=0.15)


def test_a_grade_that_is_always_skipped_is_too_brief_to_measure():
    result = fit_wear(rows(*[[1, 1, 3, 3, 3, 4]] * 5), grades=[1, 2, 3, 4])
    assert "grade '2'" in warned(result)["grade_too_brief"]
    low, high = result.fits[0].intervals["mean_times.1"]
    assert low is None
    assert result.fits[0].degradation.mean_times[1] < high / 100


@pytest.mark.parametrize(
    ("units", "cause"),
    [
        ([[9, 8, 8], [9, 9, 8]], "leave grade '8'.* make it the last"),
        ([[8, 8, 7]], "leave grade '9'.* best grade that was seen"),
        ([[9, 7], [8, 7]], "had failed by its next reading"),
    ],
)
def test_grades_that_the_readings_say_nothing_of_are_named(units, cause):
    with pytest.raises(SolveFailed, match=cause):
        fit_wear(rows(*units), grades=[9, 8, 7])


@pytest.mark.parametrize(
    ("levels", "more", "pointer"),
    [
        ([9, 8.5, 7], {"grades": [9, 8, 7]}, "/readings/1/level"),
        ([10, 8, 7], {"grades": [9, 8, 7]}, "/readings/0/level"),
        (["A", "B", "E"], {"grades": ["A", "B", "C"]}, "/readings/2/level"),
        ([9, 8, 7], {"grades": [7, 8, 9]}, "/readings"),
        ([9, 8, 7], {"grades": [9, 8, "8"]}, "/grades/2"),
        ([9, 8, 7], {"grades": [9, 8, 7], "initial": 8}, "/initial"),
        ([9, 8, 7], {"grades": [9, 8, 7], "families": ["wiener"]}, "/families"),
        ([1, 2, 3], {"families": ["grades"]}, "/grades"),
        ([1, "2", 3], {}, "/readings/1/level"),
        ([1, 2, 3], {"falls": True}, "/readings"),
    ],
)
def test_readings_that_do_not_suit_their_scale_are_refused(levels, more, pointer):
    with pytest.raises(InvalidInput) as refusal:
        catalog.parse({"kind": "degradation_fit", "readings": rows(levels), **more})
    assert [fault.pointer for fault in refusal.value.errors] == [pointer]


@settings(max_examples=25)
@given(st.lists(st.dictionaries(AGES, st.integers(0, 3), min_size=2), min_size=1, max_size=4))
def test_any_grades_give_finite_fits_or_a_cause(units):
    readings = [
        {"unit": unit, "time": time, "level": level}
        for unit, path in enumerate(units)
        for time, level in zip(sorted(path), sorted(path.values()), strict=True)
    ]
    scenario = {"kind": "degradation_fit", "readings": readings, "grades": [0, 1, 2]}
    assert_answered_or_explained(scenario)


@pytest.mark.parametrize("family", ["gamma_process", "wiener", "power_law"])
@pytest.mark.parametrize("first", [0, 1], ids=["read when new", "traced back"])
def test_a_falling_measure_is_the_mirror_of_its_loss_and_pastes_as_measured(family, first):
    times, loss = (each[:, first:] for each in paths(family, 12, np.random.default_rng(4)))
    (rising,) = fit_wear(as_readings(times, loss), family).fits
    (falling,) = fit_wear(as_readings(times, 20 - loss), family, falls=True).fits
    assert falling.log_likelihood == pytest.approx(rising.log_likelihood)
    for name, ends in rising.intervals.items():
        assert falling.intervals[name] == pytest.approx(ends, rel=1e-5)
    wear = pasted(falling.degradation)
    assert (wear["falls"], wear["initial"]) == (
        True,
        pytest.approx(20 - rising.degradation.initial),
    )
    component = {"degradation": wear, "failure_level": 12}
    catalog.parse(program(policy="control_limit", soft_failure_cost_rate=9, **component))
    if family == "gamma_process":
        catalog.parse(system(**component))


def test_warnings_speak_in_the_direction_of_a_falling_measure():
    readings = rows([12, 11, 13, 9], [14, 12, 9, 8])
    warnings = warned(fit_wear(readings, falls=True))
    assert "1 of the readings rise" in warnings["readings_rise"]
    assert "its level never rises" in warnings["family_left_out"]
    assert "from 12 to 14, and the models start every unit at 13" in warnings["initial_varies"]
    assert "poisson" not in warnings["family_left_out"]
    assert fit_wear(readings, "wiener", falls=True, initial=15).fits[0].degradation.initial == 15
