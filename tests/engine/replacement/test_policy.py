"""The policy table, decisions on readings, and the warnings about a policy."""

import json

import numpy as np
import pytest

import engine
from engine.jobs.replacement import storage
from engine.mdp import sizing, value_iteration
from tests.engine.replacement.systems import gamma_process, poisson, pump, system
from tests.service import ROOT

VALVE = pump(name="valve", count=1, preventive_cost=2, failure_level=3, degradation=poisson(0.4))


def test_a_decision_keeps_the_order_of_its_reading():
    decisions = engine.solve(system()).decide([{"pump": [4, 0]}, {"pump": [0, 4]}])
    assert [d["replace"]["pump"] for d in decisions] == [[True, False], [False, True]]
    assert [d["cost_now"] for d in decisions] == [9, 9]
    assert decisions[0]["cost_of_waiting"] > 0


def liners(*counts):
    scenario = json.loads((ROOT / "examples/continuous_wear.json").read_text())
    liner = scenario["components"][0] | {"cells": 12}
    entries = [{**liner, "name": f"liner {n}", "count": count} for n, count in enumerate(counts)]
    return engine.solve({**scenario, "components": entries, "min_working": 4, "compare": []})


def test_of_two_units_in_one_cell_the_more_worn_is_replaced():
    readings = [[11.61, 11.98, 0, 0, 0], [11.98, 11.61, 0, 0, 0], [0, 11.7, 0, 11.7, 0]]
    decisions = liners(5).decide([{"liner 0": reading} for reading in readings])
    chosen = [np.flatnonzero(decision["replace"]["liner 0"]).tolist() for decision in decisions]
    assert chosen == [[1], [0], [1]]


def test_the_more_worn_is_replaced_across_equal_entries():
    (decision,) = liners(2, 3).decide([{"liner 0": [11.61, 0], "liner 1": [0, 0, 11.98]}])
    assert decision["replace"] == {"liner 0": [False, False], "liner 1": [False, False, True]}


def test_a_reading_past_the_failure_level_is_a_failure():
    at, past = engine.solve(system()).decide([{"pump": [5, 3]}, {"pump": [17.5, 3]}])
    assert at == past
    assert at["cost_now"] == 4 + 11 + 5


@pytest.mark.parametrize(
    "components",
    [[pump(), VALVE], [pump(count=1), VALVE, pump(name="spare")]],
    ids=["different", "equal entries"],
)
def test_the_table_lists_each_state_once_and_agrees_with_decisions(components, monkeypatch):
    monkeypatch.setattr(storage, "_CHUNK_STATES", 17)
    solution = engine.solve(system(*components, min_working=2))
    rows = list(solution.policy())
    levels = [row["levels"] for row in rows]
    assert len({str(state) for state in levels}) == len(rows) == 21 * 4 * 6 ** (len(components) - 2)
    assert all(units == sorted(units) for state in levels for units in state.values())
    assert [d["replace"] for d in solution.decide(levels)] == [row["replace"] for row in rows]


def test_a_tie_goes_to_fewer_replacements_and_then_to_the_first_listed():
    twins = system(pump(name="a", count=1), pump(name="b", count=1), pump(name="c", count=1))
    [decision] = engine.solve(twins).decide([{"a": [5], "b": [5], "c": [5]}])
    assert decision["replace"] == {"a": [True], "b": [True], "c": [False]}
    free = system(pump(preventive_cost=0, corrective_cost=0), setup_cost=0, system_failure_cost=0)
    assert not any(any(row["replace"]["pump"]) for row in engine.solve(free).policy())


def test_a_continuous_reading_goes_to_the_nearest_working_point():
    liner = pump(count=1, failure_level=9.5, cells=10, degradation=gamma_process(2, 0.5))
    solution = engine.solve(system(liner))
    rows = list(solution.policy())
    assert [row["levels"]["pump"][0] for row in rows] == pytest.approx([*range(10), 9.5])
    limit = next(row["levels"]["pump"][0] for row in rows if row["replace"]["pump"][0])
    readings = [-0.2, limit - 0.51, limit - 0.49, 9.49, 9.5]
    decisions = solution.decide([{"pump": [level]} for level in readings])
    assert [d["cost_now"] for d in decisions] == [0, 0, 9, 9, 15]


def test_a_large_table_keeps_no_cost_of_waiting(monkeypatch):
    assert sizing.WAITING_STATES == 1_000_000
    monkeypatch.setattr(value_iteration, "WAITING_STATES", 20)
    [decision] = engine.solve(system()).decide([{"pump": [4, 0]}])
    assert (decision["cost_now"], decision["cost_of_waiting"]) == (9, None)


@pytest.mark.parametrize(
    ("reading", "pointer", "words"),
    [
        ({"pumps": [0, 0]}, "/readings/0/pumps", "did you mean 'pump'"),
        ({}, "/readings/0/pump", "give 2"),
        ({"pump": [1]}, "/readings/0/pump", "give 2"),
        ({"pump": [1, 2.5]}, "/readings/0/pump/1", "whole level"),
        ({"pump": [-1, 2]}, "/readings/0/pump/0", "from 0"),
        ({"pump": [1, True]}, "/readings/0/pump/1", "must be a number"),
    ],
)
def test_a_bad_reading_is_pointed_at(reading, pointer, words):
    with pytest.raises(engine.InvalidInput) as refusal:
        engine.solve(system()).decide([reading])
    [(at, detail)] = refusal.value.errors
    assert at == pointer
    assert words in detail


def test_a_unit_left_failed_for_ever_is_warned_of():
    assert engine.solve(system()).result["warnings"] == []
    [warning] = engine.solve(system(pump(count=3))).result["warnings"]
    assert warning["code"] == "component_left_failed"
    assert "1 of the 3 units of 'pump'" in warning["message"]
