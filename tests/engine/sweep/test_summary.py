from statistics import fmean

import pytest

from engine.jobs.solution import solve_job
from engine.jobs.sweep.cases import Cases
from tests.engine.sweep.studies import BELT, factor, study
from tests.reference import scenario_named


def solved(sweep):
    job = solve_job(sweep)
    return job.result, list(job.cases())


@pytest.fixture(scope="module")
def mixed():
    """Shape -1 is invalid, and at shape 1 the best age is never."""
    sweep = study(
        BELT,
        factor("/lifetime/shape", name="shape", values=[-1, 1, 2, 3]),
        factor("/corrective_cost", name="failure", multipliers=[2, 1, 3]),
        factor("/name", name="label", values=["a", "b"]),
        outputs=["/cost_rate", "/age"],
    )
    return sweep, *solved(sweep)


def test_effects_agree_with_a_count_over_the_cases(mixed):
    sweep, result, cases = mixed
    assert [(e.factor, e.level, e.output) for e in result.effects] == [
        (f.name, level, output)
        for f in sweep.factors
        for level in f.levels
        for output in sweep.outputs
    ]
    for effect in result.effects:
        results = [c.result for c in cases if c.result and c.levels[effect.factor] == effect.level]
        values = [v for r in results if (v := getattr(r, effect.output[1:])) is not None]
        assert effect.mean == (pytest.approx(fmean(values), rel=1e-14) if values else None)
        assert (effect.min, effect.max) == (min(values, default=None), max(values, default=None))
        assert effect.count == len(values)


def test_failures_are_counted_and_the_first_cheapest_is_kept(mixed):
    _, result, cases = mixed
    assert (result.case_count, result.failed_count) == (24, 6)
    assert [case.index for case in cases] == list(range(24))
    assert result.cheapest == cases[20]
    assert result.cheapest.levels == {"shape": 3, "failure": 1, "label": "a"}


def test_what_the_effects_leave_out_and_the_cases_warn_of_is_said(mixed):
    messages = {warning.code: warning.message for warning in mixed[1].warnings}
    assert messages["failed_cases"].startswith("6 of 24 cases")
    assert "/age is null (never, or not applicable) in 6 of 24" in messages["null_output"]
    assert messages["hazard_not_increasing"].startswith("In 6 of 24 cases, such as case 6")


def test_the_order_in_which_cases_end_makes_no_difference(mixed):
    sweep, result, cases = mixed
    assert Cases(sweep).summarise(reversed(cases)) == result


def test_a_sweep_whose_cases_all_fail_still_has_a_result():
    result, _ = solved(study(BELT, factor("/preventive_cost", values=[-1, "ten"])))
    assert (result.failed_count, result.cheapest) == (2, None)
    assert {effect.mean for effect in result.effects} == {None}


def test_a_wildcard_that_changes_only_some_entries_is_reported():
    path = "/components/*/inspection_cost"
    result, _ = solved(study(scenario_named("bogie at 40"), factor(path, multipliers=[1])))
    [warning] = [w for w in result.warnings if w.code == "path_matches_some"]
    assert "3 of 6" in warning.message


def test_progress_rises_through_the_cases(mixed):
    seen = []
    solve_job(mixed[0], lambda fraction, message: seen.append(fraction))
    assert seen == sorted(seen)
    assert len(set(seen)) >= 24
    assert seen[0] == 0
    assert seen[-1] <= 1
