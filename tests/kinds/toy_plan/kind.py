"""A kind unlike the real ones: a present cost, no `compare`, and decisions of its own shape."""

from typing import Literal

from engine.core.schema import Model, Positive, Result, Scenario
from engine.jobs.kinds import (
    PROCESS_MEMORY_MB,
    DecisionForms,
    Example,
    Headline,
    Kind,
    Output,
    Size,
)


class ToyScenario(Scenario):
    kind: Literal["toy_plan"] = "toy_plan"
    price: Positive


class ToyComparison(Model):
    present_cost: float


class ToyResult(Result):
    kind: Literal["toy_plan"] = "toy_plan"
    present_cost: float
    comparisons: list[ToyComparison]


class ToyRow(Model):
    price: float


class ToyReadings(Model):
    readings: list[float]


class ToyDecisions(Model):
    decisions: list[bool]


class ToyTable:
    size, columns = 1, ("price",)

    def __init__(self, scenario, result, read):
        self._price = float(read("price"))

    def rows(self, start, stop):
        return [{"price": self._price}][start:stop]

    def flat_rows(self, start, stop):
        return [[self._price]][start:stop]

    def decide(self, request):
        return ToyDecisions(decisions=[offer < self._price for offer in request.readings])


def _solve(scenario, progress, memory_mb):
    price = scenario.price
    result = ToyResult(present_cost=3 * price, comparisons=[{"present_cost": 4 * price}])
    return Output(result, {"price": str(price).encode()})


KIND = Kind(
    scenario=ToyScenario,
    result=ToyResult,
    solve=_solve,
    size=lambda scenario: Size(PROCESS_MEMORY_MB),
    examples={"toy": Example("Three purchases", {"kind": "toy_plan", "price": 5})},
    open_policy=ToyTable,
    policy_row=ToyRow,
    policy_holds="the price",
    decisions=DecisionForms(ToyReadings, ToyDecisions, {"offers": ("Two offers", [4, 6])}),
    headline=Headline(cost="present_cost", cost_unit=" in all"),
)
