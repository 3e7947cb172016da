"""A job's report as its page shows it: in the words of the forms, and with no JSON to copy."""

from dataclasses import replace
from typing import Any

from app.reports import describe
from app.reports.shared.page import render
from app.web.forms.wording import plainly
from app.web.questions import words_for
from engine.jobs.solution import SolvedJob


def report_on_page(job: SolvedJob) -> Any:
    """Has an `opening` and `details`."""
    owners = ["upload"] if getattr(job.result, "source", None) else [type(job.scenario).__name__]
    warnings = [
        each.model_copy(update={"message": plainly(each.message, owners)})
        for each in job.result.warnings
    ]
    report = describe(job)
    sections = [each for each in report.sections if each and not each.is_to_copy]
    report = replace(report, subject=words_for(job.scenario.kind).title, sections=sections)
    return render(job.scenario, job.result.model_copy(update={"warnings": warnings}), report)
