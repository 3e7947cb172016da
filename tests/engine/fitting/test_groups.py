"""Classes and failure modes fitted apart, and summaries of exposure."""

import numpy as np
import pytest
from scipy import stats

from engine.core.errors import InvalidInput, SolveFailed
from engine.jobs import catalog
from engine.jobs.fitting.groups import MAX_GROUPS
from tests.engine.fitting.samples import (
    as_readings,
    fit_events,
    fit_lives,
    fit_wear,
    fleet,
    history,
    lives,
    paths,
    solve,
    warned,
)
from tests.engine.fitting.test_inspections import between
from tests.engine.fitting.test_lifetime import failures, suspended


def labelled(rows, **labels):
    return [row | labels for row in rows]


def test_each_group_gets_the_fit_that_it_would_alone_and_one_with_no_failure_costs_nothing():
    slow = lives("weibull", 30, np.random.default_rng(1))
    fast = failures(3, 5, 6, 8, 9, 11, 12, 15)
    records = labelled(slow, group="slurry") + labelled(fast[:4], group=7)
    records += labelled(fast[4:], group="7") + labelled([suspended(900, 3)], group="water")
    result = fit_lives(records)
    assert [group.name for group in result.groups] == ["slurry", "7", "water"]
    for group, alone in zip(result.groups, map(fit_lives, (slow, fast)), strict=False):
        assert (group.fits, group.warnings) == (alone.fits, alone.warnings)
    assert result.fits == fit_lives([*slow, *fast, suspended(900, 3)]).fits
    assert (result.groups[2].fits, result.groups[2].censored) == ([], 3)
    assert "above 901.3 " in warned(result.groups[2])["not_fitted"]
    assert "'water'" in warned(result)["group_not_fitted"]
    assert "groups_differ" in warned(result)


def test_groups_that_are_alike_bring_no_warning_and_rows_with_none_do():
    records = lives("weibull", 90, np.random.default_rng(2))
    records = [record | {"group": row % 3} for row, record in enumerate(records)]
    assert not fit_lives(records, "weibull").warnings
    result = fit_lives([*records, *failures(500)], "weibull")
    assert result.failures == sum(group.failures for group in result.groups) + 1
    assert warned(result).keys() == {"group_missing"}


def test_many_tiny_groups_do_not_differ_by_fitting_their_own_noise():
    times = np.random.default_rng(7).exponential(100, 120).tolist()
    records = [record | {"group": row // 2} for row, record in enumerate(failures(*times))]
    assert "groups_differ" not in warned(fit_lives(records, "weibull", "exponential"))


def test_the_groups_outlive_a_pooled_fit_that_fails():
    # Together these spread more widely than any log-logistic that has a mean.
    records = labelled(failures(1, 2, 3), group="a") + labelled(failures(1e4, 2e4, 3e4), group="b")
    result = fit_lives(records, "loglogistic")
    assert (result.fits, [len(group.fits) for group in result.groups]) == ([], [1, 1])
    assert "no mean" in warned(result)["not_fitted"]
    with pytest.raises(SolveFailed, match="no mean"):
        fit_lives(labelled(records, group="a"), "loglogistic")


def test_a_mode_takes_the_other_failures_as_suspensions():
    seals, bearings = failures(3, 5, 9), [*failures(4, 12), between(6, 8)]
    records = labelled(seals, mode="seal") + labelled(bearings, mode="bearing")
    result = fit_lives([*records, suspended(10) | {"mode": "none"}, *failures(2)])
    assert [group.name for group in result.groups] == ["seal", "bearing"]
    assert result.groups[0].fits == fit_lives([*seals, *map(suspended, (4, 12, 7, 10, 2))]).fits
    assert result.groups[1].fits == fit_lives([*bearings, *map(suspended, (3, 5, 9, 10, 2))]).fits
    assert ["other_modes_inspected" in warned(group) for group in result.groups] == [True, False]
    assert "1 of the rows" in warned(result)["mode_missing"]


def test_groups_and_modes_together_are_also_fitted_in_pairs():
    records = labelled(failures(2, 4), group=1, mode=1) + labelled(failures(6), group=1, mode="x")
    result = fit_lives([*records, *labelled(failures(8), group=2, mode="x")], "exponential")
    assert [(g.name, g.group, g.mode, g.fits[0].mean_life) for g in result.groups] == [
        ("1", "1", None, 4),
        ("2", "2", None, 8),
        ("mode 1", None, "1", 10),
        ("x", None, "x", 10),
        ("1: 1", "1", "1", 6),
        ("1: x", "1", "x", 12),
        ("2: x", "2", "x", 8),
    ]


def test_a_group_named_on_one_event_holds_for_the_whole_asset():
    events = fleet(6, np.random.default_rng(3))
    named = [e | {"group": e["unit"] % 2} if e["event"] == "end" else e for e in events]
    odd, alone = fit_events(named).groups[1], fit_events([e for e in events if e["unit"] % 2])
    assert (odd.fits, odd.repairs, odd.advice) == (alone.fits, alone.repairs, alone.advice)


def test_another_modes_failure_ends_a_life_but_leaves_the_asset_as_old():
    events = history("a", [10, 50, 70], 100, mode="seal") + history("a", [30, 50], mode="bearing")
    seal = fit_events(events).groups[0]
    assert seal.fits == fit_lives([*failures(10, 20, 20), suspended(20), suspended(30)]).fits
    assert seal.repairs == fit_events(history("a", [10, 50, 70], 100)).repairs


def test_groups_of_readings_are_fitted_apart():
    readings = as_readings(*paths("gamma_process", 6, np.random.default_rng(4)))
    idle = [{"unit": "idle", "time": time, "level": 0, "group": "spare"} for time in (0, 5)]
    lone = [{"unit": "lone", "time": 3, "level": 1, "group": "new"}]
    result, alone = fit_wear(idle + labelled(readings, group="duty") + lone), fit_wear(readings)
    assert [(group.name, group.units) for group in result.groups] == [
        ("spare", 1),
        ("duty", 6),
        ("new", 1),
    ]
    assert [group.fits for group in result.groups] == [[], alone.fits, []]
    assert "stay level" in warned(result.groups[0])["not_fitted"]
    assert "two times" in warned(result.groups[2])["not_fitted"]


def test_groups_that_wear_at_other_rates_are_said_to_differ():
    times, levels = paths("gamma_process", 12, np.random.default_rng(6))
    for factor, differ in (1, False), (3, True):
        readings = as_readings(times, levels * np.resize([[1], [factor]], (12, 1)))
        result = fit_wear(
            [each | {"group": each["unit"] % 2} for each in readings], "gamma_process"
        )
        assert ("groups_differ" in warned(result)) == differ


def test_too_many_groups_are_refused_with_the_limit():
    records = [{"time": 1, "failed": True, "group": n} for n in range(MAX_GROUPS + 1)]
    catalog.parse({"kind": "lifetime_fit", "records": records[1:]})
    with pytest.raises(InvalidInput, match="201 separate fits, and the limit is 200"):
        fit_lives(records)


def test_progress_rises_through_the_groups():
    events = [e | {"group": e["unit"] % 2} for e in fleet(6, np.random.default_rng(5))]
    scenario, fractions = catalog.parse({"kind": "lifetime_fit", "events": events}), []
    catalog.solve(scenario, lambda fraction, message: fractions.append(fraction))
    assert fractions == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)


def test_exposures_give_the_exponential_with_exact_intervals():
    rows = [(300_000, 11, "alpha"), (98_000, 9, "beta"), (10_000, 1, "alpha"), (500, 0, "gamma")]
    exposures = [dict(zip(("time", "failures", "group"), row, strict=True)) for row in rows]
    result = solve({"kind": "lifetime_fit", "exposures": exposures, "time_unit": "day"})
    (fit,) = result.groups[0].fits
    assert fit.distribution.model_dump() == {"type": "exponential", "mean": 310_000 / 12}
    short, long = (stats.poisson(310_000 / mean) for mean in fit.intervals["mean"])
    assert (short.cdf(12), long.sf(11)) == pytest.approx((0.025, 0.025))
    assert (result.failures, result.oldest_age, result.time_unit) == (21, None, "day")
    assert result.groups[2].fits == []
    assert "family_left_out" not in warned(result)


@pytest.mark.parametrize(
    ("row", "more", "pointer"),
    [
        ({"time": 0, "failures": 2}, {}, "/exposures/0/time"),
        ({"time": 5, "failures": 0}, {}, "/exposures"),
        ({"time": 5, "failures": 2}, {"families": ["weibull"]}, "/families"),
        ({"time": 5, "failures": 2}, {"from_new": False}, "/from_new"),
    ],
)
def test_exposures_that_allow_no_fit_are_refused(row, more, pointer):
    with pytest.raises(InvalidInput) as refusal:
        solve({"kind": "lifetime_fit", "exposures": [row], **more})
    assert refusal.value.errors[0].pointer == pointer
