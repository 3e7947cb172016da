"""The classical rules that an optimal policy is compared with, one in each file."""

from typing import TYPE_CHECKING

from engine.core.schema import one_of, registry
from engine.rules.rule import Rule

RULES = registry(
    __name__,
    "failure_based:FailureBasedRule",
    "threshold:ThresholdRule",
    "opportunistic_threshold:OpportunisticThresholdRule",
    "age_based:AgeBasedRule",
    "block:BlockRule",
    "assumed_load_sharing:AssumedLoadSharingRule",
)

if TYPE_CHECKING:
    AnyRule = Rule
else:
    AnyRule = one_of(RULES, "rule")
