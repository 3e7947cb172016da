"""Long input gives its first faults only: noting millions would take gigabytes."""

import pytest
from pydantic import ValidationError

from engine.core.errors import InvalidInput
from engine.core.validation import validate
from engine.jobs.program.kind import EXAMPLES
from engine.jobs.program.scenario import ProgramScenario
from engine.jobs.replacement.decisions import DecisionRequest
from engine.models.wear.increments import Increments
from engine.models.wear.markov_chain import MarkovChain
from engine.rules.threshold import ThresholdRule

QUOTED = ["0.1"] * 10


@pytest.mark.parametrize(
    ("model", "data", "pointers"),
    [
        (Increments, {"probabilities": QUOTED}, ["/probabilities/0"]),
        (MarkovChain, {"matrix": [QUOTED] * 2}, ["/matrix/0/0", "/matrix/1/0"]),
        (DecisionRequest, {"readings": [{"pump": [None] * 10}]}, ["/readings/0/pump/0"]),
    ],
)
def test_only_the_first_fault_is_noted(model, data, pointers):
    with pytest.raises(InvalidInput) as caught:
        validate(model, data)
    assert [fault.pointer for fault in caught.value.errors] == pointers


def faults_noted(model, data):
    with pytest.raises(ValidationError) as caught:
        model.model_validate(data)
    return [fault["loc"] for fault in caught.value.errors()]


def test_most_unknown_fields_are_passed_over_and_no_known_one():
    unknown = {f"k{number}": 0 for number in range(5000)}
    faults = faults_noted(Increments, unknown | {"probabilities": QUOTED})
    assert 50 <= len(faults) < 100 and ("probabilities", 0) in faults and ("k0",) in faults


def test_a_map_by_name_gives_its_first_fault():
    levels = {f"k{number}": True for number in range(5000)}
    assert faults_noted(ThresholdRule, {"rule": "threshold", "threshold": levels}) == [
        ("threshold", "k0")
    ]


def test_a_long_program_gives_its_first_faults_in_their_places():
    line = EXAMPLES["production_line"].scenario
    sound = [line["components"][0] | {"name": str(number)} for number in range(130)]
    assert len(validate(ProgramScenario, line | {"components": sound}).components) == 130
    faults = faults_noted(ProgramScenario, line | {"components": sound + [0] * 5000})
    assert faults == [("components", index) for index in range(130, 180)]
    with pytest.raises(InvalidInput, match="give at most 50,000"):
        validate(ProgramScenario, line | {"components": [0] * 50_001})
