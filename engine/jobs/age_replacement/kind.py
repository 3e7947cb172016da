"""Age replacement as a kind of job."""

from engine.core.progress import Progress
from engine.jobs.age_replacement.scenario import AgeReplacementResult, AgeReplacementScenario
from engine.jobs.kinds import PROCESS_MEMORY_MB, Example, Headline, Kind, Output, Size

_BELT = Example("The best age at which to replace one wearing part", "age_replacement.json")


def _solve(scenario: AgeReplacementScenario, progress: Progress, memory_mb: int) -> Output:
    from engine.jobs.age_replacement.solver import solve

    progress(0, "Pricing replacement ages")
    return Output(solve(scenario))


KIND = Kind(
    scenario=AgeReplacementScenario,
    result=AgeReplacementResult,
    solve=_solve,
    size=lambda scenario: Size(memory_mb=PROCESS_MEMORY_MB),
    headline=Headline(decision="age", run_to_failure="failure_based_cost_rate"),
    examples={"age_replacement": _BELT},
)
