"""The catalog's entry for maintenance programs."""

from engine.core.progress import Progress
from engine.jobs.kinds import Headline, Kind, Output, ReadPart
from engine.jobs.program.examples import EXAMPLES
from engine.jobs.program.result import ComponentPlan, ProgramResult
from engine.jobs.program.scenario import ProgramScenario
from engine.jobs.program.size import size
from engine.jobs.program.table import ProgramTable


def _solve(scenario: ProgramScenario, progress: Progress, memory_mb: int) -> Output:
    from engine.jobs.program.job import solve

    return solve(scenario, progress)


def _open_policy(scenario: ProgramScenario, result: ProgramResult, read: ReadPart) -> ProgramTable:
    return ProgramTable(result.components)


KIND = Kind(
    scenario=ProgramScenario,
    result=ProgramResult,
    solve=_solve,
    size=size,
    examples=EXAMPLES,
    open_policy=_open_policy,
    policy_row=ComponentPlan,
    policy_holds="each component's decision and cost",
    headline=Headline(decision="interval"),
)
