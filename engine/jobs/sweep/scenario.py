"""The request for a study."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from engine.core.schema import Scenario, one_of, require_unique_names
from engine.jobs.kinds import Headline
from engine.jobs.sweep.factor import Pointer, SweepFactor
from engine.jobs.sweep.plan import check_outputs, plan_changes
from engine.jobs.sweep.swept import HEADLINES, SWEPT

BaseScenario: Any = one_of((kind.scenario for kind in SWEPT), "kind")


class SweepScenario(Scenario):
    """Solve one scenario for every combination of the levels of some factors."""

    kind: Literal["sweep"] = "sweep"
    """The kind of job."""
    base: BaseScenario
    """The scenario that each case starts from. It must be valid by itself."""
    factors: Annotated[list[SweepFactor], Field(min_length=1, max_length=20)]
    """Applied in this order. Every combination is a case, the last factor changing fastest."""
    outputs: list[Pointer] = Field(default=["/cost_rate"], min_length=1, max_length=50)
    """JSON pointers to single values in a case's result. They are the CSV's columns."""

    @property
    def case_count(self) -> int:
        return math.prod(len(factor.levels) for factor in self.factors)

    @property
    def headline(self) -> Headline:
        return HEADLINES[self.base.kind]

    def positions(self, index: int) -> list[int]:
        """Which level of each factor the case `index` has."""
        if not 0 <= index < self.case_count:
            raise IndexError(f"there is no case {index}")
        positions = []
        for factor in reversed(self.factors):
            index, position = divmod(index, len(factor.levels))
            positions.append(position)
        return positions[::-1]

    @model_validator(mode="after")
    def _paths_and_outputs_exist(self) -> Self:
        require_unique_names((factor.name for factor in self.factors), "factors")
        if "outputs" not in self.model_fields_set:
            # The model is frozen, but each instance has its own copy of the default.
            self.outputs[0] = f"/{self.headline.cost}"
        check_outputs(self.base, plan_changes(self.base, self.factors), self.outputs)
        return self
