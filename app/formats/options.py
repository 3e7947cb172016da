"""A model's fields as options given in text: query parameters, and flags of the command line."""

from functools import cache
from typing import Any, NamedTuple

from pydantic import BaseModel


class Parameter(NamedTuple):
    name: str
    description: str
    schema: dict[str, Any]
    """JSON Schema of a value that is given."""

    @property
    def is_list(self) -> bool:
        return self.schema.get("type") == "array"


@cache
def parameters(model: type[BaseModel]) -> tuple[Parameter, ...]:
    found = []
    for name, field in model.model_json_schema()["properties"].items():
        branches = [
            branch for branch in field.get("anyOf", [field]) if branch.get("type") != "null"
        ]
        schema = dict(branches[0]) if len(branches) == 1 else {"anyOf": branches}
        for key in ("title", "description", "default"):
            schema.pop(key, None)
        if field.get("default") is not None:
            schema["default"] = field["default"]
        found.append(Parameter(name, " ".join(field["description"].split()), schema))
    return tuple(found)


def option_at(pointer: str) -> str:
    """The option that a fault's pointer lies in; empty for a fault of the options as a whole."""
    return "".join(pointer.split("/")[1:2])
