"""Grades, and measurements that fall: the same mathematics under the owner's own readings."""

import numpy as np
import pytest
from scipy import linalg, special

import engine
from app.reports import render_report, summary
from engine.jobs import catalog
from engine.jobs.solution import solve_job
from engine.models.wear.grades import passed_through
from tests.engine.replacement.systems import gamma_process, pump, system

RULES = [{"rule": name} for name in ("threshold", "opportunistic_threshold", "age_based", "block")]
SIMULATE = {"horizon": 2000, "warm_up": 100, "replications": 100}


def fans(mean_times=(5, 3, 2), **wear):
    degradation = {"type": "grades", "mean_times": list(mean_times), **wear}
    return pump(name="fan", failure_level=None, degradation=degradation)


def costs(result):
    return [each["cost_rate"] for each in (result, *result["comparisons"])]


@pytest.mark.parametrize("moves", [[0.1, 0.2, 0.5], [3, 3, 3.001], [40, 0.01, 7, 7], [2]])
def test_a_periods_matrix_is_the_exponential(moves):
    generator = np.diag(moves, 1) - np.diag([*moves, 0])
    assert passed_through(np.array(moves, float)) == pytest.approx(linalg.expm(generator), abs=1e-9)


def test_rare_moves_and_slow_grades_keep_their_digits():
    assert passed_through(np.full(8, 1e-4))[0, -1] == pytest.approx(
        special.gammainc(8, 1e-4), rel=1e-12, abs=0
    )
    assert passed_through(np.array([1e-7, 1e12]))[0, -1] == pytest.approx(1e-7, rel=1e-6)


@pytest.mark.parametrize("changes", [{}, {"period": 0.3, "load_sharing": 0.8}])
def test_equal_mean_times_are_poisson_wear(changes):
    graded = engine.solve(system(fans([1 / 0.7] * 5), compare=RULES, **changes)).result
    assert costs(graded) == pytest.approx(
        costs(engine.solve(system(compare=RULES, **changes)).result), rel=2e-6
    )


@pytest.mark.parametrize("names", [[9, 8, 7, 6], ["good", "fair", "poor", "out"], [1, 2.5, "x", 0]])
def test_grades_go_by_their_names(names):
    given = {"rule": "threshold", "threshold": {"fan": names[2]}}
    scenario = system(fans(names=names), compare=[given, *RULES], simulate=SIMULATE)
    solution = engine.solve(scenario)
    given = {"rule": "threshold", "threshold": {"fan": 3}}
    numbered = engine.solve(system(fans(), compare=[given, *RULES]))
    result = solution.result
    assert costs(result) == costs(numbered.result)
    assert result["comparisons"][0]["parameters"] == {"threshold": {"fan": names[2]}}
    run = result["simulation"]
    assert run["cost_rate"] == pytest.approx(result["cost_rate"], abs=4 * run["standard_error"])
    for row, plain in zip(solution.policy(), numbered.policy(), strict=True):
        assert row["levels"]["fan"] == [names[grade - 1] for grade in plain["levels"]["fan"]]
        assert solution.decide([row["levels"]])[0]["replace"] == plain["replace"]
    assert solution.decide([{"fan": ["failed", names[1]]}]) == numbered.decide([{"fan": [5, 2]}])
    with pytest.raises(engine.InvalidInput, match="/readings/0/fan/1: is not one of the grades"):
        solution.decide([{"fan": [names[0], 10]}])
    job = solve_job(catalog.parse(scenario))
    assert "Grade of A" in render_report(job)
    assert f"[{names[2]}]" in "".join(summary(None, result, lambda n: job.policy().rows(0, n)))


@pytest.mark.parametrize(
    ("component", "pointer"),
    [
        (fans(names=[1, 2, 3]), "/degradation/names"),
        (fans(names=[1, 2, 2.0, 3]), "/degradation/names/2"),
        (fans(names=["a", "failed", "b", "c"]), "/degradation/names/1"),
        (fans(names=[1, True, 3, 4]), "/degradation/names/1"),
        (fans() | {"failure_level": 3}, "/failure_level"),
        (pump(degradation=gamma_process(1, 1) | {"falls": True}), "/failure_level"),
        (pump(degradation=gamma_process(1, 1) | {"initial": 9}), "/failure_level"),
    ],
)
def test_refusals(component, pointer):
    with pytest.raises(engine.InvalidInput) as refusal:
        engine.solve(system(component))
    assert [fault.pointer for fault in refusal.value.errors] == ["/components/0" + pointer]


GAINS = {"type": "continuous_increments", "distribution": {"type": "exponential", "mean": 0.5}}


@pytest.mark.parametrize("wear", [gamma_process(2, 0.25), GAINS])
def test_falling_wear_is_its_mirror(wear):
    def scenario(mirror, **changes):
        unit = pump(degradation=wear | changes, failure_level=mirror(4), cells=12)
        given = {
            "rule": "opportunistic_threshold",
            "threshold": {"pump": mirror(3)},
            "opportunistic_threshold": {"pump": mirror(2)},
        }
        return system(unit, compare=[*RULES, given], simulate=SIMULATE)

    falling = scenario(lambda level: 10 - level, initial=10, falls=True)
    down, up = engine.solve(falling), engine.solve(scenario(lambda level: level))
    assert costs(down.result) == pytest.approx(costs(up.result))
    assert down.result["simulation"] == up.result["simulation"]
    found = [
        each.result["comparisons"][0]["parameters"]["threshold"]["pump"] for each in (down, up)
    ]
    assert sum(found) == pytest.approx(10)
    for row, other in zip(down.policy(), up.policy(), strict=True):
        assert row["levels"]["pump"] == pytest.approx([10 - x for x in other["levels"]["pump"]])
        assert row["replace"] == other["replace"]
    readings = [{"pump": [7, 10.2]}, {"pump": ["failed", 8]}]
    assert down.decide(readings) == up.decide([{"pump": [3, -0.2]}, {"pump": [4.5, 2]}])
    assert "falls yes" in render_report(solve_job(catalog.parse(falling)))


POWER_LAW = {"type": "power_law", "rate": {"type": "weibull", "shape": 4, "scale": 0.1}}
OFFSET = {"initial_offset": {"type": "exponential", "mean": 0.5}}


@pytest.mark.parametrize(
    "wear",
    [
        gamma_process(0.5, 0.2),
        {"type": "wiener", "drift": 0.1, "volatility": 0.2},
        POWER_LAW | {"exponent": 1.1},
        POWER_LAW | {"exponent": 1} | OFFSET,
    ],
)
@pytest.mark.parametrize("limit", [{}, {"control_limit_step": 0.25}, {"control_limit": 5}])
def test_a_program_on_falling_wear_is_its_mirror(wear, limit):
    def solve(failure_level, **changes):
        unit = {"name": "tread", "policy": "control_limit", "failure_level": failure_level} | limit
        unit |= {"preventive_cost": 70, "corrective_cost": 300, "soft_failure_cost_rate": 20}
        scenario = {"kind": "maintenance_program", "setup_cost": 30, "interval": 10}
        scenario["components"] = [unit | {"degradation": wear | changes}]
        return engine.solve(scenario | {"compare": RULES[2:3], "simulate": SIMULATE}).result

    down, up = solve(2, initial=10, falls=True), solve(8)
    assert costs(down) == pytest.approx(costs(up))
    assert down["simulation"]["cost_rate"] == pytest.approx(up["simulation"]["cost_rate"])
    limits = [result["components"][0]["control_limit"] for result in (down, up)]
    assert sum(limits) == pytest.approx(10)
