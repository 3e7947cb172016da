"""The result of a `renewal_plan` job, and a row of its work list."""

import datetime
from typing import Literal

from pydantic import Field

from engine.core.schema import Model, Result
from engine.jobs.file_source import FileSource


class PlanPercentiles(Model):
    """How a figure of one period varies between the runs of the plan."""

    p05: float
    """5% of the runs have less."""
    p50: float
    """Median of the runs."""
    p95: float
    """95% of the runs have less."""


class PlanPeriod(Model):
    """One period under the plan. Figures are means, and only `budget_price` is discounted."""

    start: float
    """When it begins, in time units from now."""
    date: datetime.date | None
    """The same as a date, where the scenario has `as_of` and a calendar `time_unit`."""
    budget: float | None
    """The most money for planned replacements. Null: no limit."""
    budget_price: float
    """The present cost saved by one more unit of money in this period's budget, after paying for
    the work. It is 0 where the budget does not bind."""
    preventive_spend: float
    """Money for planned replacements."""
    most_preventive_spend: float
    """The most of that in any run. It is never above `budget`."""
    corrective_spend: float
    """Money for replacing failed assets, outside the budget. The first period includes those that
    are failed today, here and in the other figures of failures."""
    consequence: float
    """The further loss from failures, in money."""
    preventive_count: float
    """Number of planned replacements."""
    failure_count: float
    """Number of failures."""
    failure_based_count: float
    """Number of failures with no plan, if every asset is run to failure."""
    spend: PlanPercentiles
    """Money paid out: planned and corrective together."""
    failures: PlanPercentiles
    """Number of failures."""


class PlanComparison(Model):
    """Another way to run the same assets."""

    rule: Literal["failure_based", "worst_first", "no_budget"]
    """`failure_based`: no planned work. `worst_first`: of the assets that would be due with no
    budget, the likeliest to fail first, within the same budget. `no_budget`: the cheapest plan if
    money were no limit."""
    present_cost: float
    """Counted as the plan's is."""
    standard_error: float
    """Of `present_cost`. It is 0 where that is computed, not simulated."""
    extra_cost: float | None
    """How much dearer than the plan, as a share of the plan's cost. It is negative for
    `no_budget`, and null if the plan costs nothing."""
    saving: float
    """The present cost that the plan saves over it. For `no_budget` it is negative: what the limit
    on the budget costs."""


class ConditionBand(Model):
    """One grade of a class, or a range of its ages or levels."""

    label: str
    """The grade's name, or the range, such as "10 to 20"."""
    now: int
    """Number of assets in it today."""
    at_horizon: float
    """Mean number in it at the horizon, under the plan."""


class ClassProfile(Model):
    """The state of one class, today and at the horizon."""

    name: str
    """The class."""
    count: int
    """Number of its assets."""
    failed_now: int
    """Those that are failed today. They are in no band's `now`."""
    measure: str
    """What the bands divide: "age", "grade" or "level"."""
    bands: list[ConditionBand]
    """From new to most worn."""


class RenewalPlanResult(Result):
    """What the plan costs, period by period. The `policy` route has its work list."""

    kind: Literal["renewal_plan"] = "renewal_plan"
    """The kind of job."""
    present_cost: float
    """Expected cost of the plan, discounted to today: replacements, consequences and
    `end_charge`."""
    standard_error: float
    """Of `present_cost`, which is simulated."""
    lower_bound: float
    """No plan within the budgets has a lower expected present cost."""
    optimality_gap: float
    """How far `present_cost` lies above `lower_bound`, as a share of the bound. The cheapest plan
    saves at most this."""
    discretisation_error: float | None
    """Null where `lower_bound` is proven. Otherwise measured wear or costs were put on a lattice,
    and this estimate of the error, in money, has been taken off the bound."""
    end_charge: float
    """The part of `present_cost` that is charged at the horizon, for assets that are not new."""
    asset_count: int
    """Number of assets."""
    replications: int
    """Runs of the plan behind `periods`, `classes` and the work list."""
    periods: list[PlanPeriod]
    """Spending and failures, in order of time."""
    comparisons: list[PlanComparison]
    """The plan beside running to failure, worst first, and having no budget."""
    classes: list[ClassProfile]
    """Ages, grades or levels, for each class that has assets."""
    source: FileSource | None = None
    """For an uploaded register: which column was read as what."""


class WorkListRow(Model):
    """The next replacement of an asset. An entry with a `count` has a row for each date."""

    model_config = Model.model_config | {"serialize_by_alias": True}

    id: str
    """The asset."""
    class_: str = Field(alias="class")
    """Its class."""
    count: int
    """How many of the entry's assets this row is about. Its other figures are those of one."""
    planned_at: float | None
    """Time from now. At 0 it is firm; later it is the median under the plan, if the asset has not
    failed by then. Null: more likely than not, the plan leaves it until the horizon."""
    failure_probability: float
    """Its chance of failing before `planned_at`, or else the horizon, if left until then."""
    cost_of_deferring: float | None
    """The present cost added if the job is left out of its period and competes for later budgets.
    Null where there is no planned job."""
    planned_date: datetime.date | None
    """`planned_at` as a date, where the scenario has `as_of` and a calendar `time_unit`."""
    status: Literal["failed", "firm", "forecast", "not_planned"]
    """`failed`: replace it now, outside the budget. `firm`: replace it now. `forecast`: the date
    depends on what fails and wears meanwhile. `not_planned`: `planned_at` is null."""
    cost: float
    """Money to replace it: the preventive cost, or the corrective one if it has failed."""
    first_period_failure_probability: float
    """Its chance of failing in the first period, if it is not replaced now."""
