"""What users can rely on, as plain JSON.

    python -m tests.released.surface

freezes it under the project's version. `facts` must stay as they are. Whatever can be wider or
narrower, even a command's flags or a function's arguments, is a JSON schema.
"""

import asyncio
import hashlib
import inspect
import json
import pkgutil
import re
import sys
import tomllib
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import click
import httpx
from prometheus_client.parser import text_string_to_metric_families

import engine
from app.api import create_app
from worker.jobs.figures import StoreFigures
from worker.jobs.settings import Settings

FOLDER = Path(__file__).parent
ROOT = FOLDER.parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
_PROSE = {"description", "title", "example", "examples"}
_UNLISTED_ROUTES = ["GET /", "GET /docs", "GET /openapi.json", "HEAD /healthz", "HEAD /readyz"]
_MODULES = ["app", "worker", "worker.health", "benchmarks.soak"]


def releases():
    return {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json"))}


def current():
    surface = {"facts": {}, "inputs": {}, "outputs": {}, "schemas": {}}
    app = create_app(Settings())
    _openapi(surface, app.openapi())
    asyncio.run(_answers(surface["facts"], app))
    for name, target in PROJECT["scripts"].items():
        _command(surface, name, pkgutil.resolve_name(target))
    _python(surface)
    _settings(surface["facts"])
    _files(surface["facts"])
    return json.loads(json.dumps(surface).replace("#/components/schemas/", ""))


def _bare(schema):
    if isinstance(schema, list):
        return [_bare(part) for part in schema]
    if not isinstance(schema, dict):
        return schema
    # A request's defaults stand under another name, for the sake of generated clients.
    schema = {"default" if key == "x-default" else key: part for key, part in schema.items()}
    bare = {key: _bare(part) for key, part in schema.items() if key not in _PROSE}
    if "properties" in schema:
        # A field may itself be called `title`.
        bare["properties"] = {name: _bare(part) for name, part in schema["properties"].items()}
    return bare | {key: schema[key] for key in ("default", "discriminator") if key in schema}


def _object(fields):
    """The schema of `(name, schema, required)` triples."""
    return {
        "properties": {name: schema for name, schema, _ in fields},
        "required": [name for name, _, required in fields if required],
    }


def _openapi(surface, document):
    surface["schemas"] = {name: _bare(s) for name, s in document["components"]["schemas"].items()}
    for name, scheme in document["components"]["securitySchemes"].items():
        surface["facts"][f"security {name}"] = _bare(scheme)
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            surface["facts"][route] = operation["operationId"]
            fields = [
                (f"{p['in']} {p['name']}", _bare(p["schema"]), p.get("required"))
                for p in operation.get("parameters", [])
            ]
            if body := operation.get("requestBody"):
                fields.append(("body", _content(body), body.get("required")))
            surface["inputs"][route] = _object(fields)
            answers = {}
            for status, answer in operation["responses"].items():
                answers[status] = _content(answer)
                for name, header in answer.get("headers", {}).items():
                    answers[status]["properties"][name] = _bare(header["schema"])
            surface["outputs"][route] = {"properties": answers}


def _content(message):
    media = message.get("content", {})
    return {"properties": {name: _bare(part.get("schema", {})) for name, part in media.items()}}


async def _answers(facts, app):
    """What the document leaves out."""

    async def figures():
        durations = {"sweep": SimpleNamespace(buckets=[("+Inf", 1)], sum_seconds=1)}
        return StoreFigures(0, 0, 1, {}, {}, durations, {"outage": 0})

    app.state.store = SimpleNamespace(figures=figures, workers=lambda: asyncio.sleep(0, 1))
    transport = httpx.ASGITransport(app)
    async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
        for route in _UNLISTED_ROUTES:
            facts[route] = (await client.request(*route.split())).status_code
        facts["type of a 404"] = (await client.get("/nowhere")).json()["type"]
        metrics = (await client.get("/metrics")).raise_for_status().text
    for family in text_string_to_metric_families(metrics):
        for sample in family.samples:
            facts[f"metric {sample.name}"] = family.type
            facts |= {f"metric {sample.name}{{{label}}}": True for label in sample.labels}


def _command(surface, name, command, parent=None):
    context = click.Context(command, parent, **command.context_settings)
    fields, position = [], 0
    for parameter in command.get_params(context):
        info = parameter.to_info_dict()
        kind = info["type"]
        schema = {"type": "flag" if info.get("is_flag") else kind["name"].removesuffix(" range")}
        if "choices" in kind:
            schema = {"type": "text", "enum": list(kind["choices"])}
        for end, bound in (("min", "Minimum"), ("max", "Maximum")):
            if kind.get(end) is not None:
                schema[f"exclusive{bound}" if kind[f"{end}_open"] else bound.lower()] = kind[end]
        if info["default"] is not None:
            schema["default"] = info["default"]
        if info["multiple"]:
            surface["facts"][f"{name} {parameter.opts[0]} repeats"] = True
        spellings = parameter.opts + parameter.secondary_opts
        if isinstance(parameter, click.Argument):
            position += 1
            spellings = [f"argument {position}"]
        fields += [(spelling, schema, parameter.required) for spelling in sorted(spellings)]
    surface["inputs"][name] = _object(fields)
    if isinstance(command, click.Group):
        for child in command.list_commands(context):
            _command(surface, f"{name} {child}", command.get_command(context, child), context)


def _python(surface):
    # `result` exists only on an instance. This kind is solved without compiled kernels.
    solution = engine.solve(
        {"kind": "age_replacement", "lifetime": {"type": "exponential", "mean": 1}}
        | {"preventive_cost": 1, "corrective_cost": 2}
    )
    names = {f"engine.{name}": getattr(engine, name) for name in engine.__all__}
    names |= {f"Solution.{n}": getattr(solution, n) for n in dir(solution) if n[0] != "_"}
    for name, value in names.items():
        if inspect.isroutine(value):
            parameters = inspect.signature(value).parameters.values()
            surface["inputs"][name] = _object([_argument(*pair) for pair in enumerate(parameters)])
        elif inspect.isclass(value):
            for base in value.__mro__[:-1]:
                if base.__module__ == "builtins" or base in names.values():
                    surface["facts"][f"{name} is a {base.__name__}"] = True
        else:
            surface["facts"][name] = type(value).__name__


def _argument(position, parameter):
    ways = {
        parameter.POSITIONAL_ONLY: [f"position {position}"],
        parameter.POSITIONAL_OR_KEYWORD: [f"position {position}", "keyword"],
        parameter.KEYWORD_ONLY: ["keyword"],
    }.get(parameter.kind)
    if ways is None:
        return parameter.kind.description, {}, False
    if parameter.default is parameter.empty:
        return parameter.name, {"enum": ways}, True
    return parameter.name, {"enum": ways, "default": repr(parameter.default)}, False


def _settings(facts):
    class Recorder(defaultdict):
        def get(self, name, default=None):
            return self[name]

    asked = Recorder(str)
    defaults = Settings.from_environment(asked)
    for name in asked:
        facts[f"default of {name}"] = getattr(defaults, name.removeprefix("MAINTOPT_").lower())


def _files(facts):
    def text(*patterns):
        return "".join(p.read_text("utf-8") for pattern in patterns for p in ROOT.glob(pattern))

    # Most problems take a fault to provoke, so their names are sought wherever the code has them.
    source = text("app/**/*.py", "engine/**/*.py", "worker/**/*.py")
    for name in sorted(set(re.findall(r"`([a-z]+(?:-[a-z]+)+|unreadable)`", text("docs/*.md")))):
        if f'"{name}"' in source or f':problem:{name}"' in source:
            facts[f"problem {name}"] = True
    facts["the command line reads MAINTOPT_API_KEY"] = '"MAINTOPT_API_KEY"' in source

    for name in _MODULES:
        spec = find_spec(name)
        if spec and spec.submodule_search_locations:
            facts[f"python -m {name}"] = find_spec(f"{name}.__main__") is not None
        elif spec:
            facts[f"python -m {name}"] = '"__main__"' in Path(spec.origin).read_text("utf-8")

    for path in sorted(ROOT.glob("tests/**/format_*.json")):
        facts[f"SHA-256 of {path.name}"] = hashlib.sha256(path.read_bytes()).hexdigest()


def main():
    path = FOLDER / f"{PROJECT['version']}.json"
    if path.exists():
        sys.exit(f"{path.name} is released, and is never rewritten. Raise the version first.")
    compact = json.JSONEncoder(separators=(",", ":")).encode
    sections = (
        f'"{section}":{{\n' + ",\n".join(compact({k: v})[1:-1] for k, v in entries.items()) + "\n}"
        for section, entries in current().items()
    )
    path.write_text("{" + ",\n".join(sections) + "}\n")


if __name__ == "__main__":
    main()
