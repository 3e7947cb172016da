"""The policies that a component can follow. A new one is a file here and a name in this union."""

from typing import Annotated

from pydantic import Field

from engine.program.policies.age_based import AgeBasedComponent
from engine.program.policies.control_limit import ControlLimitComponent
from engine.program.policies.failure_based import FailureBasedComponent
from engine.program.policies.periodic_inspection import PeriodicInspectionComponent
from engine.program.policies.periodic_replacement import PeriodicReplacementComponent

AnyComponent = Annotated[
    PeriodicReplacementComponent
    | PeriodicInspectionComponent
    | ControlLimitComponent
    | AgeBasedComponent
    | FailureBasedComponent,
    Field(discriminator="policy"),
]
