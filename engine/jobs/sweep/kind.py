"""The sweep's entry in the catalog."""

from engine.jobs.kinds import Example, Kind
from engine.jobs.sweep.cases import Cases, solve_sweep
from engine.jobs.sweep.result import SweepCase, SweepResult
from engine.jobs.sweep.scenario import SweepScenario
from engine.jobs.sweep.size import sweep_size

_PUMP_COSTS = Example(
    "How two pumps' cost moves with the price of a visit and of a system failure", "sweep.json"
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
