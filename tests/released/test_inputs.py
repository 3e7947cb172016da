"""Inputs that 0.1.0 accepted, since a validator can narrow what no schema shows.

Add to these, and never change or remove one.
"""

import pytest

import engine
from worker.jobs.settings import Settings

COSTS = {"preventive_cost": 5, "corrective_cost": 11}
WEIBULL = {"type": "weibull", "shape": 2.5, "scale": 50}
DISTRIBUTIONS = [
    WEIBULL,
    {"type": "gamma", "shape": 2, "scale": 3},
    {"type": "exponential", "mean": 4},
    {"type": "lognormal", "mu": -1, "sigma": 0.5},
]
EXTREME_DISTRIBUTIONS = [
    {"type": "weibull", "shape": 0.01, "scale": 1e-30},
    {"type": "weibull", "shape": 1e6, "scale": 1e30},
    {"type": "gamma", "shape": 0.01, "scale": 1e30},
    {"type": "gamma", "shape": 1e6, "scale": 1e-30},
    {"type": "exponential", "mean": 1e30},
    {"type": "lognormal", "mu": -69, "sigma": 20},
    {"type": "lognormal", "mu": 69, "sigma": 1e-6},
]
GAMMA_PROCESS = {"type": "gamma_process", "shape_rate": 2, "scale": 0.3}
CHAIN = {"type": "markov_chain", "matrix": [[0.5, 0.25, 0.25], [0, 0, 1], [0, 0, 1]]}
PUMP = {"name": "pump", "count": 2, "failure_level": 3} | COSTS
PUMP |= {"degradation": {"type": "poisson", "rate": 0.4}}
SYSTEM = {"kind": "replacement_policy", "min_working": 1, "setup_cost": 4}
SYSTEM |= {"system_failure_cost": 300, "components": [PUMP]}
BELT = {"kind": "age_replacement", "lifetime": WEIBULL} | COSTS
PERIODIC = {"name": "a", "policy": "periodic_replacement", "lifetime": WEIBULL, "repair_cost": 3}
PERIODIC |= COSTS
INSPECTED = {"name": "b", "policy": "periodic_inspection", "mean_time_to_defect": 40} | COSTS
INSPECTED |= {"delay_time": WEIBULL, "repair_cost": 3, "inspection_cost": 0}
WEARING = {"name": "c", "policy": "control_limit", "degradation": GAMMA_PROCESS} | COSTS
WEARING |= {"failure_level": 10, "soft_failure_cost_rate": 0}
PROGRAM = {"kind": "maintenance_program", "setup_cost": 6, "components": [PERIODIC]}
RECORDS = [{"time": time, "failed": time < 90} for time in (31, 44, 44, 90)]
LIVES = {"kind": "lifetime_fit", "records": RECORDS}
READINGS = [{"unit": u, "time": t, "level": t * t + u * t} for u in (1, 2.5) for t in range(4)]
WEAR = {"kind": "degradation_fit", "readings": READINGS}
FACTOR = {"name": "f", "paths": ["/setup_cost"]}
SWEEP = {"kind": "sweep", "base": SYSTEM, "factors": [FACTOR | {"values": [1]}]}


def varied(base, *changes):
    return [base | change for change in changes]


def with_each(base, field, items):
    return [base | {field: [item]} for item in items]


UNITS = varied(
    PUMP,
    {"name": "=泵 /~.", "count": 1, "failure_level": 1},
    {"name": "n" * 200, "failure_level": 3.0, "cells": None},
    {"count": 1, "failure_level": 2000},
    {"preventive_cost": 0, "corrective_cost": 0},
    {"preventive_cost": 1e30, "corrective_cost": 1},
    {"degradation": {"type": "increments", "probabilities": [0, 1]}},
    {"degradation": {"type": "increments", "probabilities": [0.7, 0.1, 0, 0.1, 0.1, 0]}},
    {"degradation": CHAIN, "failure_level": None},
    {"degradation": CHAIN | {"first_grade": -5}, "failure_level": -3},
    {"degradation": GAMMA_PROCESS},
    {"degradation": GAMMA_PROCESS | {"initial": -2}, "failure_level": -0.5, "cells": 2},
    {"degradation": GAMMA_PROCESS, "count": 1, "cells": 5000},
    *({"degradation": {"type": "continuous_increments", "distribution": d}} for d in DISTRIBUTIONS),
)
RULES = [
    {"rule": "failure_based"},
    {"rule": "assumed_load_sharing", "load_sharing": 0},
    *varied({"rule": "threshold"}, {}, *({"threshold": {"pump": n}} for n in (1, 3, None))),
    *varied(
        {"rule": "opportunistic_threshold"},
        {},
        {"opportunistic_threshold": {"pump": 1}},
        {"threshold": {"pump": 2}, "opportunistic_threshold": {"pump": 2}},
    ),
    *varied({"rule": "age_based"}, {}, *({"age": {"pump": n}} for n in (1, "never", None))),
    *({"rule": r, "every": n} for r in ("block", "block_with_corrective") for n in (1, "never")),
    {"rule": "block"},
]
PROCESSES = [
    GAMMA_PROCESS | {"initial": -1},
    {"type": "wiener", "drift": 0.5, "volatility": 2, "initial": 9},
    *({"type": "power_law", "rate": d, "exponent": 3} for d in DISTRIBUTIONS),
    {"type": "power_law", "rate": WEIBULL, "exponent": 0.5, "initial_offset": DISTRIBUTIONS[3]},
]
PARTS = [
    *varied(PERIODIC, *({"lifetime": d} for d in DISTRIBUTIONS)),
    *varied(PERIODIC, {"every": "never"}, {"every": 3, "max_every": 3}, {"count": 10**6}),
    *varied(PERIODIC, {"repair_cost": 0, "repair_duration": 0.1}, {"preventive_cost": 99}),
    *varied(INSPECTED, {"every": 1}, *({"delay_time": d} for d in DISTRIBUTIONS)),
    *varied(WEARING, {"control_limit": 10}, {"control_limit": 1e-9}, {"control_limit_step": 10}),
    *varied(WEARING, {"control_limit": 3, "control_limit_step": 2}),
    *varied(WEARING, {"policy": "age_based", "every": 10**12}),
    *(
        WEARING | {"policy": policy, "degradation": process}
        for policy in ("control_limit", "age_based", "failure_based")
        for process in PROCESSES
    ),
]
SCENARIOS = [
    *with_each(SYSTEM, "components", UNITS),
    *with_each(SYSTEM, "compare", RULES),
    *varied(
        SYSTEM,
        {"name": "", "reference": "", "compare": [], "simulate": None},
        {"name": "n" * 1000, "reference": "r" * 200},
        {"min_working": 2, "setup_cost": 0, "system_failure_cost": 0, "tolerance": 0.1},
        {"period": 0.001, "tolerance": 1e-12, "system_failure_cost": 1e30},
        {"load_sharing": 10, "rated_at_working": 2},
        {"components": [PUMP, PUMP | {"name": "Pump"}], "compare": [RULES[0]] * 2},
        {"simulate": {"horizon": 1, "replications": 2, "warm_up": 5, "seed": 2**63 - 1}},
    ),
    *with_each(PROGRAM, "components", PARTS),
    *varied(
        PROGRAM,
        {"components": [PERIODIC, INSPECTED, WEARING], "interval": 5, "setup_cost": 0},
        {"interval_search": {}, "min_availability": 0},
        {"interval_search": {"min": 0, "max": 10}, "min_availability": 1},
        {"interval_search": {"min": 5, "max": 5, "step": 5}, "down_duration": 4.9},
        {"interval": 1, "down_duration": 2, "clock_stops_during_down": True},
        {"interval": 20, "interval_search": {"max": 10}, "simulate": {"horizon": 100}},
        {"components": [WEARING], "compare": [{"rule": "failure_based"}, {"rule": "age_based"}]},
    ),
    *varied(BELT, *({"lifetime": d} for d in DISTRIBUTIONS + EXTREME_DISTRIBUTIONS)),
    *varied(BELT, {"age": "never"}, {"age": 1e-9, "preventive_cost": 0}, {"age": None}),
    *varied(BELT, {"discount_rate": 5}, {"corrective_cost": 0}),
    *varied(
        LIVES,
        {"families": ["exponential"], "records": RECORDS[:1]},
        {"families": ["lognormal", "gamma", "weibull"], "source": {"columns": {}}},
        {"records": [*RECORDS, {"time": 0, "failed": False}]},
        {"records": [*RECORDS, {"time": 9, "entry": 8, "failed": True, "count": 10**9}]},
    ),
    *varied(
        WEAR,
        {"families": ["gamma_process", "wiener", "power_law", "poisson"], "initial": 0},
        {"families": None, "readings": READINGS[::-1]},
        {"readings": [*READINGS, {"unit": "alone", "time": 7, "level": -1}]},
    ),
    *with_each(
        SWEEP,
        "factors",
        varied(
            FACTOR,
            {"values": [4, 4, -1]},
            {"multipliers": [0, 0.5]},
            {"paths": ["/period", "/components/0/count"], "rows": [[1, 2], [2, 3]]},
            {"paths": ["/components/*/degradation"], "values": [GAMMA_PROCESS]},
        ),
    ),
    SWEEP | {"base": PROGRAM, "outputs": ["/interval", "/cost_rate"]},
    SWEEP | {"base": BELT, "factors": [FACTOR | {"paths": ["/age"], "values": [None, "never"]}]},
]
SETTINGS = {
    "REDIS_URL": ["", "redis://h", "rediss://:p@h:6379/0?ssl_ca_certs=f", "unix:///path"],
    "API_KEYS": ["", "a:k", " a : k:1 , a:l, Ü b:m,"],
    "RETENTION_DAYS": ["", "0", "0.5", "36500"],
    "JOB_MEMORY_MB": ["", "1", "1e9"],
    "JOB_SECONDS": ["", "0.001", "1e9"],
    "MAX_BODY_MB": ["", "0.001", "2048"],
    "MAX_QUEUED": ["", "1", "1e9"],
}


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario["kind"])
def test_a_scenario_is_still_accepted(scenario):
    estimate = engine.estimate(scenario)
    assert estimate["accepted"], estimate["reason"]


@pytest.mark.parametrize("name", SETTINGS)
def test_a_setting_still_takes_its_values(name):
    for value in SETTINGS[name]:
        Settings.from_environment({f"MAINTOPT_{name}": value})
