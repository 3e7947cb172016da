"""Programs that solve within a second: the two published ones, and one with every policy."""

from typing import Any

from engine.jobs.kinds import Example


def _weibull(scale: float, shape: float) -> dict[str, Any]:
    return {"type": "weibull", "scale": scale, "shape": shape}


def _part(
    name: str, policy: str, preventive: float, corrective: float, **more: Any
) -> dict[str, Any]:
    costs = {"preventive_cost": preventive, "corrective_cost": corrective}
    return {"name": name, "policy": policy, **costs, **more}


_BOGIE = {
    "kind": "maintenance_program",
    "name": "Train bogie (Arts and Basten 2018), in weeks",
    "setup_cost": 6000,
    "interval_search": {"max": 80},
    "components": [
        *(
            _part(
                name, "periodic_replacement", *costs, repair_cost=repair, lifetime=_weibull(*life)
            )
            for name, costs, repair, life in [
                ("bearings", (1000, 1900), 600, (50, 6)),
                ("suspension", (2000, 3500), 1300, (55, 4)),
                ("brake", (3000, 4500), 1700, (90, 3)),
            ]
        ),
        *(
            _part(
                name,
                "periodic_inspection",
                *costs,
                repair_cost=repair,
                inspection_cost=inspection,
                mean_time_to_defect=time_to_defect,
                delay_time=_weibull(*delay),
            )
            for name, costs, repair, inspection, time_to_defect, delay in [
                ("front axle", (1000, 1900), 600, 50, 35, (47, 3.5)),
                ("rear axle", (500, 1200), 450, 150, 29, (40, 4.1)),
                ("compressor", (750, 1100), 550, 200, 40, (55, 5)),
            ]
        ),
    ],
}

_LINE = {
    "kind": "maintenance_program",
    "name": "Production line (Zhu, Peng and van Houtum 2015), in days",
    "setup_cost": 50000,
    "interval_search": {"max": 300},
    "components": [
        _part(
            name,
            "control_limit",
            *costs,
            count=20,
            soft_failure_cost_rate=7200,
            failure_level=failure_level,
            degradation={
                "type": "power_law",
                "initial": initial,
                "exponent": exponent,
                "rate": _weibull(*rate),
            },
        )
        for name, costs, failure_level, initial, exponent, rate in [
            ("x", (7000, 30000), 10, 1, 0.33, (2.12, 7.9)),
            ("y", (15000, 70000), 20, 2, 0.41, (2.52, 7.5)),
            ("z", (10000, 50000), 15, 3, 0.51, (1.02, 6.9)),
        ]
    ],
    "compare": [{"rule": "failure_based"}, {"rule": "age_based"}],
}

_MIXED = {
    "kind": "maintenance_program",
    "name": "Packaging line with invented figures, in days, stopping in whole weeks",
    "setup_cost": 9000,
    "interval_search": {"max": 364, "step": 7},
    "down_duration": 0.5,
    "min_availability": 0.994,
    "components": [
        _part(
            "drive belts",
            "periodic_replacement",
            300,
            500,
            count=6,
            repair_cost=400,
            repair_duration=0.5,
            lifetime=_weibull(320, 3),
        ),
        _part(
            "gearboxes",
            "periodic_inspection",
            4000,
            9000,
            count=2,
            repair_cost=2500,
            repair_duration=1,
            inspection_cost=350,
            mean_time_to_defect=700,
            delay_time={"type": "lognormal", "mu": 5.2, "sigma": 0.4},
        ),
        _part(
            "cutting blades",
            "control_limit",
            900,
            2400,
            count=8,
            soft_failure_cost_rate=150,
            failure_level=2,
            degradation={"type": "gamma_process", "shape_rate": 0.08, "scale": 0.09},
        ),
        _part(
            "seal heaters",
            "control_limit",
            1200,
            2000,
            count=4,
            soft_failure_cost_rate=220,
            failure_level=12,
            control_limit_step=0.5,
            degradation={"type": "wiener", "drift": 0.03, "volatility": 0.12},
        ),
        _part(
            "air filters",
            "age_based",
            120,
            200,
            count=10,
            soft_failure_cost_rate=25,
            failure_level=250,
            degradation={
                "type": "power_law",
                "initial": 60,
                "exponent": 1.3,
                "rate": {"type": "gamma", "shape": 9, "scale": 0.02},
            },
        ),
        _part(
            "inspection lamps",
            "failure_based",
            60,
            60,
            count=12,
            soft_failure_cost_rate=2,
            failure_level=30,
            degradation={"type": "gamma_process", "shape_rate": 0.02, "scale": 2.5},
        ),
    ],
    "compare": [{"rule": "age_based"}],
    "simulate": {"horizon": 3360, "warm_up": 3360, "replications": 100, "seed": 1},
}

EXAMPLES = {
    "bogie": Example("A train bogie: six components, replaced or inspected on schedule", _BOGIE),
    "production_line": Example("Sixty monitored units, beside simpler policies", _LINE),
    "mixed_program": Example("Every policy at once, with an availability target", _MIXED),
}
