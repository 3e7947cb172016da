"""The shape of a model's form, from its JSON Schema."""

from functools import cache, partial
from typing import Any

from pydantic import BaseModel

from app.web.forms import wording
from app.web.forms.shapes import (
    Branching,
    Carried,
    FieldGroup,
    FormField,
    InputShape,
    NamedRows,
    OneOption,
    OneValue,
    RowList,
    SomeOptions,
    ValueList,
    ValueMatrix,
)
from app.web.forms.texts import Typing

JsonSchema = dict[str, Any]

_YES_OR_NO = {"true": "Yes", "false": "No"}


@cache
def shape_of(model: type[BaseModel], *owners: str) -> FieldGroup:
    """`owners` are further names under which words.toml speaks of the model's fields."""
    schema = model.model_json_schema()
    return _ShapeMaker(schema.get("$defs", {}), (*owners, model.__name__)).group(schema, "")


class _ShapeMaker:
    def __init__(self, definitions: dict[str, JsonSchema], owners: tuple[str, ...]) -> None:
        self._definitions, self._owners = definitions, owners

    def group(self, schema: JsonSchema, unit: str, tag: str = "") -> FieldGroup:
        """`unit` is that of the field that holds it, which a distribution's scale takes."""
        about = wording.help_from(schema.get("description", ""), ())
        return FieldGroup(partial(self._fields, schema, unit, tag), about)

    def _fields(self, schema: JsonSchema, unit: str, tag: str) -> list[FormField]:
        fields = [
            self._field(schema, name, unit)
            for name, each in schema["properties"].items()
            if name != tag and "const" not in each
        ]
        order = wording.WORDS["order"]
        unlisted = order.index("*")
        return sorted(fields, key=lambda f: order.index(f.name) if f.name in order else unlisted)

    def _field(self, owner: JsonSchema, name: str, outer_unit: str) -> FormField:
        schema, owners = owner["properties"][name], (*self._owners, owner["title"])
        said, description = wording.about(owners, name), schema.get("description", "")
        unit = said.get("unit", wording.unit_of(name, description))
        unit = outer_unit if unit == "inherited" else unit
        required, default = name in owner.get("required", ()), schema.get("default")
        shape = Carried() if said.get("hidden") else self._shape(schema, said, unit, required)
        is_found = isinstance(shape, OneOption) or _offers(schema) == "columns"
        is_found &= not required
        return FormField(
            name,
            shape,
            said["label"],
            said.get("help", wording.help_from(description, owners)),
            "" if isinstance(shape, Branching | FieldGroup) else unit,
            required,
            not (required or said.get("common")),
            default,
            said.get("empty", _in_words(shape, default) or ("Automatic" if is_found else "")),
            said.get("unless", {}),
        )

    def _branches(self, schema: JsonSchema) -> list[JsonSchema]:
        """What a value may be, null aside."""
        if "$ref" in schema:
            return self._branches(self._definitions[schema["$ref"].rpartition("/")[2]])
        if "anyOf" in schema:
            return [leaf for each in schema["anyOf"] for leaf in self._branches(each)]
        return [] if schema.get("type") == "null" else [schema]

    def _shape(
        self, schema: JsonSchema, said: dict[str, Any], unit: str, required: bool
    ) -> InputShape:
        branches = self._branches(schema)
        first = branches[0]
        if "discriminator" in first:
            return self._tagged(first["discriminator"], said, unit, required)
        if groups := [each for each in branches if "properties" in each]:
            group = self.group(groups[0], unit)
            if others := [each for each in branches if "properties" not in each]:
                one = OneValue(_typing(others), said.get("offers", ""))
                options = dict(zip(("one", "group"), said.get("either", "AB"), strict=True))
                return Branching({"one": one, "group": group}, options)
            return group if required else Branching({"on": group}, {"on": "Yes"}, optional=True)
        if lists := [each for each in branches if each.get("type") == "array"]:
            return self._list(lists[0].get("items", {}), said, unit, required, len(branches) > 1)
        if first.get("type") == "object":
            return self._map(first, said, unit, required)
        if first.get("type") == "boolean":
            return OneOption(_YES_OR_NO, is_flag=True)
        if options := _options(branches):
            return OneOption(options)
        return OneValue(_typing(branches), said.get("offers", _offers(schema)))

    def _tagged(
        self, union: JsonSchema, said: dict[str, Any], unit: str, required: bool
    ) -> InputShape:
        tag, usual = union["propertyName"], list(wording.WORDS["options"])
        names = sorted(union["mapping"], key=lambda n: usual.index(n) if n in usual else len(usual))
        branches = {
            name: self.group(self._branches({"$ref": union["mapping"][name]})[0], unit, tag)
            for name in names
        }
        return Branching(branches, {n: wording.option_label(n) for n in names}, tag, not required)

    def _list(
        self, item: JsonSchema, said: dict[str, Any], unit: str, required: bool, or_one: bool
    ) -> InputShape:
        branches = self._branches(item)
        if "offers" in said or any(
            b.get("type") == "object" or "discriminator" in b for b in branches
        ):
            row = self._shape(item, said, unit, True)
            return RowList(row, said.get("row", "row"), required)
        if options := _options(branches):
            return SomeOptions(options)
        if branches[0].get("type") == "array":
            return ValueMatrix(_typing(self._branches(branches[0].get("items", {}))))
        return ValueList(_typing(branches), or_one)

    def _map(
        self, schema: JsonSchema, said: dict[str, Any], unit: str, required: bool
    ) -> InputShape:
        inner = {"value": said.get("value", "Value"), "row": "row"}
        items = self._shape(schema.get("additionalProperties", {}), inner, unit, True)
        noun = "system" if items.is_wide else "component"
        fields = [
            FormField("key", OneValue(Typing(text=True), "names"), noun.capitalize()),
            FormField("value", items, inner["value"], unit=unit),
        ]
        return NamedRows(FieldGroup(lambda: fields), noun, required)


def _offers(schema: JsonSchema) -> str:
    """What a setting of a file asks for."""
    description = schema.get("description", "")
    return "columns" if description.startswith("Column") else "date" * ("YYYY-MM-DD" in description)


def _constants(schema: JsonSchema) -> list[str]:
    return [schema["const"]] if "const" in schema else schema.get("enum", [])


def _options(branches: list[JsonSchema]) -> dict[str, str]:
    """Empty unless every value is one of some words."""
    values = [value for each in branches for value in _constants(each)]
    return {v: wording.option_label(v) for v in values} if all(map(_constants, branches)) else {}


def _typing(branches: list[JsonSchema]) -> Typing:
    types = [each.get("type") for each in branches if not _constants(each)]
    if None in types:
        return Typing(numbers=True, text=True, anything=True)
    numbers = bool({"number", "integer"} & set(types))
    words = [value for each in branches for value in _constants(each)]
    return Typing(numbers, "string" in types, words, is_name=numbers and types[0] == "string")


def _in_words(shape: InputShape, default: Any) -> str:
    if default is None or isinstance(default, list | dict):
        return ""
    if isinstance(shape, OneOption):
        return shape.options[str(default).lower() if shape.is_flag else default]
    return shape.typing.write(default) if isinstance(shape, OneValue) else ""
