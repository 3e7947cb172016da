"""Every family of laws, numbered, and the start of a row of parameters for either evaluator."""

from engine.models.distributions import FAMILIES
from engine.models.distributions.law import Law
from engine.models.wear import WEARS
from engine.models.wear.passage import PassageWear

PASSAGE_WEARS = tuple(wear for wear in WEARS if issubclass(wear, PassageWear))
LAW_FAMILIES = tuple(
    dict.fromkeys(model.law_family for model in FAMILIES + PASSAGE_WEARS if model.law_family)
)
LAW_SIZE = len(Law._fields)
# Fills the columns of a law that is not there.
ABSENT = -1.0


def life_columns(life: Law, offset: Law | None = None, exponent: float = 1) -> tuple[float, ...]:
    def columns(law: Law | None) -> tuple[float, ...]:
        return (LAW_FAMILIES.index(law.family), *law[1:]) if law else (ABSENT,) * LAW_SIZE

    return *columns(life), *columns(offset), exponent
