"""Small scenarios for the docs page. Between them they reach every kernel."""

from engine.kinds import Example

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

EXAMPLES = {
    "two_pumps": Example("Two pumps, of which one must run", {**_PUMPS, "name": "Two pumps"}),
    "pump_station": Example(
        "23 of 26 pumps must run: 169,911 states",
        {
            **_PUMPS,
            "name": "Pump station",
            "min_working": 23,
            "components": [{**_PUMP, "count": 26}],
        },
    ),
}
