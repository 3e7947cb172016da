"""The catalog's entry for maintenance programs."""

from engine.kinds import Kind, Output, Progress, ReadPart
from engine.program.examples import EXAMPLES
from engine.program.result import ComponentPlan, ProgramResult
from engine.program.scenario import ProgramScenario
from engine.program.size import size
from engine.program.table import ProgramTable


def _solve(scenario: ProgramScenario, progress: Progress) -> Output:
    from engine.program.solver import solve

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
)
