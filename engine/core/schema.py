"""Field types and base models that every scenario and result shares."""

import ast
import inspect
import keyword
import sys
from collections.abc import Iterable
from functools import cache, reduce
from itertools import islice, pairwise
from operator import or_
from pkgutil import resolve_name
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    Strict,
    WrapValidator,
    model_validator,
)
from pydantic_core import PydanticCustomError, PydanticKnownError

from engine.core.errors import invalid

# Far outside any choice of units, and narrow enough that products of inputs stay finite.
LARGEST = 1e30
SMALLEST = 1e-30
# No model has this many fields. It also bounds the faults that one object or list can give.
_BATCH = 60


def _not_vanishing(value: float) -> float:
    if 0 < value < SMALLEST:
        raise ValueError(f"is too close to 0: give at least {SMALLEST:g}, in other units if needed")
    return value


def _whole(value: Any) -> Any:
    # JSON does not tell 2 from 2.0, and spreadsheets write the latter.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def one_message(message: str) -> WrapValidator:
    """Report a failed union, such as a number or "never", once instead of once per branch."""

    def validate(value: Any, handler: Any) -> Any:
        try:
            return handler(value)
        except ValueError:
            raise PydanticCustomError("one_of", message) from None

    return WrapValidator(validate)


def until_faulty(most: int) -> tuple[Any, ...]:
    """Metadata for a long list, whose check ends soon after its first fault."""

    def validate(items: Any, handler: Any) -> Any:
        if not isinstance(items, list) or len(items) <= _BATCH:
            return handler(items)
        if len(items) > most:
            sizes = {"max_length": most, "actual_length": len(items)}
            raise PydanticKnownError("too_long", {"field_type": "List", **sizes})
        checked: list[Any] = []
        for start in range(0, len(items), _BATCH):
            try:
                checked += handler(items[start : start + _BATCH])
            except ValueError:
                # Behind those that passed, so that each fault has its true place.
                return handler(checked + items[start : start + _BATCH])
        return checked

    return Field(min_length=1, max_length=most), WrapValidator(validate)


def whole(least: int, most: int) -> tuple[Any, ...]:
    """Metadata for a whole number in a range: `Annotated[int, *whole(1, 10)]`."""
    return Strict(), Field(ge=least, le=most), BeforeValidator(_whole)


Number = Annotated[float, Strict(), Field(ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, Strict(), Field(gt=0, le=LARGEST), AfterValidator(_not_vanishing)]
NonNegative = Annotated[float, Strict(), Field(ge=0, le=LARGEST), AfterValidator(_not_vanishing)]
Probability = Annotated[float, Strict(), Field(ge=0, le=1)]
Name = Annotated[str, Strict(), Field(min_length=1, max_length=200)]
Label = Annotated[str, Strict(), Field(min_length=1, max_length=40)]


class Model(BaseModel):
    """Immutable, finite, and closed to unknown fields. A field's docstring is its description."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    @model_validator(mode="before")
    @classmethod
    def _without_most_unknown_fields(cls, data: Any) -> Any:
        if not (isinstance(data, dict) and len(data) > _BATCH):
            return data
        known = {field.alias or name for name, field in cls.model_fields.items()}
        return {key: data[key] for key in (*islice(data, _BATCH), *known) if key in data}

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: Any) -> dict[str, Any]:
        # Pydantic's `use_attribute_docstrings` reads them on import, which slows every start.
        schema = handler(core_schema)
        for name, field in handler.resolve_ref_schema(schema)["properties"].items():
            name += "_" * keyword.iskeyword(name)
            owner = next(base for base in cls.__mro__ if name in inspect.get_annotations(base))
            if docstring := _docstrings(owner.__module__).get((owner.__name__, name)):
                field.setdefault("description", docstring)
        return schema


@cache
def _docstrings(module: str) -> dict[tuple[str, str], str]:
    """The text under each field in a module's source, by the names of its class and itself."""
    found = {}
    tree = ast.parse(inspect.getsource(sys.modules[module]))
    for owner in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        for pair in pairwise(owner.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[owner.name, name] = inspect.cleandoc(text)
    return found


class Scenario(Model):
    """What every scenario may carry."""

    kind: str
    name: Annotated[str, Strict(), Field(max_length=1000)] | None = None
    """Free text, shown in job lists and reports."""
    reference: Annotated[str, Strict(), Field(max_length=200)] | None = None
    """Your own id for this job, such as an asset number. Jobs can be listed by it."""
    time_unit: Label | None = None
    """What one unit of time is, such as "month". It changes no number."""
    currency: Label | None = None
    """What costs are in, such as "EUR". It changes no number."""


class ResultWarning(Model):
    """Something to know before acting on a result."""

    code: str
    """A stable name for programs to test."""
    message: str
    """What was seen, and what to do about it."""


class Result(Model):
    """What every result carries."""

    kind: str
    warnings: list[ResultWarning] = Field(default_factory=list)
    """Things to know before acting on this result."""
    time_unit: str | None = None
    """What one unit of time is, where that is known."""
    currency: str | None = None
    """What costs are in, where the scenario says so."""


def registry(package: str, *members: str) -> tuple[Any, ...]:
    """The classes that `members` name, each as "file:Class" within `package`."""
    return tuple(resolve_name(f"{package}.{member}") for member in members)


def one_of(models: Iterable[type[Model]], tag: str) -> Any:
    """The type of a field that takes any of `models`, told apart by their field `tag`."""
    return Annotated[reduce(or_, models), Field(discriminator=tag)]


def require_unique_names(names: Iterable[str], field: str) -> None:
    """Refuse the first entry of the list `field` whose name was used before."""
    seen: set[str] = set()
    for index, name in enumerate(names):
        if name in seen:
            raise invalid(f"{name!r} is used twice: give each its own name", field, index, "name")
        seen.add(name)
