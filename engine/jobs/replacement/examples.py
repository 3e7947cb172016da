"""Small scenarios for the docs page."""

from engine.jobs.kinds import Example

_PUMP = {
    "name": "pump",
    "count": 2,
    "preventive_cost": 5,
    "corrective_cost": 11,
    "failure_level": 5,
    "degradation": {"type": "poisson", "rate": 0.7},
}
_PUMPS = {
    "kind": "replacement_policy",
    "min_working": 1,
    "setup_cost": 4,
    "system_failure_cost": 300,
    "components": [_PUMP],
}
_RULES = (
    "failure_based",
    "threshold",
    "opportunistic_threshold",
    "age_based",
    "block",
    "block_with_corrective",
)
_LINER = {
    "name": "liner",
    "preventive_cost": 2000,
    "corrective_cost": 5000,
    "failure_level": 12,
    "degradation": {"type": "gamma_process", "shape_rate": 0.4, "scale": 0.25},
}
_BEARING = {
    "name": "bearing",
    "count": 3,
    "preventive_cost": 40,
    "corrective_cost": 110,
    "degradation": {
        "type": "markov_chain",
        "first_grade": 1,
        "matrix": [[0.8, 0.15, 0.04, 0.01], [0, 0.7, 0.25, 0.05], [0, 0, 0.6, 0.4], [0, 0, 0, 1]],
    },
}


def _example(summary: str, name: str, **fields: object) -> Example:
    return Example(summary, {**_PUMPS, "name": name, **fields})


EXAMPLES = {
    "two_pumps": _example("Two pumps, of which one must run", "Two pumps"),
    "classical_rules": _example(
        "Two pumps: the optimum beside the classical rules, and a budget",
        "Two pumps and the classical rules",
        compare=[{"rule": rule} for rule in _RULES],
        simulate={"horizon": 100},
    ),
    "load_sharing": _example(
        "Three pumps that wear faster while one has failed",
        "Three pumps that share their load",
        load_sharing=1,
        components=[{**_PUMP, "count": 3}],
        compare=[{"rule": "assumed_load_sharing", "load_sharing": 0}, {"rule": "block"}],
    ),
    "continuous_wear": _example(
        "A liner that is measured weekly and fails at 12 mm of wear",
        "Mill liner",
        setup_cost=500,
        system_failure_cost=20000,
        components=[_LINER],
        simulate={"horizon": 520},
    ),
    "condition_grades": _example(
        "Three bearings, graded 1 to 4, of which two must work",
        "Graded bearings",
        min_working=2,
        setup_cost=60,
        system_failure_cost=2000,
        components=[_BEARING],
    ),
    "different_units": _example(
        "Two pumps and a valve, of which any two must work",
        "Pumps and a valve",
        min_working=2,
        components=[_PUMP, {**_PUMP, "name": "valve", "count": 1, "failure_level": 3}],
    ),
    "pump_station": _example(
        "23 of 26 pumps must run: 169,911 states",
        "Pump station",
        min_working=23,
        components=[{**_PUMP, "count": 26}],
    ),
}
