"""The whole system replaced at fixed times."""

from typing import Literal

from engine.core.errors import invalid
from engine.core.progress import Advance
from engine.mdp.sizing import solve_bytes
from engine.models.aged_unit import AgedUnit
from engine.models.system import System
from engine.rules.pricing import limits
from engine.rules.pricing.figures import NEVER
from engine.rules.rule import Periods, PricedRule, Rule, refuse_if_noticed, thoroughness


class BlockRule(Rule):
    """Replace every unit at fixed times. `block_with_corrective` also replaces failures between."""

    rule: Literal["block", "block_with_corrective"]
    """The rule."""
    every: Periods | None = None
    """Periods between replacements of the whole system, or "never". Left out, optimised."""

    def check(self, system: System, *path: str | int) -> None:
        refuse_if_noticed(self, system, *path)

    def check_lattice(self, system: System, *path: str | int) -> None:
        for unit in system.entry_units:
            if isinstance(unit, AgedUnit) and unit.points > 1 and self.is_joint(system):
                detail = (
                    f"{self.rule} cannot be priced on so coarse a lattice of the ages of "
                    f"{unit.component.name!r}, where units share a load or a duty. Make the period "
                    f"{unit.points} times as long, give as many more `cells`, or leave the rule out"
                )
                raise invalid(detail, *path, "rule")

    def is_joint(self, system: System) -> bool:
        return system.reacts or (self.rule == "block" and len(system.layers) > 1)

    def memory(self, system: System) -> int:
        if not self.is_joint(system):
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
