import math

import numpy as np
import pytest
from scipy import integrate, stats

from engine.core.errors import InvalidInput, SolveFailed
from engine.jobs.fitting import power_law
from tests.engine.fitting.samples import WEAR, as_readings, fit_wear, frozen, paths, warned


def simulated(family, units, seed, **more):
    return as_readings(*paths(family, units, np.random.default_rng(seed), **more))


def parameters(fit):
    model = fit.degradation.model_dump()
    if isinstance(model.get("rate"), dict):
        model |= {f"rate.{name}": value for name, value in model["rate"].items()}
    return {name: model[name] for name in fit.intervals}


def one_unit(*levels):
    return [{"unit": "a", "time": time, "level": level} for time, level in enumerate(levels)]


@pytest.mark.parametrize("family", WEAR)
def test_simulated_wear_gives_back_its_family_and_parameters(family):
    fit = fit_wear(simulated(family, 800, 1), family).fits[0]
    assert parameters(fit) == pytest.approx(WEAR[family], rel=0.05)
    result = fit_wear(simulated(family, 30, 1))
    assert (result.units, result.fits[0].degradation.type) == (30, family)
    assert [fit.aic for fit in result.fits] == sorted(fit.aic for fit in result.fits)


@pytest.mark.parametrize("family", ["gamma_process", "wiener", "poisson"])
def test_intervals_cover_the_truth_about_95_percent_of_the_time(family):
    fits = [fit_wear(simulated(family, 8, seed), family).fits[0] for seed in range(150)]
    for name, truth in WEAR[family].items():
        covered = sum(fit.intervals[name][0] < truth < fit.intervals[name][1] for fit in fits)
        assert 136 <= covered <= 148


def test_power_law_intervals_cover_the_truth(monkeypatch):
    # The truth has an interval only under its own family of rates.
    monkeypatch.setattr(power_law, "_RATE_FAMILIES", [power_law.BY_NAME["weibull"]])
    fits = [fit_wear(simulated("power_law", 15, seed), "power_law").fits[0] for seed in range(30)]
    hits = [
        [fit.intervals[name][0] < truth < fit.intervals[name][1] for fit in fits]
        for name, truth in WEAR["power_law"].items()
    ]
    assert np.mean(hits, axis=1).min() >= 0.85
    assert 0.9 <= np.mean(hits) < 1


def test_each_likelihood_is_the_density_of_the_same_gains():
    times, levels = paths("gamma_process", 4, np.random.default_rng(2), readings=5)
    spans, gains = np.diff(times), np.diff(levels)
    fits = {fit.degradation.type: fit for fit in fit_wear(as_readings(times, levels)).fits}

    gamma = fits["gamma_process"].degradation
    density = stats.gamma(gamma.shape_rate * spans, scale=gamma.scale).logpdf(gains)
    assert fits["gamma_process"].log_likelihood == pytest.approx(density.sum())
    wiener = fits["wiener"].degradation
    density = stats.norm(wiener.drift * spans, wiener.volatility * np.sqrt(spans)).logpdf(gains)
    assert fits["wiener"].log_likelihood == pytest.approx(density.sum())


@pytest.mark.parametrize("first", [0, 1], ids=["from new", "from the first inspection"])
def test_the_power_law_likelihood_is_that_of_the_gains_with_the_rate_integrated_out(first):
    times, levels = paths("power_law", 4, np.random.default_rng(3), readings=5, noise=0.2)
    times, levels = times[:, first:], levels[:, first:]
    fit = fit_wear(as_readings(times, levels), "power_law").fits[0]
    rate = frozen(**fit.degradation.rate.model_dump())
    differences = np.diff(np.eye(times.shape[1]), axis=0)
    total = 0
    for time, level in zip(times, levels, strict=True):
        noisy = differences * (time > 0)
        errors = stats.multivariate_normal(cov=fit.measurement_error**2 * noisy @ noisy.T)
        rates = np.linspace(1e-9, 0.15, 3001)
        misses = np.diff(level) - rates[:, None] * np.diff(time**fit.degradation.exponent)
        total += math.log(integrate.trapezoid(errors.pdf(misses) * rate.pdf(rates), rates))
    assert fit.log_likelihood == pytest.approx(total, abs=2e-3)


def test_a_power_law_without_noise_is_found_exactly():
    times, levels = paths("power_law", 60, np.random.default_rng(4), initial=2.5, noise=0)
    best = fit_wear(as_readings(times, levels)).fits[0].degradation
    assert (best.type, best.exponent, best.initial) == ("power_law", pytest.approx(1.4), 2.5)
    shape, _, scale = stats.weibull_min.fit((levels[:, 1] - 2.5) / times[:, 1] ** 1.4, floc=0)
    assert (best.rate.shape, best.rate.scale) == pytest.approx((shape, scale), rel=1e-3)


def test_noise_in_the_readings_is_not_taken_for_a_spread_of_rates():
    rate = fit_wear(simulated("power_law", 2000, 5, noise=2), "power_law").fits[0].degradation.rate
    fitted, true = frozen(**rate.model_dump()), stats.weibull_min(4)
    assert fitted.std() / fitted.mean() == pytest.approx(true.std() / true.mean(), rel=0.08)


@pytest.mark.parametrize("step", [0.1, 0.5, 2])
def test_readings_that_stay_level_do_not_distort_a_gamma_fit(step):
    times, levels = paths("gamma_process", 150, np.random.default_rng(6), readings=40)
    exact = parameters(fit_wear(as_readings(times, levels), "gamma_process").fits[0])
    result = fit_wear(as_readings(times, step * np.round(levels / step)), "gamma_process")
    assert f"in steps of {step:g}." in warned(result)["readings_stay_level"]
    assert parameters(result.fits[0]) == pytest.approx(exact, rel=0.03 if step < 2 else 0.2)


@pytest.mark.parametrize("digits", [17, 6])
def test_gains_lost_in_the_last_digit_do_not_distort_a_gamma_fit(digits):
    gains = np.random.default_rng(0).gamma(0.03, 2, (40, 20))
    levels = np.vectorize(lambda level: float(f"{level:.{digits}g}"))(gains.cumsum(axis=1))
    times = np.tile(np.arange(1.0, 21), (40, 1))
    result = fit_wear(as_readings(times, levels), "gamma_process", initial=0)
    shape, _, scale = stats.gamma.fit(gains.ravel(), floc=0)
    assert "readings_stay_level" in warned(result)
    assert [*parameters(result.fits[0]).values()] == pytest.approx([shape, scale], rel=0.08)


@pytest.mark.parametrize("decimals", [3, 15])
def test_a_reading_carried_forward_leaves_the_gamma_process_out_and_says_where(decimals):
    levels = np.random.default_rng(1).gamma(12, 0.1, 40).cumsum().round(decimals)
    levels[7] = levels[6]
    result = fit_wear(one_unit(*levels.tolist()))
    assert [fit.degradation.type for fit in result.fits] == ["wiener"]
    assert "stay level, first unit 'a' at time 7" in warned(result)["family_left_out"]


def test_readings_that_fall_leave_the_gamma_process_out_and_say_where():
    readings = one_unit(0, 1.1, 2.3, 2.2, 3.9, 5.2)
    result = fit_wear(readings)
    assert [fit.degradation.type for fit in result.fits] == ["wiener"]
    assert "unit 'a' at time 3" in warned(result)["readings_fall"]
    with pytest.raises(SolveFailed, match=r"never falls.* first unit 'a' at time 3"):
        fit_wear(readings, "gamma_process")


@pytest.mark.parametrize("family", ["gamma_process", "wiener", "power_law"])
def test_initial_is_a_new_units_level(family):
    readings = simulated(family, 40 if family == "power_law" else 200, 7, initial=12.5)
    assert fit_wear(readings, family).fits[0].degradation.initial == 12.5
    later = [reading for reading in readings if reading["time"] > 0]
    traced = fit_wear(later, family)
    assert traced.fits[0].degradation.initial == pytest.approx(12.5, abs=0.2)
    assert "initial_estimated" in warned(traced)
    assert fit_wear(later, family, initial=12.5).fits == fit_wear(readings, family).fits


def test_poisson_needs_whole_levels_from_zero():
    with pytest.raises(SolveFailed, match="not whole"):
        fit_wear(one_unit(0, 1.5, 2), "poisson")
    readings = simulated("poisson", 30, 8, initial=3)
    for given in (readings, [reading for reading in readings if reading["time"] > 0]):
        with pytest.raises(SolveFailed, match="starts at level 0"):
            fit_wear(given, "poisson")


def test_order_and_units_change_nothing_else():
    times, levels = paths("gamma_process", 12, np.random.default_rng(9))
    plain = fit_wear(as_readings(times, levels))
    scaled = fit_wear(as_readings(times * 1e6, levels * 1e-3)[::-1])
    for one, other in zip(plain.fits, scaled.fits, strict=True):
        assert other.log_likelihood == pytest.approx(one.log_likelihood + 96 * math.log(1e3))
    expected = [*parameters(plain.fits[0]).values()] * np.array([1e-6, 1e-3])
    assert [*parameters(scaled.fits[0]).values()] == pytest.approx(expected, rel=1e-7)


def test_repeats_and_lone_readings_are_reported():
    readings = one_unit(0, 1.1, 2.3, 3.9)
    result = fit_wear([*readings, readings[2], {"unit": "b", "time": 4, "level": 3.3}])
    assert (result.units, result.fits) == (2, fit_wear(readings).fits)
    assert {"repeated_readings", "single_readings", "few_readings"} <= set(warned(result))


@pytest.mark.parametrize(
    ("readings", "pointer", "cause"),
    [
        (one_unit(9, 8.5, 7), "/readings", "set 'falls'"),
        (one_unit(2, 2, 2), "/readings", "stay level"),
        (one_unit(1), "/readings", "two times"),
        ([*one_unit(0, 1), *one_unit(0.5)], "/readings/2/time", "occurs twice"),
        ([{"unit": True, "time": 1, "level": 1}], "/readings/0/unit", "number, or text"),
        ([{"unit": 1, "time": -1, "level": 1}], "/readings/0/time", "at least 0"),
    ],
)
def test_readings_that_show_no_wear_are_refused_with_the_cause(readings, pointer, cause):
    with pytest.raises(InvalidInput) as refusal:
        fit_wear(readings)
    assert refusal.value.errors[0].pointer == pointer
    assert cause in refusal.value.errors[0].detail


def test_a_perfect_line_has_no_fit():
    with pytest.raises(SolveFailed, match="no randomness"):
        fit_wear(one_unit(0, 0.1, 0.2, 0.3))
