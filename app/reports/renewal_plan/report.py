"""The report on a renewal plan."""

from app.reports.shared.measures import Measures
from app.reports.shared.page import Report
from app.reports.shared.wording import percent
from engine.jobs.renewal_plan.result import RenewalPlanResult
from engine.jobs.renewal_plan.scenario import RenewalPlanScenario
from engine.jobs.solution import SolvedJob


def describe(job: SolvedJob[RenewalPlanScenario, RenewalPlanResult]) -> Report:
    result, measures = job.result, Measures.of(job.scenario)
    return Report(
        subject="Renewal plan",
        headline=f"Replace {result.periods[0].preventive_count:,.0f} assets now",
        summary=[f"No plan is cheaper by more than {percent(result.optimality_gap)}."],
        key_figures={"Present cost": measures.money(result.present_cost)},
        sections=[],
    )
