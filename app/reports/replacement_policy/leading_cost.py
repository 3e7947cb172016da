"""Which figure to give as the cost of a policy."""

from collections.abc import Mapping
from typing import Any

_PRECISE = 0.0015


def is_true_cost_known(result: Mapping[str, Any]) -> bool:
    """Whether a simulation tells the policy's cost well, or at least better than its lattice."""
    if (cost := result.get("policy_cost_rate")) is None:
        return False
    return result["policy_standard_error"] <= max(_PRECISE * cost, result["discretisation_error"])


def leading_cost(result: Mapping[str, Any]) -> float:
    return result["policy_cost_rate" if is_true_cost_known(result) else "cost_rate"]


def cost_beside(result: Mapping[str, Any], rule: Mapping[str, Any]) -> float:
    """The policy's cost by the same method as the rule's: on the lattice, or off it."""
    return result["cost_rate"] if rule.get("on_lattice") else leading_cost(result)


def extra_cost(result: Mapping[str, Any], rule: Mapping[str, Any]) -> float | None:
    own = cost_beside(result, rule)
    return rule["cost_rate"] / own - 1 if own else None
