"""A long list of numbers gives its first fault only: noting millions would take gigabytes."""

import pytest

from engine.core.errors import InvalidInput
from engine.core.validation import validate
from engine.jobs.replacement.decisions import DecisionRequest
from engine.models.wear.increments import Increments
from engine.models.wear.markov_chain import MarkovChain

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
