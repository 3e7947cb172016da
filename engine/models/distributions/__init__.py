"""Distributions of a positive quantity: a life, a delay, a wear rate or one period's wear."""

from typing import TYPE_CHECKING

from engine.core.jitable import switch
from engine.core.schema import one_of, registry
from engine.models.distributions.base import Distribution as Distribution

FAMILIES = registry(
    __name__,
    "weibull:Weibull",
    "gamma:Gamma",
    "exponential:Exponential",
    "lognormal:Lognormal",
    "gompertz:Gompertz",
    "loglogistic:Loglogistic",
)
BY_NAME = {family.model_fields["type"].default: family for family in FAMILIES}
draw_from = switch([family.draw for family in FAMILIES])

if TYPE_CHECKING:
    AnyDistribution = Distribution
else:
    AnyDistribution = one_of(FAMILIES, "type")
