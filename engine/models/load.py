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
    duty: int | None = None
    """How many units run at a time, where some stand by. It is shared anew at each failure, while
    `sharing` is fixed for a period by the units that work at its start."""
    speed: float = 1
    """A factor that nothing changes."""

    def factor(self, working: int) -> float:
        """The speed of wear while so many units work, as a multiple of the rated one."""
        working = max(working, 1)
        running = min(1, (self.duty or working) / working)
        return self.speed * running * (working / self.rated_at_working) ** -self.sharing
