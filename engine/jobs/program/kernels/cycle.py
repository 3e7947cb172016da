"""The interface between a policy and the search: the expected contents of a renewal cycle.

An evaluator is a function `(parameters, prices, decisions, intervals, cycles)`. The first three
have one row for each component, and it fills `cycles[interval, component]` with the columns below.
A decision of `OPTIMISE` asks for the one with the least price per down.
"""

import math
from collections.abc import Callable

from engine.core.arrays import Array

Evaluator = Callable[[Array, Array, Array, Array, Array], None]

OPTIMISE = math.nan
NEVER = math.inf

# What a cycle pays for. These are the columns of `prices` too.
PREVENTIVE, CORRECTIVE, REPAIR, INSPECTION, SOFT_FAILURE = range(5)
CAUSES = ("preventive", "corrective", "repair", "inspection", "soft_failure")
# Its mean number of downs, and the decision that it stands for.
DOWNS, DECISION = 5, 6
COLUMNS = 7

# Planned work must beat "never" by more than the evaluators' own error.
TIE = 1e-9

# The models that the search over `every` knows.
MINIMAL_REPAIR, DELAY_TIME, SOFT_AGEING = 0.0, 1.0, 2.0
