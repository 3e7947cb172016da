"""The input of a `replacement_policy` job."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, Strict, model_validator

from engine.core.errors import invalid
from engine.core.schema import NonNegative, Positive, Scenario
from engine.jobs.replacement.period_search import PeriodSearch
from engine.models.equipment import Equipment
from engine.models.readings import wear_read
from engine.models.system import System
from engine.rules import AnyRule
from engine.simulation.forecast import Forecast

Failures = Literal["hidden", "noticed"]


class ReplacementScenario(Equipment, Scenario):
    """A system that is inspected every period: what should be replaced in each state?"""

    kind: Literal["replacement_policy"]
    """The kind of job."""
    period: Positive | None = 1
    """Time between inspections, in time units. Null where `period_search` takes its place."""
    period_search: PeriodSearch | None = None
    """In place of `period`: find the cheapest. It needs an `inspection_cost`, and either a
    `downtime_cost_rate` or noticed failures."""
    inspection_cost: NonNegative = 0
    """Money for each inspection of the whole system."""
    failures: Failures = "hidden"
    """`hidden`: a system failure waits for the next inspection. `noticed`: it calls one at once,
    after which the system must work, and `system_failure_cost` is its whole loss."""
    tolerance: Annotated[float, Strict(), Field(gt=0, le=0.1)] = 1e-6
    """Relative width of `cost_rate_bounds` at which the solver stops."""
    compare: Annotated[list[AnyRule], Field(max_length=50)] = Field(default_factory=list)
    """Classical rules to set beside the optimum."""
    simulate: Forecast | None = None
    """Also simulate the optimal policy, for the spread of a budget."""

    @property
    def period_range(self) -> tuple[float, float]:
        """The shortest and the longest period that the result may have."""
        if self.period_search:
            return self.period_search.ends
        assert self.period is not None
        return self.period, self.period

    def system(self, period: float | None = None) -> System:
        """At the shortest period, unless one is given."""
        return replace(
            self.inspected_every(period or self.period_range[0]),
            inspection_cost=self.inspection_cost,
            is_noticed=self.failures == "noticed",
        )

    def why_periods_differ_unfairly(self) -> str | None:
        """Why the costs at two periods do not tell which is better, if they do not."""
        if timeless := self.system().wear_per_period():
            return timeless
        if self.failures == "hidden" and not self.downtime_cost_rate:
            return (
                "a hidden failure costs the same however long it lasts, so never looking would "
                'seem cheapest. Give a `downtime_cost_rate`, or set `failures` to "noticed"'
            )
        if not self.inspection_cost:
            return (
                "inspections are free, so the shortest period would seem cheapest. Give an "
                "`inspection_cost`"
            )
        return None

    @model_validator(mode="before")
    @classmethod
    def _a_search_has_no_default_period(cls, data: Any) -> Any:
        is_searched = isinstance(data, dict) and data.get("period_search") is not None
        return {"period": None} | data if is_searched else data

    @model_validator(mode="after")
    def _can_be_solved(self) -> Self:
        if (self.period is None) == (self.period_search is None):
            raise invalid("give either a number here or a `period_search`, and not both", "period")
        if self.failures == "noticed" and self.downtime_cost_rate:
            detail = (
                "has no meaning where failures are noticed, since the system is restored at once: "
                "remove it, and put the whole loss from one stop in `system_failure_cost`"
            )
            raise invalid(detail, "downtime_cost_rate")
        system = self.system()
        system.check_wear("duty" if system.load.duty else "load_sharing")
        if system.is_noticed and (timeless := system.wear_per_period()):
            detail = f'cannot be "noticed", which may cut a period short: {timeless}'
            raise invalid(detail, "failures")
        if self.period_search and (reason := self.why_periods_differ_unfairly()):
            raise invalid(f"has no meaningful answer: {reason}", "period_search")
        for index, rule in enumerate(self.compare):
            rule.check(system, "compare", index)
        if self.simulate and self.simulate.start is not None:
            wear_read(self.components, self.simulate.start, "simulate", "start")
        return self
