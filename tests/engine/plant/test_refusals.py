"""What a plant refuses, and how a system that is too large is sent to one."""

import json
import re

import pytest

import engine
from tests.engine.plant.plants import as_one_system, plant, system, unit

PER_PERIOD = {"type": "increments", "probabilities": [0.5, 0.5]}


def rule(**levels):
    return {"compare": [{"rule": "opportunistic_threshold", **levels}]}


@pytest.mark.parametrize(
    "scenario, at",
    [
        (plant(4, system(), system()), "/systems/1/name"),
        (plant(4, system(min_working=3)), "/systems/0/min_working"),
        (plant(4, system(failures="noticed")), "/systems/0/failures"),
        (plant(4, system(count=10_001)), "/systems"),
        (plant(4, system(unit(count=2, degradation=PER_PERIOD), duty=1)), "/systems/0/duty"),
        (plant(4, system(), **rule(threshold={"stations": {}})), "/compare/0/threshold/stations"),
        (
            plant(4, system(), **rule(opportunistic_threshold={"station": {"pump": 0}})),
            "/compare/0/opportunistic_threshold/station/pump",
        ),
        (plant(4, system(), period=2, simulate={"horizon": 1}), "/simulate/horizon"),
        (plant(4, system(), simulate={"horizon": 9, "start": {}}), "/simulate/start/station"),
    ],
)
def test_a_fault_is_pointed_at(scenario, at):
    with pytest.raises(engine.InvalidInput) as refusal:
        engine.estimate(scenario)
    assert [fault.pointer for fault in refusal.value.errors] == [at]


@pytest.mark.parametrize(
    "scenario, words",
    [
        (plant(4, system(unit(count=1000), min_working=500)), "spare units"),
        (plant(4, system(*(unit(f"u{i}", 1 + i, failure_level=2000) for i in range(40)))), "moves"),
        (plant(4, system(count=1000), simulate={"horizon": 1e6}), "fewer replications"),
    ],
)
def test_a_plant_past_a_limit_is_not_accepted(scenario, words):
    estimate = engine.estimate(scenario)
    assert not estimate["accepted"] and words in estimate["reason"]
    assert "plant_policy" not in estimate["reason"]


def test_a_system_that_is_too_large_is_shown_how_to_be_a_plant():
    units = [unit(f"u{i}", 0.1 + i / 100) for i in range(30)]
    large = as_one_system(plant(4, system(*units, min_working=27, load_sharing=0.5))) | {
        "period": 2
    }
    shown = re.search(r"\{.*\}", engine.estimate(large)["reason"])[0]
    posted = json.loads(
        re.sub(r'"(\w+)": …', lambda m: f'"{m[1]}": {json.dumps(large[m[1]])}', shown)
    )
    own = system(*units, name="all", min_working=27, load_sharing=0.5)
    assert posted == plant(4, own, period=2)
    assert engine.estimate(posted)["accepted"]


def test_a_coarse_lattice_points_to_a_plant():
    wear = {"type": "gamma_process", "shape_rate": 1, "scale": 0.2}
    coarse = as_one_system(
        plant(4, system(unit(count=2, degradation=wear, cells=4), min_working=2))
    )
    messages = {w["code"]: w["message"] for w in engine.solve(coarse).result["warnings"]}
    assert '"kind": "plant_policy"' in messages["coarse_lattice"]
