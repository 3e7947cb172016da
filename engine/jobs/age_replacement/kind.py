"""Age replacement as a kind of job."""

from engine.jobs.age_replacement.scenario import AgeReplacementResult, AgeReplacementScenario
from engine.jobs.kinds import PROCESS_MEMORY_MB, Example, Headline, Kind, Size, solver

_BELT = Example("The best age at which to replace one wearing part", "age_replacement.json")

KIND = Kind(
    scenario=AgeReplacementScenario,
    result=AgeReplacementResult,
    solve=solver("engine.jobs.age_replacement.solver:solve"),
    size=lambda scenario: Size(memory_mb=PROCESS_MEMORY_MB),
    headline=Headline(decision="age", run_to_failure="failure_based_cost_rate"),
    examples={"age_replacement": _BELT},
)
