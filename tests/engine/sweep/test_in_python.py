import json
import re
from pathlib import Path

import pytest

import engine
from tests.engine.sweep.studies import BELT, factor, pumps


def test_the_example_in_the_docs_gives_its_cases_in_order():
    page = (Path(__file__).parents[3] / "docs" / "studies.md").read_text(encoding="utf-8")
    solution = engine.solve(json.loads(re.search(r"```json(.*?)```", page, re.DOTALL)[1]))
    cases = list(solution.cases())
    assert [case["index"] for case in cases] == list(range(6))
    assert solution.result["cheapest"] == cases[1]
    assert cases[1]["levels"] == {"failure": 0.5, "shape": 3}


def test_each_case_is_held_to_the_caller_s_memory_limit():
    sweep = {
        "kind": "sweep",
        "base": pumps(),
        "factors": [factor("/components/0/count", values=[2, 60])],
    }
    small, large = engine.solve(sweep, memory_mb=400).cases()
    assert small["status"] == "succeeded"
    assert "the limit is 400 MB" in large["error"]["detail"]


def test_other_kinds_have_no_cases():
    with pytest.raises(engine.MaintoptError, match="only a sweep"):
        engine.solve(BELT).cases()
