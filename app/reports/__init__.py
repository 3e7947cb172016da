"""A solved job for a person to read: an HTML page, or a screenful of text.

Each kind has the folder of its name, with `report.py` for the page and `summary.py` for the text.
They are loaded on use, since matplotlib and the engine are slow to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from app.reports.shared.terminal import Json, PolicyRows, facts, figure, plain, prose

if TYPE_CHECKING:
    from app.reports.shared.page import Report
    from engine.jobs.solution import SolvedJob


def render_report(job: "SolvedJob") -> str:
    from app.reports.shared.page import render

    return str(render(job.scenario, job.result, describe(job)))


def describe(job: "SolvedJob") -> "Report":
    return import_module(f"{__name__}.{job.scenario.kind}.report").describe(job)


def summary(name: str | None, result: Json, policy_rows: PolicyRows) -> list[str]:
    """The lines to print. It works on the result's JSON, wherever that was solved."""
    from engine.jobs.catalog import KIND_NAMES

    if (title := result["kind"]) in KIND_NAMES:
        body = import_module(f"{__name__}.{title}.summary").describe(result, policy_rows)
        title = title.replace("_", " ").capitalize()
    else:  # Only a newer service knows this kind.
        body = [facts(*((key, figure(v)) for key, v in result.items() if type(v) in (int, float)))]
    warnings = (prose(f"Warning: {warning['message']}") for warning in result["warnings"])
    blocks = [[plain(f"{title}: {name}" if name else title)], *body, *warnings]
    return [line for block in blocks if block for line in ("", *block)][1:]
