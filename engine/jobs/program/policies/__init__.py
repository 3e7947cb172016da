"""The policies that a component can follow, one in each file. A new file here is a new policy."""

import operator
import pkgutil
from collections.abc import Iterator
from functools import reduce
from importlib import import_module
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from engine.jobs.program.component import Component


def _policies() -> Iterator[type[Component]]:
    for file in pkgutil.iter_modules(__path__):
        module = import_module(f"{__name__}.{file.name}")
        for value in vars(module).values():
            defined_here = isinstance(value, type) and value.__module__ == module.__name__
            if defined_here and issubclass(value, Component):
                yield value


if TYPE_CHECKING:
    AnyComponent = Component
else:
    AnyComponent = Annotated[reduce(operator.or_, _policies()), Field(discriminator="policy")]
