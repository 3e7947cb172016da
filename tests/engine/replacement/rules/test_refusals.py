"""Rule parameters with no meaning are refused at their field."""

import pytest

import engine
from tests.engine.replacement.systems import gamma_process, pump, system

GRADES = {"type": "markov_chain", "matrix": [[0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 1]]}
MIXED = system(
    pump(),
    pump(name="in/out", count=1, degradation={**gamma_process(1, 0.3), "initial": 1}, cells=4),
    pump(name="deck", count=1, failure_level=None, degradation={**GRADES, "first_grade": 1}),
)


def threshold(**levels):
    return {"rule": "threshold", "threshold": levels}


def opportunistic(upper, lower):
    levels = {"threshold": upper, "opportunistic_threshold": lower}
    return {"rule": "opportunistic_threshold", **levels}


@pytest.mark.parametrize(
    ("rule", "pointer", "words"),
    [
        (threshold(pmup=3), "/threshold/pmup", "pump"),
        (threshold(pump=0), "/threshold/pump", "above new"),
        (threshold(pump=6), "/threshold/pump", "failure level, 5"),
        (threshold(pump=2.5), "/threshold/pump", "whole"),
        (threshold(pump=True), "/threshold/pump", "number"),
        (threshold(deck=1), "/threshold/deck", "above new, 1"),
        (threshold(deck=4), "/threshold/deck", "failure level, 3"),
        (threshold(**{"in/out": 1}), "/threshold/in~1out", "above new, 1"),
        ({"rule": "threshold", "threshold": 3}, "/threshold", ""),
        (opportunistic({"pump": 2}, {"pump": 3}), "/opportunistic_threshold/pump", "at most"),
        (opportunistic(None, {"fan": 3}), "/opportunistic_threshold/fan", "no component"),
        ({"rule": "age_based", "age": {"fan": 3}}, "/age/fan", "no component"),
        ({"rule": "age_based", "age": {"pump": 0}}, "/age/pump", "never"),
        ({"rule": "age_based", "age": {"pump": 2.5}}, "/age/pump", "whole"),
        ({"rule": "block", "every": "always"}, "/every", "never"),
        ({"rule": "block_with_corrective", "every": -1}, "/every", "from 1"),
        ({"rule": "block", "evry": 3}, "/evry", "every"),
        ({"rule": "failure_based", "every": 3}, "/every", ""),
        ({"rule": "assumed_load_sharing"}, "/load_sharing", "required"),
        ({"rule": "assumed_load_sharing", "load_sharing": -1}, "/load_sharing", "0"),
        ({"rule": "assumed_load_sharing", "load_sharing": 1}, "/load_sharing", "deck"),
        ({"rule": "treshold"}, "/rule", "threshold"),
    ],
)
def test_refused_at_the_field(rule, pointer, words):
    with pytest.raises(engine.InvalidInput) as refusal:
        engine.solve({**MIXED, "compare": [{"rule": "failure_based"}, rule]})
    (error,) = refusal.value.errors
    assert error.pointer == "/compare/1" + pointer
    assert words in error.detail
