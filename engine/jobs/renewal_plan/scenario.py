"""The input of a `renewal_plan` job."""

import math
from datetime import date
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from engine.core.arrays import Array, Flags, Integers
from engine.core.errors import InvalidInput, invalid, pointer
from engine.core.schema import (
    Model,
    Name,
    NonNegative,
    Number,
    Positive,
    Scenario,
    one_message,
    require_unique_names,
    until_faulty,
    whole,
)
from engine.core.validation import quoted, suggest
from engine.jobs.file_source import FileSource
from engine.models.component import ReplacementComponent
from engine.models.wear import AnyInspectedWear
from engine.models.wear.inspected import FAILED, MAX_LEVELS, Level
from engine.models.wear.lifetime import Lifetime

MAX_CLASSES = 1000
MAX_ENTRIES = 250_000
MAX_ASSETS = 2_000_000
MAX_PERIODS = 2000
MAX_COST_RATIO = 1e12
# A month written as 0.0833 years still divides a horizon.
_WHOLE_WITHIN = 5e-4
_COSTS = "preventive_cost", "corrective_cost", "consequence_cost"


def _calendar_day(value: Any) -> date:
    try:
        return value if type(value) is date else date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError('must be a date in quotes, as year-month-day: "2027-01-31"') from None


class AssetClass(Model):
    """Assets that wear in the same way."""

    name: Name
    """Unique within the scenario."""
    preventive_cost: NonNegative | None = None
    """Money to replace an asset that still works. It is paid from the budget. It may be left out
    if every asset of the class has its own."""
    corrective_cost: NonNegative | None = None
    """Money to replace a failed asset, paid outside the budget. It may be left out likewise."""
    consequence_cost: NonNegative = 0
    """The further loss from a failure, in money."""
    degradation: AnyInspectedWear
    """How one asset wears."""
    failure_level: Number | None = None
    """An asset at or past this level has failed. Left out under `lifetime`, `grades` and a
    `markov_chain`."""
    cells: Annotated[int, *whole(8, MAX_LEVELS)] | None = None
    """Measured wear only: the number of working levels that it is solved on. More is more
    accurate and slower. By default it follows from the wear."""

    @property
    def is_aged(self) -> bool:
        """Whether an asset's state is its age."""
        return isinstance(self.degradation, Lifetime)

    @property
    def is_on_lattice(self) -> bool:
        return self.degradation.is_measured and not self.is_aged

    def component(self) -> ReplacementComponent:
        """Its wear and its readings, as the shared models take them."""
        return ReplacementComponent.model_construct(
            name=self.name,
            preventive_cost=0,
            corrective_cost=0,
            degradation=self.degradation,
            failure_level=self.failure_level,
        )

    @model_validator(mode="after")
    def _levels_fit_the_wear(self) -> Self:
        if self.cells is not None and not self.is_on_lattice:
            raise invalid(f"is for measured wear, not {self.degradation.type}: remove it", "cells")
        self.degradation.failed_level(self.failure_level)
        return self


class PlanAsset(Model):
    """One asset as it is today, or several that are alike."""

    model_config = Model.model_config | {"serialize_by_alias": True}

    id: Name
    """Unique within the scenario."""
    class_: Name = Field(alias="class")
    """The `name` of its class."""
    age: Annotated[
        NonNegative | Literal["failed"] | None,
        one_message(f'must be an age from 0 upward, without quotes, or "{FAILED}"'),
    ] = None
    """Its age today, in time units, if its class has a `lifetime`."""
    level: Level | None = None
    """Its grade or measured wear today, in any other class. "failed" is valid in every class."""
    count: Annotated[int, *whole(1, MAX_ASSETS)] = 1
    """Number of such assets. The costs are those of one."""
    preventive_cost: NonNegative | None = None
    """In place of its class's."""
    corrective_cost: NonNegative | None = None
    """In place of its class's."""
    consequence_cost: NonNegative | None = None
    """In place of its class's."""


class AssetColumns(NamedTuple):
    """The assets as arrays, with the costs of their classes filled in."""

    group: Integers
    """The place of its class."""
    tally: Integers
    """Its `count`."""
    worn: Array
    """Its age, or its wear since new. It is 0 for a failed asset, which is replaced at once."""
    is_failed: Flags
    preventive: Array
    corrective: Array
    consequence: Array


class RenewalPlanScenario(Scenario):
    """Assets as they are today, and a budget: what should be replaced in each period?"""

    kind: Literal["renewal_plan"] = "renewal_plan"
    """The kind of job."""
    horizon: Positive
    """The time to plan for, in time units: a whole number of periods."""
    period: Positive = 1
    """The time that one budget covers, in time units. Planned work is done at its start."""
    discount_rate: NonNegative = 0
    """Continuous rate per time unit: a cost at time t counts for exp(-rate × t) of its amount."""
    budget: Annotated[
        NonNegative
        | Annotated[list[NonNegative], Field(max_length=MAX_PERIODS, fail_fast=True)]
        | None,
        one_message(
            "must be a number from 0 upward, or a list of them with one for each period, "
            "or null for no limit"
        ),
    ] = None
    """The most money for planned replacements in one period, or a list with one for each period.
    What is left over is not carried forward. Left out, there is no limit."""
    as_of: Annotated[date, BeforeValidator(_calendar_day)] | None = None
    """Today's date. It changes no number. With a `time_unit` of days, weeks, months, quarters or
    years, it gives each period and each planned replacement a calendar date."""
    classes: Annotated[
        list[AssetClass], Field(min_length=1, max_length=MAX_CLASSES, fail_fast=True)
    ]
    """The kinds of asset, each with its wear and its usual costs."""
    assets: Annotated[list[PlanAsset], *until_faulty(MAX_ENTRIES)]
    """The register."""
    seed: Annotated[int, *whole(0, 2**63 - 1)] = 0
    """For the simulation that prices the plan. The same seed gives the same figures."""
    source: FileSource | None = None
    """Filled in when the assets come from an uploaded register. It has no effect on the plan."""

    @property
    def period_count(self) -> int:
        return round(self.horizon / self.period)

    def budgets(self) -> Array:
        """One for each period, infinite where there is no limit."""
        return np.full(self.period_count, math.inf if self.budget is None else self.budget, float)

    def columns(self) -> AssetColumns:
        """Refuses the first asset that has no class, cost or state."""
        places = {each.name: place for place, each in enumerate(self.classes)}
        group = np.array([places.get(asset.class_, -1) for asset in self.assets])
        if (unknown := self.assets[int(group.argmin())]).class_ not in places:
            detail = f"names no class: {suggest(unknown.class_, places)}"
            raise self._fault(int(group.argmin()), detail, "class")
        preventive, corrective, consequence = (self._costs(name, group) for name in _COSTS)
        if (
            slight := (preventive > 0) & (corrective + consequence > MAX_COST_RATIO * preventive)
        ).any():
            detail = "is under 10^-12 of the cost of a failure: check the units, or give 0"
            raise self._fault(int(slight.argmax()), detail, "preventive_cost")
        spans = [each.component().span for each in self.classes]
        worn = self._wear(group.tolist(), spans)
        is_failed = worn >= np.array(spans)[group]
        return AssetColumns(
            group,
            np.array([asset.count for asset in self.assets]),
            np.where(is_failed, 0, np.maximum(worn, 0)),
            is_failed,
            preventive,
            corrective,
            consequence,
        )

    def _costs(self, name: str, group: Integers) -> Array:
        own = np.array([getattr(asset, name) for asset in self.assets], float)
        usual = np.array([getattr(each, name) for each in self.classes], float)
        costs = np.where(np.isnan(own), usual[group], own)
        if (missing := np.isnan(costs)).any():
            raise self._fault(
                int(missing.argmax()), "is required: add it here or in its class", name
            )
        return costs

    def _wear(self, group: list[int], spans: list[float]) -> Array:
        is_aged = [each.is_aged for each in self.classes]
        known: dict[tuple[int, Level], float] = {}
        worn = []
        for index, (asset, place) in enumerate(zip(self.assets, group, strict=True)):
            age, level = asset.age, asset.level
            if level == FAILED or (age == FAILED and level is None):
                worn.append(math.inf)
            elif level is None and age is not None and is_aged[place]:
                worn.append(float(age))
            elif level is None or age is not None:
                raise self._misread(index, self.classes[place])
            else:
                if (place, level) not in known:
                    wear = self.classes[place].degradation
                    try:
                        known[place, level] = wear.worn(level, spans[place])
                    except InvalidInput as fault:
                        raise self._fault(index, str(fault), "level") from None
                worn.append(known[place, level])
        return np.array(worn, float)

    def _misread(self, index: int, its_class: AssetClass) -> InvalidInput:
        wanted, other = ("age", "level") if its_class.is_aged else ("level", "age")
        why = f"the class {quoted(its_class.name)} goes by {its_class.degradation.noun}"
        if getattr(self.assets[index], other) is None:
            return self._fault(index, f"is required, as {why}: add it", wanted)
        return self._fault(index, f"has no meaning, as {why}: give `{wanted}` alone", other)

    def _fault(self, index: int, detail: str, field: str) -> InvalidInput:
        return invalid(f"{detail} (asset {quoted(self.assets[index].id)})", "assets", index, field)

    @model_validator(mode="after")
    def _periods_fit(self) -> Self:
        periods = self.horizon / self.period
        if periods > MAX_PERIODS + 0.5:
            detail = f"has more than {MAX_PERIODS:,} periods: shorten it, or lengthen `period`"
            raise invalid(detail, "horizon")
        if abs(periods - round(periods)) > min(_WHOLE_WITHIN * periods, 0.25):
            near = [count * self.period for count in (int(periods), int(periods) + 1) if count]
            raise invalid(
                f"is {periods:.6g} periods of {self.period:.10g}, and a budget covers a whole one: "
                f"give {' or '.join(f'{each:.10g}' for each in near)}, or change `period`",
                "horizon",
            )
        if isinstance(self.budget, list) and len(self.budget) != self.period_count:
            raise invalid(
                f"has {len(self.budget):,} entries: give {self.period_count:,}, one for each "
                "period, or one number for all",
                "budget",
            )
        return self

    @model_validator(mode="after")
    def _assets_fit(self) -> Self:
        require_unique_names((each.name for each in self.classes), "classes")
        first: dict[str, int] = {}
        for index, asset in enumerate(self.assets):
            if first.setdefault(asset.id, index) != index:
                raise invalid(
                    f"{quoted(asset.id)} is also the id of {pointer('assets', first[asset.id])}: "
                    "give each its own id, or list it once with a `count`",
                    *("assets", index, "id"),
                )
        if (total := int(self.columns().tally.sum())) > MAX_ASSETS:
            detail = f"count {total:,} in all, and the limit is {MAX_ASSETS:,}: split the register"
            raise invalid(detail, "assets")
        return self
