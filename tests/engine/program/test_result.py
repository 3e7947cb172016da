"""What a result holds besides the optimum."""

import numpy as np
import pytest

import engine
from engine.core import threads
from engine.jobs import catalog
from engine.jobs.program.kind import EXAMPLES
from tests.engine.program.programs import law, program, random_component, replaced, solve

MIXED = EXAMPLES["mixed_program"].scenario


def test_the_parts_add_up():
    result = engine.solve(MIXED).result
    rows, breakdown = result["components"], result["cost_breakdown"]
    assert min(breakdown.values()) > 0
    assert breakdown.pop("setup") == pytest.approx(MIXED["setup_cost"] / result["interval"])
    for cause, cost in breakdown.items():
        assert cost == pytest.approx(sum(r["count"] * r["cost_breakdown"][cause] for r in rows))
    for priced in [*rows, *result["curve"]]:
        assert sum(priced["cost_breakdown"].values()) == pytest.approx(priced["cost_rate"])


def test_the_curve_surrounds_the_optimum_with_true_costs():
    scenario = EXAMPLES["bogie"].scenario
    result = engine.solve(scenario).result
    curve = {point["interval"]: point["cost_rate"] for point in result["curve"]}
    assert list(curve) == sorted(curve) and len(curve) >= 20
    assert min(curve) < result["interval"] / 2 and max(curve) == 80
    assert min(curve.values()) == curve[result["interval"]] == result["cost_rate"]
    for interval in list(curve)[::5]:
        alone = engine.solve(scenario | {"interval": interval}).result
        assert alone["cost_rate"] == pytest.approx(curve[interval], rel=1e-12)


def test_the_share_of_downs_with_no_work():
    lasting = law("weibull", 1e5, 20)
    result = solve(replaced(lasting, every=4, count=2), replaced(lasting, every=5), interval=10)
    assert result["empty_down_probability"] == pytest.approx(0.75**2 * 0.8)


def test_the_policy_table_is_the_components():
    scenario = catalog.parse(MIXED)
    output = catalog.solve(scenario)
    table = catalog.get(scenario.kind).open_policy(scenario, output.result, output.parts.get)
    rows = output.result.model_dump(mode="json")["components"]
    assert table.rows(0, 2) + table.rows(2, 100) == rows and table.size == len(rows)
    flat = dict(zip(table.columns, next(iter(table.flat_rows(1, 2))), strict=True))
    assert flat["name"] == "gearboxes"
    assert flat["inspection_cost_rate"] == rows[1]["cost_breakdown"]["inspection"]


def many_components():
    rng = np.random.default_rng(0)
    return program(*[random_component(rng, 0.5, offsets=False) for _ in range(300)], interval=30)


def test_components_do_not_affect_each_other_however_the_work_is_split(monkeypatch):
    scenario = many_components()
    monkeypatch.setattr(threads, "_thread_count", lambda: 2)
    together = engine.solve(scenario).result["components"]
    for index in range(0, 300, 23):
        alone = scenario | {"components": [scenario["components"][index]]}
        assert engine.solve(alone).result["components"] == [together[index]]


def test_progress_rises_and_can_stop_the_solve():
    fractions = []
    engine.solve(MIXED, progress=lambda fraction, message: fractions.append(fraction))
    assert fractions == sorted(fractions) and 0 <= fractions[0] < fractions[-1] <= 1

    def cancel(fraction, message):
        if fraction > 0:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        engine.solve(many_components(), progress=cancel)
