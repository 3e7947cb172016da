"""How the load on a system changes the speed at which its working units wear."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, Strict

LoadSharing = Annotated[float, Strict(), Field(ge=0, le=10)]


@dataclass(frozen=True)
class Load:
    sharing: float = 0
    """The exponent. At 0 a unit wears the same, whatever the others do."""
    rated_at_working: int = 1

    def factor(self, working: int) -> float:
        """The speed of wear while `working` units run, as a multiple of the rated one."""
        return (max(working, 1) / self.rated_at_working) ** -self.sharing
