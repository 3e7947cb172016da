"""Files go to the real service as they were saved, and come back as models."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from tests.app.tables.files import as_text, as_workbook
from tests.engine.fitting.samples import as_readings, paths
from tests.service import ROOT

pytestmark = pytest.mark.service


@pytest.fixture
def public_data():
    folder = os.environ.get("MAINTOPT_TEST_DATA")
    if not folder:
        pytest.skip("MAINTOPT_TEST_DATA does not name the folder of public data sets")
    return Path(folder)


def post(service, kind, file, **parameters):
    return service.client.post(f"/v1/fits/{kind}", content=file, params=parameters)


def fit(service, kind, file, **parameters):
    answer = post(service, kind, file, **parameters)
    assert answer.status_code in (201, 202), answer.text
    return result_of(service.wait(answer.json()))


def result_of(job):
    assert job["status"] == "succeeded", job["error"]
    return job["result"]


def figures(model):
    return [value for name, value in model.items() if name != "type"]


def models(result):
    return {each["degradation"]["type"]: each["degradation"] for each in result["fits"]}


@pytest.mark.parametrize(
    ("name", "units", "shape", "scale", "log_likelihood"),
    [
        ("bearingcage.csv", 1703, 2.035319, 11792.18, -76.4369),
        ("fan.csv", 70, 1.058446, 26296.84, -135.1527),
        ("shockabsorber.csv", 38, 3.160470, 27718.72, -123.9954),
    ],
)
def test_public_lifetimes(service, public_data, name, units, shape, scale, log_likelihood):
    result = fit(service, "lifetime", (public_data / name).read_bytes())
    (weibull,) = (each for each in result["fits"] if each["distribution"]["type"] == "weibull")
    assert (len(result["fits"]), result["failures"] + result["censored"]) == (4, units)
    assert figures(weibull["distribution"]) == pytest.approx([shape, scale], rel=1e-6)
    assert weibull["log_likelihood"] == pytest.approx(log_likelihood, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "shape", "scale"),
    [("heatexchanger.txt", 1.345515, 23.61992), ("turbine.txt", 2.175780, 46.77723)],
)
def test_public_inspections(service, public_data, name, shape, scale):
    (weibull,) = fit(service, "lifetime", (public_data / name).read_bytes(), families="weibull")[
        "fits"
    ]
    assert figures(weibull["distribution"]) == pytest.approx([shape, scale], rel=1e-6)


def test_public_repairs_and_modes(service, public_data):
    file = (public_data / "valveseat.txt").read_bytes()
    assert "failed_value=replacement" in post(service, "lifetime", file).json()["detail"]
    repairs = fit(service, "lifetime", file, failed_value="replacement")["repairs"]
    assert figures(repairs["distribution"]) == pytest.approx([1.399579, 553.6430], rel=1e-6)
    file = (public_data / "shockabsorber.csv").read_bytes()
    _, second = fit(service, "lifetime", file, mode="mode", families="weibull")["groups"]
    assert figures(second["fits"][0]["distribution"]) == pytest.approx(
        [2.822211, 40865.86], rel=1e-6
    )


def test_public_lasers(service, public_data):
    result = fit(service, "degradation", (public_data / "gaaslaser.csv").read_bytes())
    assert result["units"] == 15
    assert result["source"]["columns"] == {"unit": "unit", "time": "hours", "level": "increase"}
    gamma, wiener = (figures(models(result)[name]) for name in ("gamma_process", "wiener"))
    assert gamma == pytest.approx([0.0287836, 0.0708010, 0], rel=5e-6)
    assert wiener == pytest.approx([0.00203791, 0.0126597, 0], rel=5e-6)


def test_public_cracks_start_at_their_notch(service, public_data):
    alloy = fit(service, "degradation", (public_data / "alloya.csv").read_bytes())
    assert alloy["units"] == 21
    assert [model["initial"] for model in models(alloy).values()] == [0.9] * 3
    # This file has no reading of a new specimen, whose notch was 9 mm long.
    columns = {"unit": "V1", "time": "V2", "level": "V3"}
    virkler = fit(service, "degradation", (public_data / "virkler.csv").read_bytes(), **columns)
    assert virkler["units"] == 68
    for model in models(virkler).values():
        assert model["initial"] == pytest.approx(9, rel=0.1)


def test_a_file_gives_the_fit_of_the_same_records_as_json(service):
    lives = [(950.5, True), (1200, False), (1830.25, True), (2400, True), (2750, False)]
    records = [{"time": time, "failed": failed} for time, failed in lives]
    expected = result_of(service.solve({"kind": "lifetime_fit", "records": records}))["fits"]
    rows = [["Kühler"], ["Hours", "State"], *([t, "F" if failed else "S"] for t, failed in lives)]
    german = as_text(rows, ";").replace(".", ",")
    for file in as_workbook(rows), german.encode("cp1252"), german.encode("utf-16"):
        assert fit(service, "lifetime", file)["fits"] == expected


def test_a_refusal_names_the_parameter_that_settles_it(service):
    file = b"hours,status\n10,1\n25,0\n17,1\n"
    refused = post(service, "lifetime", file)
    assert refused.status_code == 422
    assert "failed='status'" in refused.json()["detail"]
    assert fit(service, "lifetime", file, failed="status")["failures"] == 2
    assert post(service, "lifetime", file.replace(b"\n", b"")).status_code == 400


def test_a_fit_with_no_answer_fails_with_the_cause(service):
    answer = post(service, "lifetime", b"hours,failed\n5,1\n5,1\n", families="weibull")
    job = service.wait(answer.json())
    assert job["status"] == "failed"
    assert "all failures are at one time" in job["error"]["detail"]


def test_every_fitted_model_is_solved_in_each_scenario_that_takes_it(service):
    costs = {"preventive_cost": 10, "corrective_cost": 60}
    lives = fit(service, "lifetime", b"months,failed\n4,1\n7,1\n9,0\n10,1\n13,1\n15,0\n")["fits"]
    counted = as_readings(*paths("gamma_process", 10, np.random.default_rng(1)))
    rows = ([each["unit"], each["time"], round(each["level"])] for each in counted)
    wear = models(fit(service, "degradation", as_text([["unit", "time", "level"], *rows])))
    assert (len(lives), len(wear)) == (4, 4)

    scenarios, parts = [], []
    for life in (each["distribution"] for each in lives):
        scenarios.append({"kind": "age_replacement", "lifetime": life, **costs})
        parts.append({"policy": "periodic_replacement", "lifetime": life, "repair_cost": 20})
        inspection = {"mean_time_to_defect": 30, "inspection_cost": 1, "repair_cost": 20}
        parts.append({"policy": "periodic_inspection", "delay_time": life, **inspection})
    for family, model in wear.items():
        worn = {"degradation": model, "failure_level": 6}
        for policy in (
            () if family == "poisson" else ("control_limit", "age_based", "failure_based")
        ):
            parts.append({"policy": policy, "soft_failure_cost_rate": 9, **worn})
        if family in ("poisson", "gamma_process"):
            system = {"min_working": 1, "setup_cost": 4, "system_failure_cost": 300}
            components = [{"name": "part", **costs, **worn}]
            scenarios.append({"kind": "replacement_policy", "components": components, **system})
    components = [{"name": f"part {i}", **costs, **part} for i, part in enumerate(parts)]
    scenarios.append(
        {"kind": "maintenance_program", "setup_cost": 5, "interval": 3, "components": components}
    )
    for scenario in scenarios:
        assert result_of(service.solve(scenario))["cost_rate"] > 0


def test_the_manuals_walk_from_a_spreadsheet_to_a_policy(service):
    file = (ROOT / "examples/synthetic_pump_lives.csv").read_bytes()
    assert "observed_until=" in post(service, "lifetime", file).json()["detail"]
    result = fit(service, "lifetime", file, observed_until="2025-12-31")
    best = result["fits"][0]["distribution"]
    costs = {"preventive_cost": 2000, "corrective_cost": 9000}
    policy = result_of(service.solve({"kind": "age_replacement", "lifetime": best, **costs}))
    example = json.loads((ROOT / "examples/pump_age.json").read_bytes())
    rounded = {"shape": round(best["shape"], 3), "scale": round(best["scale"], 1)}
    assert example["lifetime"] == best | rounded
    assert policy["age"] == pytest.approx(result_of(service.solve(example))["age"], rel=1e-3)
