"""With no kernel compiled, a small job runs as plain Python."""

import json
import os
import subprocess
import sys

import pytest

import engine
from tests.engine.replacement.systems import (
    poisson,
    pump,
    random_equipment,
    random_system,
    system,
)
from tests.service import ROOT

SOLVE = """
import json, sys
import engine
from engine.core import compiled
from engine.mdp import layout

scenarios, in_turn = json.load(sys.stdin)
compiled._allowance.seconds = 1e9
if in_turn:
    layout._MATRIX_STATES = 0
    layout.Axis.wears_in_turn = lambda *_: True
    layout.Axis.fills_tiles = lambda _, columns: columns > 1
messages = []
results = [engine.solve(s, progress=lambda _, m: messages.append(m)).result for s in scenarios]
json.dump([results, messages], sys.stdout)
"""


def solve_with_an_empty_cache(cache, scenarios, in_turn=False):
    answer = subprocess.check_output(
        [sys.executable, "-W", "error", "-c", SOLVE],
        input=json.dumps([scenarios, in_turn]),
        env=os.environ | {"NUMBA_CACHE_DIR": str(cache)},
        cwd=ROOT,
        text=True,
    )
    results, messages = json.loads(answer)
    return results, [message for message in messages if message.startswith("Compiling")]


@pytest.mark.parametrize("in_turn", [False, True])
@pytest.mark.slow
def test_kernels_that_run_as_python_give_the_compiled_answers(tmp_path, in_turn):
    slow_and_fast = system(pump(count=1, degradation=poisson(0.001)), pump(name="fan", count=1))
    drawn = [random_system(seed, load_sharing=seed % 2, most_states=60) for seed in range(12)]
    drawn += map(random_equipment, range(6))
    expected = [(s, engine.solve(s).result) for s in [system(), slow_and_fast, *drawn]]
    # A lattice's policy is priced by the simulator, which has no form in Python.
    expected = [(s, result) for s, result in expected if result["policy_cost_rate"] is None]
    assert len(expected) >= 8
    results, notices = solve_with_an_empty_cache(tmp_path, [s for s, _ in expected], in_turn)
    assert not notices and not list(tmp_path.rglob("*.nbc"))
    for found, (_, result) in zip(results, expected, strict=True):
        for field in "cost_rate", "availability", "visit_rate":
            assert found[field] == pytest.approx(result[field], rel=1e-6, abs=1e-9)
