"""What wear provides to a maintenance program, which asks when a unit first passes a level."""

import math
from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

from numpy.random import Generator

from engine.core.arrays import Array
from engine.core.schema import Model
from engine.models.distributions.law import Law, LawFamily


class PassageWear(Model):
    """A `span` is an amount of wear since new."""

    law_family: ClassVar[LawFamily | None] = None
    """That of `passage`, unless it is a distribution's."""
    effort: ClassVar[float] = 15.0
    """Rough microseconds to find its best replacement age for one interval."""
    draw_effort: ClassVar[float] = 0.1
    """Rough microseconds to draw one unit's passages."""

    if TYPE_CHECKING:
        type: str

    @abstractmethod
    def passage(self, span: float) -> Law:
        """The law of the time that a unit with no initial offset takes to gain `span`."""

    @abstractmethod
    def draw_passages(
        self, random: Generator, spans: list[float], interval: float, size: int
    ) -> list[Array]:
        """The ages at which each of `size` new units has first worn by each of the rising `spans`.

        They need be exact only to a small share of `interval`. They check `passage`, so they must
        not be derived from it.
        """

    def check_passage(self, span: float) -> None:
        """Refuse what a program cannot price. Paths start from the component."""
        self.passage(span).require_sane_life("degradation")

    def tail_index(self) -> float:
        """The moments of a passage time are finite below this order."""
        return math.inf

    def offset(self, span: float) -> tuple[Law | None, float]:
        """The law of a random initial offset o, as a share of `span`, if there is one; and the
        exponent e by which it shortens a passage, to (1 - o)^(1/e) of its length."""
        return None, 1.0

    def life_share(self, span: float) -> float:
        """The share of the mean passage time that the offset leaves."""
        return 1.0
