import json
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.errors import InvalidInput, SolveFailed
from engine.jobs import catalog
from engine.jobs.sweep.cases import Cases
from tests.engine.sweep.studies import BELT, factor, figures, pumps, study
from tests.reference import scenario_named


def only_case(base, *factors):
    return Cases(study(base, *factors)).scenario(0)


@given(st.lists(st.integers(1, 4), min_size=1, max_size=3))
def test_every_combination_is_a_case_with_the_last_factor_fastest(counts):
    fields = ["preventive_cost", "corrective_cost", "discount_rate"][: len(counts)]
    levels = [list(range(1, count + 1)) for count in counts]
    factors = [factor("/" + f, name=f, values=v) for f, v in zip(fields, levels, strict=True)]
    cases = Cases(study(BELT, *factors))
    expected = [dict(zip(fields, values, strict=True)) for values in product(*levels)]
    assert [cases.levels(i) for i in range(len(cases))] == expected
    assert [cases.scenario(i) for i in range(len(cases))] == [
        catalog.parse(BELT | changes) for changes in expected
    ]
    with pytest.raises(IndexError):
        cases.levels(len(cases))


def test_rows_move_inputs_together():
    case = only_case(pumps(), factor("/min_working", "/components/0/count", rows=[[4, 5]]))
    assert (case.min_working, case.components[0].count) == (4, 5)


def test_a_path_may_name_what_the_base_leaves_out():
    case = only_case(
        pumps(compare=[{"rule": "threshold"}]),
        factor("/load_sharing", values=[0.5]),
        factor("/period", multipliers=[3]),
        factor("/simulate/horizon", values=[50]),
        factor("/simulate/replications", multipliers=[2]),
        factor("/compare/0/threshold/pump", values=[3]),
    )
    assert case == catalog.parse(
        pumps(
            load_sharing=0.5,
            period=3,
            simulate={"horizon": 50, "replications": 400},
            compare=[{"rule": "threshold", "threshold": {"pump": 3}}],
        )
    )


def test_names_with_slashes_are_reached_by_their_escapes():
    base = pumps(compare=[{"rule": "threshold"}])
    base["components"][0]["name"] = "a/b~c"
    case = only_case(base, factor("/compare/0/threshold/a~1b~0c", values=[2]))
    assert case.compare[0].threshold == {"a/b~c": 2}


def test_null_hands_a_decision_back_to_the_optimiser():
    cases = Cases(study(BELT | {"age": 5}, factor("/age", values=[None, "never", 7])))
    assert [cases.scenario(i).age for i in range(3)] == [None, "never", 7]


def test_a_wildcard_passes_over_entries_without_the_field():
    case = only_case(
        scenario_named("bogie"), factor("/components/*/inspection_cost", multipliers=[2])
    )
    costs = [getattr(component, "inspection_cost", None) for component in case.components]
    assert costs == [None, None, None, 100, 300, 400]


def test_multipliers_keep_whole_numbers_whole():
    base = pumps()
    base["components"][0]["failure_level"] = 100
    assert 100 * 1.1 != 110
    case = only_case(base, factor("/components/0/failure_level", multipliers=[1.1]))
    assert case.components[0].failure_level == 110


def test_factors_apply_in_order_and_never_alter_the_levels():
    wear = {"type": "gamma_process", "shape_rate": 1, "scale": 0.25}
    sweep = study(
        pumps(),
        factor(
            "/components/0/degradation", name="wear", values=[wear, {"type": "poisson", "rate": 1}]
        ),
        factor("/components/0/degradation/scale", name="scale", multipliers=[2, 3]),
    )
    cases = Cases(sweep)
    assert [cases.scenario(i).components[0].degradation.scale for i in (0, 1, 0)] == [
        0.5,
        0.75,
        0.5,
    ]
    assert cases.levels(0) == {"wear": wear, "scale": 2}
    with pytest.raises(InvalidInput, match="cannot be multiplied"):
        cases.scenario(2)


def test_a_wildcard_reaches_components_that_a_factor_brings():
    [pump] = pumps()["components"]
    case = only_case(
        pumps(),
        factor("/components", values=[[pump, pump | {"name": "spare", "preventive_cost": 7}]]),
        factor("/components/*/preventive_cost", multipliers=[2]),
    )
    assert [component.preventive_cost for component in case.components] == [10, 14]


@pytest.mark.parametrize("stored", [False, True])
def test_a_change_of_policy_carries_no_default_of_the_old_one(stored):
    paths = "/components/0/policy", "/components/0/every"
    sweep = study(scenario_named("line"), factor(*paths, rows=[["age_based", 2]]))
    if stored:
        sweep = catalog.parse(json.loads(sweep.model_dump_json()))
    expected = scenario_named("line")
    expected["components"][0] |= {"policy": "age_based", "every": 2}
    assert Cases(sweep).scenario(0) == catalog.parse(expected)


def test_each_input_is_multiplied_once_when_every_policy_changes():
    case = only_case(
        scenario_named("line"),
        factor("/components/*/policy", values=["failure_based"]),
        factor("/components/*/corrective_cost", multipliers=[2]),
    )
    assert [component.corrective_cost for component in case.components] == [6e4, 14e4, 10e4]


def test_a_wildcard_makes_no_object_that_an_entry_leaves_out():
    base = scenario_named("line")
    base["components"][1]["degradation"]["initial_offset"] = {"type": "exponential", "mean": 1}
    case = only_case(base, factor("/components/*/degradation/initial_offset/mean", values=[2]))
    offsets = [component.degradation.initial_offset for component in case.components]
    assert [offset and offset.mean for offset in offsets] == [None, 2, None]


def test_defaults_that_the_solver_derives_are_derived_for_each_case():
    def worn(scale):
        base = pumps()
        wear = {"type": "gamma_process", "shape_rate": 1, "scale": scale}
        base["components"][0] |= {"count": 1, "failure_level": 2, "degradation": wear}
        return base

    sweep = study(worn(0.5), factor("/components/0/degradation/scale", values=[0.5, 0.005]))
    cases = Cases(catalog.parse(json.loads(sweep.model_dump_json())))
    results = [cases.solve(i).result for i in range(2)]
    assert results[0].components[0].cells != results[1].components[0].cells
    for result, scale in zip(results, [0.5, 0.005], strict=True):
        assert figures(result) == figures(catalog.solve(catalog.parse(worn(scale))).result)


def test_an_invalid_case_fails_with_a_pointer_into_the_sweep():
    case = Cases(study(BELT, factor("/lifetime/shape", values=[-1]))).solve(0)
    assert (case.status, case.result, case.error.status) == ("failed", None, 422)
    assert [fault.pointer for fault in case.error.errors] == ["/base/lifetime/shape"]


def test_a_case_past_the_memory_limit_fails_alone():
    cases = Cases(study(pumps(), factor("/components/0/count", values=[2, 60])))
    small, large = (cases.solve(i, memory_mb=400) for i in range(2))
    assert small.status == "succeeded"
    assert large.error.type.endswith("too-large")
    assert "400 MB" in large.error.detail


@pytest.mark.parametrize(
    ("failure", "status", "quoted"),
    [
        (SolveFailed("the cause"), 422, True),
        (KeyError("the cause"), 500, False),
        (MemoryError(), 500, False),
    ],
)
def test_only_failures_raised_on_purpose_are_quoted(monkeypatch, failure, status, quoted):
    def fail(scenario, progress, memory_mb):
        raise failure

    monkeypatch.setattr(catalog, "solve", fail)
    error = Cases(study(BELT, factor("/age", values=[1]))).solve(0).error
    assert (error.status, "the cause" in error.detail) == (status, quoted)


def test_a_stop_from_the_progress_callback_is_no_failure_of_the_case():
    def stop(fraction, message):
        raise SolveFailed("cancelled")

    with pytest.raises(SolveFailed, match="cancelled"):
        Cases(study(pumps(), factor("/setup_cost", values=[1]))).solve(0, stop)


def test_flat_rows_match_their_columns():
    sweep = study(
        BELT,
        factor("/lifetime/shape", "/lifetime/scale", name="life", rows=[[1, 10], [-1, 10]]),
        factor("/preventive_cost", name="status", multipliers=[2]),
        outputs=["/cost_rate", "/age"],
    )
    cases = Cases(sweep)
    assert cases.columns == [
        "index",
        "life",
        "status (factor)",
        "status",
        "/cost_rate",
        "/age",
        "error",
    ]
    assert cases.flat_row(cases.solve(0)) == [0, "[1, 10]", 2, "succeeded", 50, None, None]
    *cells, error = cases.flat_row(cases.solve(1))
    assert cells == [1, "[-1, 10]", 2, "failed", None, None]
    assert "/base/lifetime/shape" in error
