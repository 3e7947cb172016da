"""Finds a plant's policy: the cheapest of its own family, the classical rules and doing nothing."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from engine.core.progress import Progress, stage
from engine.jobs.plant.designs import Plant
from engine.jobs.plant.figures import PlantFigures, in_user_terms
from engine.jobs.plant.gains import GainPolicies
from engine.jobs.plant.model import Candidate, PlantModel
from engine.jobs.plant.outlook import Outlooks, PlantSettings
from engine.jobs.plant.pricing import cheapest, pilot
from engine.jobs.plant.rules import (
    PeriodicRule,
    PlantFailureRule,
    PlantOpportunisticRule,
    PlantRule,
    PlantThresholdRule,
)
from engine.jobs.plant.scenario import PlantScenario
from engine.jobs.plant.search import Trials
from engine.jobs.plant.thresholds import LevelRules
from engine.jobs.plant.tuning import best_periodic, best_policy, regular_interval

# Each use of random numbers has its own, whatever else the scenario asks for.
TUNING, RULES, PERIODIC, RACING, PRICING, GIVING_UP = range(6)
_NEARLY = 0.97
_LEVEL_RULES = (
    PlantOpportunisticRule(rule="opportunistic_threshold"),
    PlantThresholdRule(rule="threshold"),
    PlantFailureRule(rule="failure_based"),
)


class TunedRule(NamedTuple):
    candidate: Candidate
    parameters: dict[str, Any]


class Planner:
    def __init__(self, scenario: PlantScenario, progress: Progress) -> None:
        self.plant, self._progress = Plant(scenario, self.beat), progress
        self._done, self._message = 0.0, "Solving each system alone"
        self._rules: dict[str, TunedRule] = {}
        self._periodic: dict[tuple[int, int | None], PlantSettings] = {}

    def report(self, done: float, message: str | None = None) -> None:
        """Progress never goes back, and 0 only says that the work goes on."""
        self._done, self._message = max(done, self._done), message or self._message
        self._progress(self._done, self._message)

    def beat(self) -> None:
        self.report(0)

    def seed(self, use: int) -> list[int]:
        return [self.plant.scenario.seed, use]

    @cached_property
    def model(self) -> PlantModel:
        return PlantModel(self.plant, self.plant.designs, self.beat)

    @cached_property
    def _own(self) -> GainPolicies:
        return GainPolicies(Outlooks(self.model))

    @cached_property
    def _split(self) -> Outlooks:
        return Outlooks(PlantModel(self.plant, self.plant.split, self.beat))

    @cached_property
    def _regular(self) -> float:
        return regular_interval(self._own.outlooks)

    def _trials(self, model: PlantModel, use: int) -> Trials:
        return Trials(model, self.seed(use), self.report)

    def _periodic_settings(self, policies: GainPolicies, every: int | None = None) -> PlantSettings:
        key = id(policies.outlooks), every
        if key not in self._periodic:
            trials = self._trials(policies.model, PERIODIC)
            self._periodic[key] = best_periodic(policies, self._regular, every, trials)
        return self._periodic[key]

    def rule(self, rule: PlantRule) -> TunedRule:
        key = rule.model_dump_json()
        if key in self._rules:
            return self._rules[key]
        if isinstance(rule, PeriodicRule):
            candidate = self._own.periodic(self._periodic_settings(self._own, rule.every))
            self._rules[key] = TunedRule(candidate, {"every": candidate.every})
        else:
            rules = LevelRules(self._split, rule)
            candidate = rules.best(self._regular, self._trials(self._split.model, RULES))
            self._rules[key] = TunedRule(candidate, rules.parameters(candidate))
        return self._rules[key]

    def loses_to(self, candidate: Candidate, rule: PlantRule) -> bool:
        """Whether the rule wins a race, which is far quicker than pricing it."""
        field = [candidate, self.rule(rule).candidate]
        return cheapest(field, self.seed(RACING), lambda _: self.beat()) is not candidate

    def _tuned(self, policies: GainPolicies, start: float, end: float) -> Candidate:
        periodic, trials = self._periodic_settings(policies), self._trials(policies.model, TUNING)
        self.report(start, "Tuning the policy")
        return best_policy(
            policies, self._regular, periodic, trials, stage(self.report, start, end)
        )

    def _with_less(self, candidate: Candidate) -> list[Candidate]:
        """Policies that abandon the systems, or the plant, that cost more to keep than to lose."""
        model, outlooks, found = self.model, self._own.outlooks, []
        figures = PlantFigures.of(pilot(candidate, self.seed(GIVING_UP), lambda _: self.beat()))
        breakdown, systems = in_user_terms(candidate, figures)
        # A lone system also saves the visits by being given up.
        visits = breakdown.setup * self.plant.is_one_system
        given_up = np.zeros(len(model.designs), bool)
        for entry, own, number in zip(
            self.plant.entries, systems, self.plant.design_of_entry, strict=True
        ):
            design, cost = model.designs[number], (own.cost_rate + visits) / entry.count
            loss = design.system.loss_while_down / self.plant.scenario.period
            given_up[number] = not design.is_whole and cost > _NEARLY * loss
        if given_up.any() and not given_up.all():
            found.append(self._tuned(GainPolicies(outlooks, given_up), 0, 0))
        if figures.cost > _NEARLY * self.plant.cost_if_abandoned:
            found.insert(0, GainPolicies(outlooks, np.ones_like(given_up)).candidate({}))
        return found

    def policy(self, others: list[Candidate]) -> Candidate:
        """`others` were found elsewhere, and come first."""
        field = [*others, self._tuned(self._own, 0.1, 0.45)]
        field += self._with_less(field[-1])
        designs = zip(self.plant.designs, self.plant.split, strict=True)
        if any(whole.system.cells != split.system.cells for whole, split in designs):
            # Finer lattices may be worth more than solving those systems whole.
            field.append(self._tuned(GainPolicies(self._split), 0.45, 0.55))
        self.report(0.55, "Tuning the classical rules")
        asked = [rule for rule in self.plant.scenario.compare if not isinstance(rule, PeriodicRule)]
        rules = {id(c): c for c, _ in map(self.rule, [*_LEVEL_RULES, *asked])}
        self.report(0.7, "Choosing among the policies")
        return cheapest([*field, *rules.values()], self.seed(RACING), stage(self.report, 0.7, 0.75))
