"""What a classical rule provides, and the helpers for its parameters."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

from pydantic import Field

from engine.core.errors import invalid
from engine.core.progress import Advance
from engine.core.schema import Model, Name, one_message, whole
from engine.core.validation import suggest
from engine.mdp.duration import solve_seconds
from engine.models.system import System
from engine.models.wear.inspected import Level
from engine.rules.pricing.figures import Figures
from engine.rules.pricing.limits import search_bytes

MAX_PERIODS = 10**12
_ALONE_SECONDS = 0.02

T = TypeVar("T")
ByName = Annotated[dict[Name, T | None], Field(fail_fast=True)]
Periods = Annotated[
    Annotated[int, *whole(1, MAX_PERIODS)] | Literal["never"],
    one_message(f'must be a whole number of periods from 1 to {MAX_PERIODS:,}, or "never"'),
]
Thoroughness = Literal["given", "exhaustive", "local"]


class PricedRule(NamedTuple):
    parameters: dict[str, Any]
    """Given or found, under the names of the rule's fields. None is never."""
    figures: Figures
    search: Thoroughness = "given"


class Rule(Model):
    """Its fields are its parameters, and `rule` is its tag."""

    rule: str

    def check(self, system: System, *path: str | int) -> None:
        """Refuse parameters that do not fit the system. `path` leads to this rule."""

    def check_lattice(self, system: System, *path: str | int) -> None:
        """Refuse a lattice on which the rule would be priced wrongly."""

    def is_joint(self, system: System) -> bool:
        """Whether it is priced on the optimum's states, and not on each unit alone."""
        return True

    def keeps_units_young(self, system: System) -> bool:
        """Whether its units stay within the system's lattices of ages, which may end early."""
        return False

    def as_levels(
        self, system: System, parameters: Mapping[str, Any]
    ) -> list[tuple[Level, Level]] | None:
        """If that is all it does: the level at which each entry calls a visit, and the level from
        which it is replaced during one."""
        return None

    def memory(self, system: System) -> int:
        """The peak bytes of `price`, besides a matrix for each group. It builds nothing large."""
        return search_bytes(system)

    def seconds(self, system: System) -> float:
        """About how long `price` takes, counted as `solve_seconds` does."""
        return solve_seconds(system) if self.is_joint(system) else _ALONE_SECONDS

    @abstractmethod
    def price(self, system: System, tolerance: float, advance: Advance) -> PricedRule:
        """Its long-run figures per period. Whatever loads numba is imported within this."""


def thoroughness(given: Iterable[Any], proven: bool) -> Thoroughness:
    """Of a search for the parameters that are None, which may have `proven` its best the best."""
    if None not in given:
        return "given"
    return "exhaustive" if proven else "local"


def refuse_if_noticed(rule: Rule, system: System, *path: str | int) -> None:
    """For a rule that counts periods."""
    if system.is_noticed:
        detail = (
            f"{rule.rule} counts periods, which noticed failures cut short, so it cannot be "
            "priced. Use threshold, which replaces a unit with a lifetime at an age"
        )
        raise invalid(detail, *path, "rule")


def check_names(system: System, values: Mapping[str, Any] | None, *path: str | int) -> None:
    names = [component.name for component in system.components]
    for name in values or {}:
        if name not in names:
            raise invalid(f"names no component: {suggest(name, names)}", *path, name)


def by_entry(system: System, values: Mapping[str, Any] | None) -> list[Any]:
    """Values by name, in the order of the components, with None for those left out."""
    return [(values or {}).get(component.name) for component in system.components]


def by_name(system: System, values: Sequence[Any]) -> dict[str, Any]:
    return {c.name: value for c, value in zip(system.components, values, strict=True)}
