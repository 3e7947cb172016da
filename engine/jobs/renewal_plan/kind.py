"""The catalog entry of `renewal_plan`."""

from collections.abc import Iterable, Iterator

from engine.core.schema import ResultWarning
from engine.jobs.kinds import Example, Headline, Kind, solver
from engine.jobs.renewal_plan.result import RenewalPlanResult, WorkListRow
from engine.jobs.renewal_plan.scenario import RenewalPlanScenario
from engine.jobs.renewal_plan.size import plan_size
from engine.jobs.renewal_plan.work_list import WorkList

_SUBSTATIONS = Example("What to renew in each of 15 years, within a budget", "renewal_plan.json")


def _study_warnings(
    cases: Iterable[RenewalPlanScenario], varied: set[str]
) -> Iterator[ResultWarning]:
    if changed := sorted(varied & {"horizon", "period", "discount_rate"}):
        yield ResultWarning(
            code="present_costs_not_comparable",
            message=f"`{changed[0]}` changes what a present cost counts, and a `budget` is for one "
            "period however long. A lower cost at another level does not mean a better plan.",
        )


KIND = Kind(
    scenario=RenewalPlanScenario,
    result=RenewalPlanResult,
    solve=solver("engine.jobs.renewal_plan.job:solve"),
    size=plan_size,
    examples={"renewal_plan": _SUBSTATIONS},
    open_policy=WorkList,
    policy_row=WorkListRow,
    policy_holds="the work list, soonest first",
    headline=Headline(cost="present_cost", cost_unit=" at present value", out_of_reach="no_budget"),
    study_warnings=_study_warnings,
)
