"""Several events for each asset: the times between them, the power-law process and the trend."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from engine.core.errors import InvalidInput
from engine.jobs import catalog
from engine.jobs.fitting.histories import Histories
from engine.jobs.fitting.survival import mean_cumulative
from engine.jobs.fitting.trend import find_trend
from tests.engine.fitting.samples import fit_events, fleet, history, warned
from tests.engine.fitting.test_kind import assert_answered_or_explained, pasted, program


def event(unit, time, kind, **more):
    return {"unit": unit, "time": time, "event": kind, **more}


@st.composite
def logs(draw):
    """Events in any order, on so coarse a clock that many fall together."""
    events = []
    for unit in range(draw(st.integers(1, 4))):
        kinds = st.sampled_from(["failure", "failure", "renewal"])
        own = draw(st.lists(st.tuples(st.integers(1, 8), kinds), max_size=6))
        times = [time for time, _ in own] or [4]
        if draw(st.booleans()):
            own.append((draw(st.integers(0, min(times))), "start"))
        if not own or draw(st.booleans()):
            own.append((draw(st.integers(max(times), 9)), "end"))
        events += [event(unit, time, kind) for time, kind in own]
    return draw(st.permutations(events))


def walked(events, from_new):
    """The lives, the ages at failure and the stretches watched, one tick of the clock at a time."""
    lives, ages, watched = [], [], []
    for unit in {each["unit"] for each in events}:
        own = [(each["time"], each["event"]) for each in events if each["unit"] == unit]
        start = max((time for time, kind in own if kind == "start"), default=0)
        last, renewed = max(own)[0], 0
        born = 0 if from_new and start == 0 else None
        for now in range(start, last + 1):
            kinds = [kind for time, kind in own if time == now]
            if now > start:
                watched.append(now - renewed)
                ages += [now - renewed] * kinds.count("failure")
            stopped = "failure" in kinds or "renewal" in kinds
            if (stopped or now == last) and born is not None and now > born:
                lives.append((now - born, "failure" in kinds))
            born = now if stopped else born
            renewed = now if "renewal" in kinds else renewed
    return sorted(lives), sorted(ages), sorted(watched)


@settings(max_examples=150)
@given(logs(), st.booleans())
def test_lives_and_spells_are_those_of_a_walk_through_each_history(events, from_new):
    histories = Histories.of(events, from_new)
    histories.check()
    lives, spells = histories.lives(), histories.spells()
    watched = [np.arange(a + 1, b + 1) for a, b in zip(spells.start, spells.end, strict=True)]
    assert walked(events, from_new) == (
        sorted(zip(lives.time, lives.failed, strict=True)),
        sorted(spells.age),
        sorted(np.concatenate([[], *watched])),
    )


@settings(max_examples=40)
@given(logs(), st.booleans(), st.booleans())
def test_any_history_gives_finite_fits_or_a_cause(events, from_new, split):
    if split:
        events = [e | {"group": e["unit"] % 2, "mode": e["time"] % 2} for e in events]
    scenario = {"kind": "lifetime_fit", "events": events, "from_new": from_new}
    assert_answered_or_explained(scenario | {"families": ["weibull", "exponential"]})


def test_assets_watched_equally_long_give_the_closed_form():
    ages = np.array([120, 410, 410, 530, 700, 880, 950])
    events = history("a", ages[:4].tolist(), 1000) + history("b", ages[4:].tolist(), 1000)
    result = fit_events(events + history("c", [], 1000))
    shape = ages.size / np.log(1000 / ages).sum()
    scale = 1000 * (3 / ages.size) ** (1 / shape)
    found = result.repairs.distribution
    assert (found.shape, found.scale) == pytest.approx((shape, scale), rel=1e-7)
    hazards = shape / scale * (ages / scale) ** (shape - 1)
    assert result.repairs.log_likelihood == pytest.approx(np.log(hazards).sum() - ages.size)
    assert (result.repairs.failures, result.failures, result.censored) == (7, 6, 3)
    assert "1 of the failures" in warned(result)["simultaneous_failures"]
    replaced = program(policy="periodic_replacement", lifetime=pasted(found), repair_cost=20)
    assert catalog.parse(replaced).components[0].lifetime == found


def test_a_late_start_and_a_renewal_set_the_ages_that_were_watched():
    events = [event("a", 300, "start"), *history("a", [450, 800], 900)]
    events += [event("b", 600, "renewal"), *history("b", [500, 1000, 1150], 1300)]
    ages = np.array([450, 800, 500, 400, 550])

    def depth(logs):
        shape, scale = np.exp(logs)
        expected = (np.array([900, 600, 700, 300]) / scale) ** shape @ [1, 1, 1, -1]
        return expected - np.log(shape / ages * (ages / scale) ** shape).sum()

    other = optimize.minimize(depth, [0, 6], method="Nelder-Mead", options={"xatol": 1e-7})
    found = fit_events(events).repairs
    assert [found.distribution.shape, found.distribution.scale] == pytest.approx(np.exp(other.x))
    assert found.oldest_age == 900


def test_a_log_with_no_ages_has_no_first_lives_and_no_power_law_process():
    events = history("a", [0, 30, 50], 90) + history("b", [70], 90) + history("c", [], 90)
    result = fit_events(events, "exponential", from_new=False)
    assert result.fits[0].distribution.mean == (30 + 20 + 40 + 20) / 2
    assert (result.repairs, result.use) == (None, "fits")
    assert "never_failed_missing" in warned(result)


def test_assets_with_no_end_are_counted_in_a_warning():
    events = history("a", [10, 30], 90) + history("b", [70])
    assert "1 of 2 assets" in warned(fit_events(events))["no_end_of_observation"]
    assert "no_end_of_observation" not in warned(fit_events([*events, event("b", 70, "end")]))


def test_the_power_law_process_stands_alone_where_no_whole_life_was_seen():
    events = []
    for unit, (start, failure) in enumerate([(10, 60), (20, 90), (40, 80)]):
        events += [event(unit, start, "start"), *history(unit, [failure], 100)]
    result = fit_events(events)
    assert (result.fits, result.use, result.repairs.failures) == ([], "repairs", 3)


@pytest.mark.parametrize(
    ("kinds", "trend", "use"),
    [
        ({}, "none", "fits"),
        ({"gaps": 3}, "none", "fits"),
        ({"trend": 2}, "rising", "repairs"),
        ({"trend": 0.5}, "falling", "repairs"),
    ],
)
def test_the_advice_names_the_model_that_made_the_events(kinds, trend, use):
    events = fleet(30, np.random.default_rng(1), **kinds)
    result = fit_events(events, "weibull")
    assert (result.repairs.trend, result.use) == (trend, use)
    model = result.repairs if use == "repairs" else result.fits[0]
    assert model.distribution.shape == pytest.approx(max(kinds.values(), default=1), rel=0.15)
    if use == "repairs":
        assert warned(result).keys() == {"trend_in_failures"}
        assert fit_events(events, "weibull", from_new=False).use is None


@pytest.mark.parametrize(
    "kinds",
    [
        {"assets": 1, "failures": 20},
        {"assets": 10, "differ": 1},
        {"assets": 10, "gaps": 0.5},
        {"assets": 40, "gaps": 3, "differ": 0.5, "failures": 2},
    ],
    ids=str,
)
def test_a_trend_is_seldom_found_where_repairs_renew(kinds):
    random = np.random.default_rng(2)
    spells = (Histories.of(fleet(random=random, **kinds), True).spells() for _ in range(400))
    found = [find_trend(each, lambda: True).direction != "none" for each in spells]
    assert 0.02 <= np.mean(found) <= 0.08


def test_a_fleet_with_few_repeated_failures_is_tested_by_laplace_and_told_so():
    ages = [[900, 960], [200, 990], [850], [700], [940], [780], [880], [60], [], []]
    events = [each for unit, own in enumerate(ages) for each in history(unit, own, 1000)]
    score = (np.concatenate(ages).mean() / 1000 - 0.5) * np.sqrt(12 * 10)
    result = fit_events(events)
    assert result.repairs.trend_p_value == pytest.approx(math.erfc(score / 2**0.5))
    assert "let the work decide" in result.advice


def test_assets_that_differ_are_warned_of():
    random = np.random.default_rng(3)
    assert "assets_differ" in warned(fit_events(fleet(30, random, differ=0.8), "weibull"))
    assert "assets_differ" not in warned(fit_events(fleet(30, random), "weibull"))


def test_each_failure_is_shared_among_the_assets_then_watched():
    events = history("a", [2, 6, 6], 8) + history("b", [4], 4) + history("c", [7], 9)
    ages, means = mean_cumulative(Histories.of([*events, event("c", 4, "start")], True).spells())
    assert ages.tolist() == [2, 4, 6, 7]
    assert means == pytest.approx(np.cumsum([1 / 2, 1 / 2, 2 / 2, 1 / 2]))


@pytest.mark.parametrize(
    ("more", "pointer", "cause"),
    [
        ({"events": [event("a", 7, "start")]}, "/events/2/time", "starts the observation after"),
        ({"events": [event("a", 12, "failure")]}, "/events/1/time", "ends the observation before"),
        ({"events": [event("b", 0, "failure")]}, "/events/2/time", "is zero for a failure"),
        ({"events": [event("a", 6, "failed")]}, "/events/2/event", "'failure'"),
        ({"events": [event("a", 6, "failure", group="y")]}, "/events/2/group", "as its 'mode'"),
        ({"from_new": False}, "/events", "no failure follows"),
        ({"records": [{"time": 1, "failed": True}]}, "/events", "together with 'records'"),
    ],
)
def test_impossible_histories_are_refused_at_their_row(more, pointer, cause):
    events = history("a", [5], 9, group="x") + more.get("events", [])
    with pytest.raises(InvalidInput, match=cause) as refusal:
        fit_events(**more | {"events": events})
    assert [fault.pointer for fault in refusal.value.errors] == [pointer]
