"""The optimal policy of a planner who has the load sharing wrong."""

from dataclasses import replace
from typing import Literal

from engine.core.errors import invalid
from engine.core.progress import Advance, stage
from engine.mdp.sizing import solve_bytes
from engine.models.load import LoadSharing
from engine.models.system import System
from engine.rules.rule import PricedRule, Rule


class AssumedLoadSharingRule(Rule):
    """Run, on the real system, the policy that is optimal for another degree of load sharing."""

    rule: Literal["assumed_load_sharing"]
    """The rule."""
    load_sharing: LoadSharing
    """The exponent that the planner believes in. No unit."""

    def check(self, system: System, *path: str | int) -> None:
        if system.load.duty:
            detail = "assumed_load_sharing cannot be combined with a `duty`: leave the rule out"
            raise invalid(detail, *path, "rule")
        self._assumed(system).check_wear(*path, "load_sharing")

    def memory(self, system: System) -> int:
        return max(solve_bytes(self._assumed(system)), solve_bytes(system)) + 4 * system.states

    def price(self, system: System, tolerance: float, advance: Advance) -> PricedRule:
        from engine.mdp.states import StateSpace
        from engine.mdp.value_iteration import optimise
        from engine.rules.pricing.joint import price_table

        # The cost on the real system turns on close decisions, which a loose tolerance would blur.
        tight, planning = min(tolerance, 1e-6), stage(lambda done, _: advance(done), 0, 0.6)
        policy = optimise(StateSpace(self._assumed(system)), tight, planning).post_decision
        figures = price_table(StateSpace(system), policy, tolerance, stage(advance, 0.6, 1))
        return PricedRule({"load_sharing": self.load_sharing}, figures)

    def _assumed(self, system: System) -> System:
        return replace(system, load=replace(system.load, sharing=self.load_sharing))
