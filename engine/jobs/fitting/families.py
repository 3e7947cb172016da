"""Between a family of distributions and the search over its spread and log-scale."""

from collections.abc import Callable

from engine.jobs.fitting.likelihood import Ends, Maximum, transformed
from engine.models.distributions import Distribution

Family = type[Distribution]
Intervals = dict[str, list[float | None]]


def maximise(family: Family, log_likelihood: Callable[[float, float], float]) -> Maximum:
    limits, width = family.spread_limits, family.standard_width
    return Maximum(log_likelihood, limits, width, too_wide=family.too_wide)


def fitted(family: Family, best: Maximum, log_unit: float) -> Distribution:
    """The distribution, from a fit to values divided by exp(`log_unit`)."""
    found = best.spread, best.scale + log_unit
    fields = {name: float(field(found[i])) for name, (i, field) in family.fitted_fields.items()}
    return family.model_validate(fields)


def field_intervals(family: Family, spread: Ends, scale: Ends, log_unit: float) -> Intervals:
    """The intervals of its fields, likewise."""
    found = spread, transformed(scale, lambda end: end + log_unit)
    return {name: transformed(found[i], field) for name, (i, field) in family.fitted_fields.items()}
