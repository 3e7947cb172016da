"""The policies that a component can follow, one in each file.

Any `Component` defined in this folder is a policy, if it gives `policy` a name.
"""

import pkgutil
from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING

from engine.core.schema import one_of
from engine.jobs.program.policies.component import Component


def _components() -> Iterator[type[Component]]:
    for file in pkgutil.iter_modules(__path__):
        module = import_module(f"{__name__}.{file.name}")
        for value in vars(module).values():
            defined_here = isinstance(value, type) and value.__module__ == module.__name__
            if defined_here and issubclass(value, Component):
                yield value


_POLICIES = [each for each in _components() if each.model_fields["policy"].annotation is not str]
if TYPE_CHECKING:
    AnyComponent = Component
else:
    AnyComponent = one_of(_POLICIES, "policy")
