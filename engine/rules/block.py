"""The whole system replaced at fixed times."""

from typing import Literal

from engine.core.progress import Advance
from engine.mdp.sizing import solve_bytes
from engine.models.system import System
from engine.rules.pricing import limits
from engine.rules.pricing.figures import NEVER
from engine.rules.rule import Periods, PricedRule, Rule, thoroughness


class BlockRule(Rule):
    """Replace every unit at fixed times. `block_with_corrective` also replaces failures between."""

    rule: Literal["block", "block_with_corrective"]
    """The rule."""
    every: Periods | None = None
    """Periods between replacements of the whole system, or "never". Left out, optimised."""

    def memory(self, system: System) -> int:
        if self.rule != "block" or not system.load.sharing:
            return limits.search_bytes(system) + limits.curve_bytes(system)
        matrix = 32 * min(limits.MATRIX_STATES, 6 * system.states) ** 2
        sampled = 30 * limits.SAMPLED_LIVES + (system.units + 1) * limits.matrix_bytes(system)
        return max(solve_bytes(system) + matrix, sampled)

    def price(self, system: System, tolerance: float, advance: Advance) -> PricedRule:
        from engine.rules.pricing.block_intervals import BlocksWithCorrective, PlainBlocks

        blocks = (PlainBlocks if self.rule == "block" else BlocksWithCorrective)(system, advance)
        if self.every is None:
            every, figures, proven = blocks.cheapest()
        else:
            every = NEVER if self.every == "never" else self.every
            figures, proven = blocks.price(every), True
        parameters = {"every": None if every == NEVER else every}
        return PricedRule(parameters, figures, thoroughness([self.every], proven))
