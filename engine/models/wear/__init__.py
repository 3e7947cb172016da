"""How a unit's condition gets worse, one kind in each file."""

from typing import TYPE_CHECKING

from engine.core.schema import one_of, registry
from engine.models.wear.inspected import InspectedWear

WEARS = registry(
    __name__,
    "poisson:PoissonWear",
    "increments:Increments",
    "continuous_increments:ContinuousIncrements",
    "markov_chain:MarkovChain",
    "grades:Grades",
    "lifetime:Lifetime",
    "power_law:PowerLaw",
    "gamma_process:GammaProcess",
    "wiener:Wiener",
)
INSPECTED_WEARS = tuple(wear for wear in WEARS if issubclass(wear, InspectedWear))

if TYPE_CHECKING:
    AnyInspectedWear = InspectedWear
else:
    AnyInspectedWear = one_of(INSPECTED_WEARS, "type")
