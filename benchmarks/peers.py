"""Small systems beside general MDP solvers, which run in an environment of their own."""

import json
import subprocess
from collections.abc import Iterator

import engine
from benchmarks.measure import Row, fastest
from benchmarks.systems import different


def run(quick: bool, python: str) -> Iterator[Row]:
    yield _beside(python, "pymdptoolbox", "plain", 4, "100×")
    if quick:
        yield _beside(python, "mdpsolver", "plain", 4, "")
    else:
        yield _beside(python, "mdpsolver", "plain", 5, "5,000×")
    yield _beside(python, "mdpsolver", "two_step", 5, "")


def _beside(python: str, peer: str, form: str, units: int, target: str) -> Row:
    scenario = different(units)
    results = [engine.solve(scenario).result for _ in range(200)]
    ours, cost = min(result["solver"]["seconds"] for result in results), results[0]["cost_rate"]
    whole, _ = fastest(lambda: engine.solve(scenario), 200)

    span = 1e-6 * cost
    request = json.dumps({"peer": peer, "form": form, "scenario": scenario, "span": span})
    output = subprocess.check_output(
        [python, "-W", "ignore", "-m", "benchmarks.peer_solvers"], input=request, text=True
    )
    theirs = json.loads(output.splitlines()[-1])
    low, high = theirs["bounds"]
    assert abs((low + high) / 2 - cost) <= span, (peer, low, high, cost)
    return Row(
        f"{units} different, solve time",
        peer if form == "plain" else f"{peer}, on the model split into choice and wear",
        target,
        theirs["seconds"] / ours,
        ours,
        theirs["seconds"],
        f"its best: {theirs['setting']}, {theirs['peak_mb']:,.0f} MB; "
        f"ours with checking, long-run figures and table: {whole * 1e3:.1f} ms",
    )
