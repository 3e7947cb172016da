"""The OpenAPI document. Its schemas and examples come from the engine's catalog."""

import json
import re
from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import Annotated, Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import Field, TypeAdapter, create_model
from pydantic.json_schema import GenerateJsonSchema
from typing_extensions import TypeAliasType

from app.api.shared.describe import Spec
from app.api.shared.models import Health, JobPage, JobSummary, Page, Problem, Readiness
from app.uploads.preview import TablePreview
from engine.jobs import catalog

SUMMARY = "What to replace, and when, at the lowest long-run cost"
DESCRIPTION = """\
**To try it:** open `POST /v1/jobs`, press *Try it out*, choose an example and press *Execute*.
The job's `links` lead to its report and its policy table. Every field is described under a
route's *Schema* tab, and in *Schemas* at the foot of the page.

- **Units** are your own: keep to one time unit and one currency. Every rate is per time unit.
- **Decisions** that a scenario gives are evaluated. Those left out, or null, are optimised.
- **Null** in a result means "never" or "not applicable". Read the `warnings` before you act on it.
- **Errors** are `application/problem+json`, with a JSON pointer to each field at fault.
- **Answers may gain fields** in later releases, and never lose any.
"""
TAGS = [
    {"name": "Jobs", "description": "Post a scenario, and follow it to its result."},
    {"name": "Results", "description": "Tables, decisions and reports of a job."},
    {"name": "Fits", "description": "From a spreadsheet of your own records to a model or a plan."},
    {"name": "Service", "description": "Health and metrics. These need no key."},
]
_SECURITY_SCHEMES = {
    "bearer": {"type": "http", "scheme": "bearer", "description": "Your API key."},
    "basic": {
        "type": "http",
        "scheme": "basic",
        "description": "For a browser: any user name, and your API key as the password.",
    },
}
_REFERENCE = "#/components/schemas/{model}"


class _Schemas(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        # Client generators make a class of every titled field.
        return False


def _examples() -> dict[str, Spec]:
    """The example bodies, by operation id."""
    scenarios: Spec = {}
    readings: Spec = {}
    for kind_name, kind in catalog.kinds().items():
        for name, each in kind.examples.items():
            scenarios[name] = {"summary": f"{kind_name}: {each.summary}", "value": each.scenario}
        for name, (summary, given) in (kind.decisions.examples if kind.decisions else {}).items():
            readings[name] = {"summary": summary, "value": {"readings": given}}
    return {"create_job": scenarios, "estimate_job": scenarios, "get_decisions": readings}


def build_document(app: FastAPI) -> Spec:
    document = get_openapi(
        title=app.title,
        version=app.version,
        summary=SUMMARY,
        description=_unwrapped(DESCRIPTION),
        tags=TAGS,
        routes=app.routes,
    )
    document["components"] = {"schemas": _schemas(), "securitySchemes": _SECURITY_SCHEMES}
    keys: list[Spec] = [{name: []} for name in _SECURITY_SCHEMES]
    examples = _examples()
    for operations in document["paths"].values():
        for operation in operations.values():
            operation["description"] = _unwrapped(operation["description"])
            if shown := examples.get(operation["operationId"]):
                operation["requestBody"]["content"]["application/json"]["examples"] = shown
            responses = operation["responses"] = dict(sorted(operation["responses"].items()))
            # FastAPI's own validation never refuses anything here.
            if "application/json" in responses.get("422", {}).get("content", {}):
                del responses["422"]
            if "401" in responses:
                operation["security"] = keys if app.state.settings.api_keys else [{}, *keys]
    return document


def _union(name: str, members: Iterable[type], description: str, tag: str | None = None) -> Any:
    field = Field(description=description, discriminator=tag)
    return TypeAliasType(name, Annotated[reduce(or_, members), field])


def _page(name: str, description: str, item: Any, order: str) -> type:
    items = (list[item], Field(description=order))
    return create_model(name, __base__=Page, __doc__=description, items=items)


def _models() -> tuple[list[Any], list[Any]]:
    """The types of the requests, and those of the answers."""
    kinds = catalog.kinds().values()
    scenario = _union("Scenario", (k.scenario for k in kinds), "A question to solve.", "kind")
    result = _union("Result", (k.result for k in kinds), "The answer to a scenario.", "kind")
    job = create_model(
        "Job",
        __base__=JobSummary,
        __doc__="A job, with its result once it has succeeded.",
        result=(result | None, Field(description="Null until the job succeeds.")),
    )
    rows = [k.policy_row for k in kinds if k.policy_row]
    row = _union("PolicyItem", rows, "A row of a policy table, whose form follows the job's kind.")
    about = "A page of a policy table. It is shorter than `limit` where rows are very wide."
    policy_page = _page("PolicyPage", about, row, "Rows, in a fixed order.")
    case = reduce(or_, (k.case for k in kinds if k.case))
    about = (
        "A page of a sweep's cases. It is shorter than `limit` where their results are very large."
    )
    case_page = _page("CasePage", about, case, "In the order of `index`.")
    forms = [k.decisions for k in kinds if k.decisions]
    answers = [job, JobPage, policy_page, case_page, *(f.answer for f in forms), catalog.Estimate]
    return [scenario, *(f.request for f in forms)], [
        *answers,
        TablePreview,
        Problem,
        Health,
        Readiness,
    ]


def _definitions(types: Iterable[Any]) -> Spec:
    adapters: Any = [(index, "validation", TypeAdapter(type)) for index, type in enumerate(types)]
    _, found = TypeAdapter.json_schemas(
        adapters, ref_template=_REFERENCE, schema_generator=_Schemas
    )
    return found["$defs"]


def _schemas() -> Spec:
    requests, answers = _models()
    schemas, in_requests = _definitions([*requests, *answers]), _definitions(requests)
    for name, schema in schemas.items():
        fields = schema.get("properties", {})
        for described in (schema, *fields.values()):
            if "$ref" in described:
                # Pydantic leaves out a field's description where it repeats its model's.
                model = schemas[described["$ref"].rpartition("/")[2]]
                described.setdefault("description", model.get("description", ""))
            # Python's generator refuses the number in "a number or a constant", but not an enum's.
            for branch in described.get("anyOf", ()):
                if "const" in branch:
                    branch["enum"] = [branch.pop("const")]
            if "description" in described:
                described["description"] = _unwrapped(described["description"])
        # A union's tag has a default for Python's sake, but JSON must always give it.
        required = [key for key, field in fields.items() if "const" in field]
        if name not in in_requests:
            required += ["warnings"] if "warnings" in fields else []
            # Answers may gain fields, which a generated client must not refuse.
            if schema.get("additionalProperties") is False:
                del schema["additionalProperties"]
        if required:
            schema["required"] = list(dict.fromkeys([*required, *schema.get("required", [])]))
        if name in in_requests:
            for key in fields.keys() - schema.get("required", []):
                _move_default(fields[key])
    return schemas


def _move_default(field: Spec) -> None:
    """TypeScript's generator makes a field required if it has a `default`."""
    if "default" in field:
        default = field["x-default"] = field.pop("default")
        if default is not None and "description" in field:
            field["description"] += f" Default: `{json.dumps(default)}`."


def _unwrapped(docstring: str) -> str:
    """Swagger UI would show each of the source's line breaks."""
    return re.sub(r"(?<=\S)\n *(?=[^\s|*-])", " ", docstring)
