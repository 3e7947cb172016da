import pytest

from engine.core.errors import TooLarge
from engine.jobs import catalog
from engine.jobs.sweep.cases import Cases
from tests.engine.sweep.studies import BELT, factor, pumps, study
from tests.reference import scenario_named

COUNT = "/components/0/count"


def alone(count):
    base = pumps()
    base["components"][0]["count"] = count
    return catalog.estimate(catalog.parse(base))


def many(path, count):
    return factor(path, values=list(range(1, count + 1)))


@pytest.mark.parametrize("others", [1, 2000])
def test_the_estimate_is_that_of_the_largest_case(others):
    sweep = study(pumps(), factor(COUNT, values=[2, 40, -1, 3]), many("/setup_cost", others))
    found, largest = catalog.estimate(sweep), alone(40)
    assert found.model_dump(exclude={"seconds"}) == largest.model_dump(exclude={"seconds"})


def test_the_time_of_a_sweep_is_that_of_all_its_cases():
    sweep = study(pumps(), factor(COUNT, values=[40]), many("/setup_cost", 2000))
    assert catalog.estimate(sweep).seconds == pytest.approx(2000 * alone(40).seconds, rel=0.1)


def test_a_sweep_is_accepted_if_any_case_fits():
    assert not alone(500).accepted
    assert catalog.estimate(study(pumps(), factor(COUNT, values=[500, 2]))).accepted


def test_a_sweep_is_refused_if_no_case_fits():
    with pytest.raises(TooLarge) as caught:
        catalog.require_within_limits(study(pumps(), factor(COUNT, values=[500, 600])))
    assert caught.value.errors[0].pointer.startswith("/base/components")


def test_the_number_of_cases_is_limited():
    assert catalog.estimate(study(BELT, many("/age", 100), many("/corrective_cost", 100))).accepted
    sweep = study(BELT, many("/age", 100), many("/corrective_cost", 101))
    with pytest.raises(TooLarge, match="/factors: This sweep has 10,100 cases"):
        catalog.require_within_limits(sweep)


def test_large_programs_allow_fewer_cases():
    base = scenario_named("bogie")
    base["components"] = [base["components"][0] | {"name": str(i)} for i in range(1000)]
    assert catalog.estimate(study(base, many("/setup_cost", 2000))).accepted
    assert "1,000 components" in catalog.estimate(study(base, many("/setup_cost", 2001))).reason


def test_the_number_of_effects_is_limited():
    outputs = [f"/curve/{point}/age" for point in range(11)]
    assert catalog.estimate(study(BELT, many("/age", 10_000), outputs=outputs[:10])).accepted
    too_many = study(BELT, many("/age", 10_000), outputs=outputs)
    assert "110,000 effects" in catalog.estimate(too_many).reason


def test_a_large_level_may_not_be_repeated_in_every_case():
    [pump] = pumps()["components"]
    fleet = factor("/components", values=[[pump | {"name": str(i)} for i in range(200)]])
    assert (
        "levels would fill"
        in catalog.estimate(study(pumps(), fleet, many("/setup_cost", 10_000))).reason
    )


def test_the_estimate_builds_few_of_the_cases(monkeypatch):
    built = []
    build = Cases.scenario
    monkeypatch.setattr(Cases, "scenario", lambda self, i: built.append(i) or build(self, i))
    catalog.estimate(study(BELT, many("/age", 10_000)))
    assert 0 < len(built) <= 200
