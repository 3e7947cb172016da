"""Sets each rule of a scenario's `compare` beside the optimum."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

from engine.core.progress import Progress
from engine.models.system import System
from engine.models.unit import Unit
from engine.rules import joint
from engine.rules.block import Block, BlockWithCorrective
from engine.rules.curves import EVERY_PERIOD_UNTIL
from engine.rules.figures import NEVER, Advance, Figures, part
from engine.rules.independent import Independent
from engine.rules.models import (
    AgeBasedRule,
    AssumedLoadSharingRule,
    BlockRule,
    FailureBasedRule,
    OpportunisticThresholdRule,
    Rule,
    RuleComparison,
    ThresholdRule,
)
from engine.rules.opportunistic import Choices, Opportunistic
from engine.rules.renewal import Options, Renewal
from engine.rules.thresholds import blend, lattice_level, lie_between, place, user_level

# The optimum is computed to about this, so a rule that matches it may come out this far below.
_ROUNDING = 1e-6

Search = Literal["given", "exhaustive", "local"]


class _Outcome(NamedTuple):
    parameters: dict[str, Any]
    figures: Figures
    search: Search


def compare_rules(
    system: System, cells: Sequence[int], optimum_cost_rate: float, progress: Progress
) -> list[RuleComparison]:
    """The scenario's rules, in the order asked, with rates per time unit."""
    rules, period = system.scenario.compare, system.scenario.period
    comparer, comparisons = _Comparer(system, cells), []
    for index, rule in enumerate(rules):
        message = f"Comparing rule {index + 1} of {len(rules)}: {rule.rule}"
        advance = part(_rising(progress, message), index / len(rules), (index + 1) / len(rules))
        advance(0)
        parameters, figures, search = comparer.outcome(rule, advance)
        cost_rate = figures.cost / period
        if not figures.standard_error and cost_rate >= optimum_cost_rate * (1 - _ROUNDING):
            cost_rate = max(cost_rate, optimum_cost_rate)
        comparisons.append(
            RuleComparison(
                rule=rule.rule,
                parameters=parameters,
                cost_rate=cost_rate,
                standard_error=figures.standard_error / period,
                extra_cost=cost_rate / optimum_cost_rate - 1 if optimum_cost_rate > 0 else None,
                availability=figures.availability,
                search=search,
            )
        )
    return comparisons


def _rising(progress: Progress, message: str) -> Advance:
    most = 0.0

    def advance(done: float) -> None:
        nonlocal most
        most = max(most, done)
        progress(most, message)

    return advance


class _Comparer:
    def __init__(self, system: System, cells: Sequence[int]) -> None:
        self._system, self._cells = system, cells
        components = system.scenario.components
        self._names = [component.name for component in components]
        self._units = list(map(Unit.of, components, cells))

    def outcome(self, rule: Rule, advance: Advance) -> _Outcome:
        match rule:
            case FailureBasedRule():
                return _Outcome({}, self._failure_based(advance), "given")
            case ThresholdRule():
                return self._threshold(rule, advance)
            case OpportunisticThresholdRule():
                return self._opportunistic(rule, advance)
            case AgeBasedRule():
                return self._age_based(rule, advance)
            case BlockRule():
                return self._block(rule, advance)
            case AssumedLoadSharingRule():
                figures = joint.assuming(rule.load_sharing, self._system, advance)
                return _Outcome({"load_sharing": rule.load_sharing}, figures, "given")

    @cached_property
    def _by_group(self) -> list[Renewal]:
        return [Renewal(self._system, group) for group in self._system.groups]

    @cached_property
    def _by_entry(self) -> list[Renewal]:
        pairs = zip(self._system.groups, self._by_group, strict=True)
        owners = {entry: renewal for group, renewal in pairs for entry in group.entries}
        return [owners[entry] for entry in range(len(owners))]

    def _listed(self, given: Mapping[str, Any] | None) -> list[Any]:
        return [(given or {}).get(name) for name in self._names]

    def _named(self, values: Sequence[Any]) -> dict[str, Any]:
        return dict(zip(self._names, values, strict=True))

    def _failure_based(self, advance: Advance) -> Figures:
        chosen = [renewal.on_failure for renewal in self._by_entry]
        return Independent(self._system.scenario, advance).figures(chosen)

    def _cheapest(
        self, options: Sequence[Options], advance: Advance
    ) -> tuple[list[int], Figures, bool]:
        independent = Independent(self._system.scenario, advance)
        chosen, proven = independent.cheapest(options)
        return [int(option.values[0]) for option in chosen], independent.figures(chosen), proven

    def _threshold(self, rule: ThresholdRule, advance: Advance) -> _Outcome:
        given, units, renewals = self._listed(rule.threshold), self._units, self._by_entry
        options = [
            renewal.thresholds if level is None else renewal.threshold(lattice_level(unit, level))
            for renewal, unit, level in zip(renewals, units, given, strict=True)
        ]
        found, figures, proven = self._cheapest(options, advance)
        levels = list(map(user_level, units, found, given))
        if lie_between(places := list(map(place, units, levels))):
            figures, proven = blend(places, self._at_thresholds, advance), False
        return _Outcome({"threshold": self._named(levels)}, figures, _search(given, proven))

    def _at_thresholds(self, levels: Sequence[int], advance: Advance) -> Figures:
        chosen = list(map(Renewal.threshold, self._by_entry, levels))
        return Independent(self._system.scenario, advance).figures(chosen)

    def _opportunistic(self, rule: OpportunisticThresholdRule, advance: Advance) -> _Outcome:
        units = self._units
        uppers, lowers = self._listed(rule.threshold), self._listed(rule.opportunistic_threshold)
        given = uppers + lowers
        choices = [
            Choices.of(unit.failed, *(x if x is None else lattice_level(unit, x) for x in levels))
            for unit, *levels in zip(units, uppers, lowers, strict=True)
        ]
        between = lie_between(
            [place(u, x) for u, x in zip(units * 2, given, strict=True) if x is not None]
        )
        searched = 1 if not between else 0.7 * (None in given)
        search = Opportunistic(
            self._system, self._cells, self._by_entry, choices, part(advance, 0, searched)
        )
        found, figures, proven = search.cheapest()
        for index, (unit, (upper, lower)) in enumerate(zip(units, found, strict=True)):
            high = user_level(unit, upper, uppers[index])
            low = user_level(unit, lower, lowers[index])
            # Within one cell a given level may lie on either side of the cell's edge.
            if low > high:
                low = high = low if uppers[index] is None else high
            uppers[index], lowers[index] = high, low

        def at(levels: Sequence[int], advance: Advance) -> Figures:
            pairs = zip(levels[: len(units)], levels[len(units) :], strict=True)
            return search.figures(tuple(pairs), advance)

        if between:
            places = list(map(place, units * 2, uppers + lowers))
            figures, proven = blend(places, at, part(advance, searched, 1)), False
        levels = {"threshold": self._named(uppers), "opportunistic_threshold": self._named(lowers)}
        return _Outcome(levels, figures, _search(given, proven))

    def _age_based(self, rule: AgeBasedRule, advance: Advance) -> _Outcome:
        given = self._listed(rule.age)
        asked = list(zip(self._by_entry, given, strict=True))
        options = {
            (renewal, age): renewal.ages(advance)
            if age is None
            else renewal.age(NEVER if age == "never" else age, advance)
            for renewal, age in dict.fromkeys(asked)
        }
        ages, figures, proven = self._cheapest([options[key] for key in asked], advance)
        strided = any(
            asked_age is None and EVERY_PERIOD_UNTIL < age < NEVER
            for asked_age, age in zip(given, ages, strict=True)
        )
        parameters = {"age": self._named([None if age == NEVER else age for age in ages])}
        return _Outcome(parameters, figures, _search(given, proven and not strided))

    def _block(self, rule: BlockRule, advance: Advance) -> _Outcome:
        if rule.rule == "block":
            block = Block(self._system, self._by_group, advance)
        else:
            never = self._failure_based(advance)
            block = BlockWithCorrective(self._system, self._by_group, advance, never)
        if rule.every is None:
            every, figures, proven = block.cheapest()
        else:
            every = NEVER if rule.every == "never" else rule.every
            figures, proven = block.figures(every), True
        parameters = {"every": None if every == NEVER else every}
        return _Outcome(parameters, figures, _search([rule.every], proven))


def _search(given: Sequence[Any], proven: bool) -> Search:
    if None not in given:
        return "given"
    return "exhaustive" if proven else "local"
