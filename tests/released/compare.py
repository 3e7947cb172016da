"""How a surface would break the users of an earlier one. Additions break nothing."""

import json
import math
import re

# Each bound, with the sign that makes a larger value a tighter one.
_BOUNDS = {"minimum": 1, "maximum": -1} | {
    end + what: sign
    for end, sign in (("min", 1), ("max", -1))
    for what in ("Length", "Items", "Properties")
}
_NESTED = ("items", "additionalProperties", "propertyNames")
# Any other keyword, such as `pattern`, counts as narrowing when it is new or has changed.
_UNDERSTOOD = {*_BOUNDS, *_NESTED, "exclusiveMinimum", "exclusiveMaximum", "prefixItems"}
_UNDERSTOOD |= {"type", "const", "properties", "required", "default", "deprecated", "name"}


def breaks(old, new):
    found = [
        f"{name}: was {value!r}, is {new['facts'].get(name, 'gone')}"
        for name, value in old["facts"].items()
        if name not in new["facts"] or new["facts"][name] != value
    ]
    inputs = _reached(old["inputs"], old["schemas"])
    for section in ("inputs", "outputs", "schemas"):
        for name, schema in old[section].items():
            if name not in new[section]:
                found.append(f"{name}: is gone")
                continue
            # An answer that echoes a scenario's parts widens with them. Warnings are not such a
            # part: they are answers that can also be posted back.
            taken = section == "inputs" or (section == "schemas" and name in inputs)
            for output in (False, True) if name == "ResultWarning" else (not taken,):
                comparison = _Comparison(old["schemas"], new["schemas"], output)
                found += comparison.schema(schema, new[section][name], name)
    return list(dict.fromkeys(found))


def _reached(part, schemas):
    names = set(re.findall(r'"\$ref": "([^"]+)"', json.dumps(part)))
    return names.union(*(_reached(schemas[name], schemas) for name in names))


def _members(schema, schemas):
    """The alternatives of a schema, free of references, unions and enums."""
    if isinstance(schema, bool):
        return [{}] if schema else []
    rest = dict(schema)
    if tag := rest.pop("discriminator", None):
        tags = [f"{tag['propertyName']}={value}" for value in tag.get("mapping", ())]
        return _members(rest, schemas) + [{"type": "tag", "const": value} for value in tags]
    if name := rest.pop("$ref", None):
        # A reference with a constraint beside it is no longer just that schema.
        label = {} if rest.keys() - {"default", "deprecated"} else {"name": name}
        options = [label | member for member in _members(schemas.get(name, False), schemas)]
    elif "enum" in rest:
        options = [{"const": value} for value in rest.pop("enum")]
    elif isinstance(rest.get("type"), list):
        options = [{"type": value} for value in rest.pop("type")]
    elif not (options := rest.pop("anyOf", None) or rest.pop("oneOf", None)):
        return [rest]
    return [member for option in options for member in _members(option | rest, schemas)]


def _bound(schema, key):
    """A pair that is larger for a tighter bound."""
    sign = _BOUNDS[key]
    keys = {key: False, f"exclusive{key.title()}": True}
    given = [(sign * schema[name], is_open) for name, is_open in keys.items() if name in schema]
    return max(given, default=(0 if sign > 0 and key != "minimum" else -math.inf, False))


class _Comparison:
    def __init__(self, old_schemas, new_schemas, output):
        self.old_schemas, self.new_schemas, self.output = old_schemas, new_schemas, output

    def schema(self, old, new, at):
        before, after = _members(old, self.old_schemas), _members(new, self.new_schemas)
        types = {member.get("type") for member in before}
        if self.output and before and None not in types:
            for gained in {member.get("type") for member in after} - types - {"tag"}:
                yield f"{at}: may now be {gained or 'anything'}"
        for member in before:
            # A named schema is compared once, under its own name.
            if "name" in member and any(member["name"] == other.get("name") for other in after):
                continue
            tries = [list(self._member(member, m, at)) for m in after if self._admits(member, m)]
            label = member.get("name") or member.get("const", member.get("type", "any value"))
            yield from min(tries, key=len, default=[f"{at}: has lost {label}"])

    def _admits(self, old, new):
        was, now = old.get("type"), new.get("type")
        wider = not self.output and was == "integer" and now in ("number", "float")
        same_value = "const" not in new or ("const" in old and old["const"] == new["const"])
        return same_value and (now in (was, None) or wider)

    def _member(self, old, new, at):
        required, now_required = set(old.get("required", ())), set(new.get("required", ()))
        for name, field in old.get("properties", {}).items():
            now = new.get("properties", {}).get(name)
            if now is None:
                yield f"{at}.{name}: is gone"
                continue
            yield from self.schema(field, now, f"{at}.{name}")
            relied_on = "default" in field and name not in required and not self.output
            if relied_on and now.get("default", ...) != field["default"]:
                yield f"{at}.{name}: the default is no longer {field['default']!r}"
        for key in _NESTED:
            if key in old or (key in new and not self.output):
                yield from self.schema(old.get(key, {}), new.get(key, {}), f"{at}.{key}")
        items, now_items = old.get("prefixItems", []), new.get("prefixItems", [])
        if len(items) != len(now_items):
            yield f"{at}: has another number of items"
        for index, pair in enumerate(zip(items, now_items, strict=False)):
            yield from self.schema(*pair, f"{at}.{index}")

        if self.output:
            yield from (f"{at}.{name}: may now be absent" for name in required - now_required)
            if "format" in old and old["format"] != new.get("format"):
                yield f"{at}: the format has changed"
            return
        yield from (f"{at}.{name}: is now required" for name in now_required - required)
        for key in _BOUNDS:
            if _bound(new, key) > _bound(old, key):
                yield f"{at}: the {key} is tighter"
        for key in new.keys() - _UNDERSTOOD:
            if old.get(key) != new[key]:
                yield f"{at}: the {key} is new or has changed"
