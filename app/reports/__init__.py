"""One self-contained HTML page for each job, for the person who approves its answer."""

from collections.abc import Iterable
from importlib import import_module

from app.reports.page import CONTENT_SECURITY_POLICY, Tables, render
from engine.core.schema import Result, Scenario
from engine.jobs.kinds import PolicyTable
from engine.jobs.sweep.result import SweepCase

__all__ = ["CONTENT_SECURITY_POLICY", "render_report"]


def render_report(
    scenario: Scenario,
    result: Result,
    *,
    policy: PolicyTable | None = None,
    cases: Iterable[SweepCase] | None = None,
) -> str:
    """The report on a solved job. A replacement policy needs `policy`, and a sweep `cases`."""
    # Each kind has the module of its name, loaded here because matplotlib is slow to import.
    module = import_module(f"{__name__}.{scenario.kind}")
    return render(scenario, result, module.describe(scenario, result, Tables(policy, cases)))
