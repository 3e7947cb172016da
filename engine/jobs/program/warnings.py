"""The warnings of a program: what to know before acting on it."""

from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Flags
from engine.core.figures import figure
from engine.core.schema import ResultWarning
from engine.jobs.program.kernels.cycle import DECISION, DOWNS, NEVER
from engine.jobs.program.optimiser import Plan
from engine.jobs.program.policies.degrading import Degrading

_MANY_EMPTY_DOWNS = 0.1
_HARDLY_UP, _MOSTLY_DOWN = 0.01, 0.5
# The failed share that is worth a warning with a target for availability, and without one.
_EVER_FAILED, _OFTEN_FAILED = 1e-9, 0.01
_NAMES_SHOWN = 5


def empty_down_probability(plan: Plan) -> float:
    """Each unit has work at one down of each cycle, independently of the others."""
    return float(np.prod(np.maximum(1 - 1 / plan.cycles[:, DOWNS], 0) ** plan.model.counts))


def search_warnings(plan: Plan) -> Iterator[ResultWarning]:
    """Those about the interval, which hold for a comparison too."""
    if remedy := _bound_reached(plan):
        message = f"The best interval, {figure(plan.interval)}, lies on the search's {remedy}"
        yield ResultWarning(code="interval_on_bound", message=message)
    if not plan.complete:
        yield ResultWarning(
            code="search_incomplete",
            message="The cost has too many sharp dips to search them all, so a slightly cheaper "
            "interval may exist. Narrow interval_search, or give it a step.",
        )


def warnings_for(plan: Plan) -> Iterator[ResultWarning]:
    yield from search_warnings(plan)
    model, uncounted = plan.model, _uncounted_failures(plan)
    if free := plan.unconstrained:
        yield ResultWarning(
            code="availability_binds",
            message=f"min_availability rules out the cheapest program, which costs "
            f"{figure(free.figures.cost, 6)} against this one's {figure(plan.figures.cost, 6)}. "
            f"That one has interval {figure(free.interval)} and availability "
            f"{free.figures.availability:.8g}. {uncounted}".rstrip(),
        )
    elif uncounted:
        yield ResultWarning(code="units_lie_failed", message=uncounted)
    decisions, optimised = plan.cycles[:, DECISION], np.isnan(model.given)
    chosen = list(zip(model.components, decisions, strict=True))
    never = np.array([component.means_never(decision) for component, decision in chosen])
    if names := _names(plan, optimised & never):
        yield ResultWarning(
            code="never",
            message=f"Planned work never pays for {names}: replace at the down after a failure. "
            "This is shown as a null every, or as a control limit at the failure level.",
        )
    if names := _names(plan, optimised & (decisions == model.largest) & (decisions < NEVER)):
        yield ResultWarning(
            code="every_on_bound",
            message=f"The best every lies on its bound, max_every, for {names}. A higher cap may "
            "be cheaper.",
        )
    cut_short = np.array([bool(component.reported(decision)[0]) for component, decision in chosen])
    if names := _names(plan, (model.tail_indices <= 2) & ~cut_short):
        yield ResultWarning(
            code="heavy_tail",
            message=f"The life of {names} has a heavy tail, with infinite variance: the long-run "
            "cost leans on rare units that last very long. A simulation converges very slowly, and "
            "over any real horizon the cost will be higher. Check the distribution given.",
        )
    if (empty := empty_down_probability(plan)) > _MANY_EMPTY_DOWNS:
        advice = "If such downs can be skipped, the true cost is lower."
        if names := _inspected_by_downs(plan):
            advice = f"Keep them even so: they are the inspections of {names}."
        message = f"About {empty:.0%} of the downs have no work, yet each is charged setup_cost."
        yield ResultWarning(code="empty_downs", message=f"{message} {advice}")
    if plan.figures.availability < _HARDLY_UP:
        yield ResultWarning(
            code="no_availability",
            message="Downs and repairs would take all the time there is, or nearly all. Set "
            "min_availability, or check down_duration and repair_duration.",
        )


def _inspected_by_downs(plan: Plan) -> str:
    """The names of the components whose failure stops nothing, so that only a down finds it."""
    return _names(plan, np.array([isinstance(each, Degrading) for each in plan.model.components]))


def _uncounted_failures(plan: Plan) -> str:
    model, shares = plan.model, plan.model.failed_shares(plan.interval, plan.cycles)
    worst = int(shares.argmax())
    if shares[worst] <= (_EVER_FAILED if model.scenario.min_availability else _OFTEN_FAILED):
        return ""
    return (
        f"A unit of {model.components[worst].name!r} lies failed for {100 * shares[worst]:.3g}% of "
        "the time, waiting for the next down. Neither availability nor min_availability counts "
        "that: see each component's failed_share. To cut it, raise soft_failure_cost_rate or "
        "shorten the interval."
    )


def _bound_reached(plan: Plan) -> str | None:
    """Which bound the interval lies on, with the remedy."""
    span, interval = plan.span, plan.interval
    if span is None or span.low == span.high:
        return None
    caution = (inspected := _inspected_by_downs(plan)) and (
        f" But the downs are also the inspections of {inspected}, and with fewer of them a unit "
        "lies failed for longer: check that soft_failure_cost_rate is the full price of that."
    )
    if interval >= span.high * (1 - 1e-9) and span.high_given:
        return f"upper bound. A longer one may be cheaper: raise interval_search.max.{caution}"
    if interval >= span.high / 1.1 and not span.high_given:
        return (
            "upper bound, thousands of lives long: the cost keeps falling as downs get rarer"
            f"{'.' + caution if caution else ', so at these costs they never pay.'} Give the "
            f"longest interval that you accept as interval_search.max.{_cheapest_dip(plan)}"
        )
    given = span.low_given or span.step
    lowest = span.low * (1 + 1e-9) if given else 1.1 * min(*plan.curve, span.practical_low)
    if interval > lowest:
        return None
    if plan.figures.availability < _MOSTLY_DOWN:
        return (
            "lower bound, where the system is mostly down: time lost has no price in the cost. Set "
            "min_availability, or give the shortest interval that you accept as "
            "interval_search.min."
        )
    if given:
        return "lower bound. A shorter one may be cheaper: lower interval_search.min or step."
    return (
        "lower bound: the cost keeps falling as downs get more frequent. Check setup_cost, or "
        "give the shortest interval that you can work with as interval_search.min."
    )


def _cheapest_dip(plan: Plan) -> str:
    """A hazard that rises and then falls has a usable interval, short of giving up on downs."""
    intervals = sorted(plan.curve)
    costs = [plan.curve[interval].cost for interval in intervals]
    dips = [
        (costs[i], intervals[i])
        for i in range(1, len(costs) - 1)
        if costs[i] < min(costs[i - 1], costs[i + 1]) * (1 - 1e-6) and intervals[i] < plan.interval
    ]
    if not dips:
        return ""
    cost, interval = min(dips)
    near = figure(interval, 3)
    return f" Short of that, the cost dips to about {figure(cost)} near interval {near}."


def _names(plan: Plan, chosen: Flags) -> str:
    rows = np.flatnonzero(chosen)
    names = ", ".join(repr(plan.model.components[row].name) for row in rows[:_NAMES_SHOWN])
    return names + (f" and {len(rows) - _NAMES_SHOWN:,} more" if len(rows) > _NAMES_SHOWN else "")
