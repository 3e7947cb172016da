import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import InvalidInput
from engine.jobs.sweep.cases import Cases
from tests.engine.sweep.studies import BELT, factor, pumps, study
from tests.reference import scenario_named

SETUP = factor("/setup_cost", values=[4, 8])
RULES = [{"rule": "failure_based"}, {"rule": "threshold"}]


def refusal(base, *factors, **fields):
    with pytest.raises(InvalidInput) as caught:
        study(base, *factors, **fields)
    return caught.value.errors[0]


@pytest.mark.parametrize(
    ("path", "remedy"),
    [
        ("/setup_cots", "did you mean 'setup_cost'"),
        ("setup_cost", "'/setup_cost'"),
        ("components[0].count", "'/components/0/count'"),
        ("/components/*/preventative_cost", "did you mean 'preventive_cost'"),
        ("/components/1/count", "ends at position 0"),
        ("/components/-1/count", "is a list"),
        ("/components/00/count", "is a list"),
        ("/components/pump/count", "is a list"),
        ("/components/0/degradation/scale", "no 'scale' in /components/0/degradation"),
        ("/setup_cost/0", "single value"),
        ("/setup_cost/", "single value"),
        ("/simulate/horizn", "did you mean 'horizon'"),
        ("/compare/2/every", "ends at position 1"),
        ("/compare/1/threshold/pmup", "did you mean 'pump'"),
        ("/compare/1/threshold/*", "add it there first"),
        ("/kind", "one sweep for each kind"),
        ("/model_fields", "there is no"),
    ],
)
def test_a_path_that_leads_nowhere_is_refused_with_a_remedy(path, remedy):
    fault = refusal(pumps(compare=RULES), SETUP, factor("/period", path, values=[1]))
    assert fault.pointer == "/factors/1/paths/1"
    assert remedy in fault.detail


@pytest.mark.parametrize(
    ("path", "reason"),
    [
        ("/components/0/degradation", "not a number"),
        ("/components/*/name", "not a number"),
        ("/components/0/cells", "no value in the base"),
        ("/simulate/horizon", "no value in the base"),
    ],
)
def test_only_numbers_can_be_multiplied(path, reason):
    fault = refusal(pumps(), factor(path, multipliers=[2]))
    assert fault.pointer == "/factors/0/paths/0"
    assert reason in fault.detail


@pytest.mark.parametrize(
    ("levels", "at"),
    [
        ({}, ""),
        ({"values": []}, "/values"),
        ({"values": [1], "multipliers": [1]}, "/multipliers"),
        ({"rows": [[1], [1, 2]]}, "/rows/1"),
        ({"multipliers": ["2"]}, "/multipliers/0"),
        ({"multipliers": [True]}, "/multipliers/0"),
        ({"values": [1, True]}, "/values/1"),
        ({"rows": [[1], [False]]}, "/rows/1/0"),
        ({"values": [1, float("nan")]}, "/values/1"),
        ({"values": [10**400]}, "/values/0"),
        ({"values": [{"a": [float("inf")]}]}, "/values/0/a/0"),
        ({"values": ["\ud800"]}, "/values/0"),
        ({"values": [{"\ud800": 1}]}, "/values/0"),
        ({"values": [[[[[[[[[[[1]]]]]]]]]]]}, "/values" + "/0" * 8),
        ({"valeus": [1]}, "/valeus"),
    ],
)
def test_bad_levels_are_pointed_at(levels, at):
    assert refusal(pumps(), factor("/setup_cost", **levels)).pointer == "/factors/0" + at


@pytest.mark.parametrize(
    ("output", "remedy"),
    [
        ("/money", "use one of"),
        ("/costrate", "did you mean 'cost_rate'"),
        ("/cost_rate", "listed twice"),
        ("/interval", "there is no 'interval'"),
        ("/cost_breakdown", "such as /cost_breakdown/setup"),
        ("/components/1/preventive_rate", "ends at position 0"),
        ("/components/*/preventive_rate", "one column"),
        ("/comparisons/2/cost_rate", "ends at position 1"),
        ("/comparisons/0/parameters/every", "has no parameters"),
        ("/comparisons/1/parameters/treshold/pump", "did you mean 'threshold'"),
        ("/comparisons/1/parameters/threshold", "several values"),
        ("/comparisons/1/parameters/threshold/pmup", "did you mean 'pump'"),
        ("/simulation/cost_rate", "add 'simulate'"),
        ("/cost_rate_bounds/2", "ends at position 1"),
    ],
)
def test_an_output_that_no_case_can_have_is_refused(output, remedy):
    fault = refusal(pumps(compare=RULES), SETUP, outputs=["/cost_rate", output])
    assert fault.pointer == "/outputs/1"
    assert remedy in fault.detail


def test_outputs_may_lie_in_what_a_factor_adds():
    outputs = ["/simulation/total_cost/p95", "/comparisons/1/parameters/threshold/pump"]
    factors = factor("/simulate/horizon", values=[10]), factor("/compare", values=[RULES])
    assert study(pumps(), *factors, outputs=outputs).outputs == outputs


@pytest.mark.parametrize(
    ("factors", "at"),
    [
        ([SETUP, SETUP], "/factors/1/name"),
        ([SETUP, SETUP | {"name": "again"}], "/factors/0/paths/0"),
        ([factor("/setup_cost", "/setup_cost", rows=[[1, 2]])], "/factors/0/paths/0"),
        (
            [factor("/components/0/count", "/components/*/count", multipliers=[2])],
            "/factors/0/paths/0",
        ),
        (
            [
                factor("/components/0/degradation/rate", multipliers=[2]),
                factor("/components/0/degradation", values=[{"type": "poisson", "rate": 1}]),
            ],
            "/factors/0/paths/0",
        ),
    ],
)
def test_factors_that_would_count_twice_or_not_at_all_are_refused(factors, at):
    assert refusal(pumps(), *factors).pointer == at


PATHS = st.builds(
    "{}{}".format,
    st.sampled_from(
        ["", "/components", "/components/*", "/components/0/degradation", "/compare/1", "/simulate"]
    ),
    st.sampled_from(
        ["", "/*", "/0", "/count", "/name", "/type", "/rate", "/rule", "/threshold/pump", "/~"]
    ),
)
LEVELS = st.sampled_from([2, None, "never", "block", [], {}, [{}], {"type": "poisson", "rate": 1}])
FACTORS = st.builds(lambda path, level: factor(path, values=[level]), PATHS, LEVELS) | st.builds(
    lambda path: factor(path, multipliers=[2]), PATHS
)


@settings(max_examples=200)
@given(st.lists(FACTORS, min_size=1, max_size=2))
def test_any_factors_give_a_scenario_or_a_fault_with_a_pointer(factors):
    try:
        outcome = Cases(study(pumps(compare=RULES), *factors)).scenario(0).kind
    except InvalidInput as fault:
        outcome = fault.errors[0].pointer
    assert outcome == "replacement_policy" or outcome.startswith("/")


@pytest.mark.parametrize(
    ("base", "at"),
    [
        (scenario_named("heavy censoring"), "/base/kind"),
        ({"kind": "sweep", "base": BELT, "factors": [SETUP]}, "/base/kind"),
        (pumps(setup_cost=-1), "/base/setup_cost"),
        (pumps(min_working=3), "/base/min_working"),
    ],
)
def test_the_base_must_be_a_valid_optimisation(base, at):
    assert refusal(base, SETUP).pointer == at
