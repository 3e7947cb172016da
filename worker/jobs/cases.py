"""The cases of a sweep, as the store keeps them."""

from engine.schema import Scenario


def case_count(scenario: Scenario) -> int:
    """How many cases the job is split into; 0 for one that is solved whole."""
    return getattr(scenario, "case_count", 0)
