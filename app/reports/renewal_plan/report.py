"""The report on a renewal plan."""

from app.reports.shared.canvas import bars
from app.reports.shared.inputs import rule_name
from app.reports.shared.measures import Measures
from app.reports.shared.page import Report, Section
from app.reports.shared.wording import percent
from engine.jobs.renewal_plan.result import RenewalPlanResult
from engine.jobs.renewal_plan.scenario import RenewalPlanScenario
from engine.jobs.solution import SolvedJob


def describe(job: SolvedJob[RenewalPlanScenario, RenewalPlanResult]) -> Report:
    result, measures = job.result, Measures.of(job.scenario)
    others = [(rule_name(each.rule), each.present_cost) for each in result.comparisons]
    return Report(
        subject="Renewal plan",
        headline=f"Replace {result.periods[0].preventive_count:,.0f} assets now",
        summary=[f"No plan is cheaper by more than {percent(result.optimality_gap)}."],
        key_figures={"Present cost": measures.money(result.present_cost)},
        sections=[Section("Other ways", plots=[bars("Present cost", others, "Cost")])],
    )
