"""The sweep's entry in the catalog."""

from engine.jobs.kinds import Example, Kind
from engine.jobs.sweep.cases import Cases, solve_sweep
from engine.jobs.sweep.result import SweepCase, SweepResult
from engine.jobs.sweep.scenario import SweepScenario
from engine.jobs.sweep.size import sweep_size

_PUMP_COSTS = Example(
    summary="How two pumps' cost moves with the price of a visit and of a system failure",
    scenario={
        "kind": "sweep",
        "name": "Two pumps, uncertain costs",
        "base": {
            "kind": "replacement_policy",
            "min_working": 1,
            "setup_cost": 4,
            "system_failure_cost": 300,
            "components": [
                {
                    "name": "pump",
                    "count": 2,
                    "preventive_cost": 5,
                    "corrective_cost": 11,
                    "failure_level": 5,
                    "degradation": {"type": "poisson", "rate": 0.7},
                }
            ],
        },
        "factors": [
            {"name": "visit", "paths": ["/setup_cost"], "values": [4, 6, 8]},
            {"name": "outage", "paths": ["/system_failure_cost"], "multipliers": [0.5, 1, 2]},
        ],
        "outputs": ["/cost_rate", "/availability"],
    },
)

KIND = Kind(
    scenario=SweepScenario,
    result=SweepResult,
    solve=solve_sweep,
    size=sweep_size,
    open_cases=Cases,
    case=SweepCase,
    examples={"sweep": _PUMP_COSTS},
)
