import json
import re
import sys

import pytest
import schemathesis
from hypothesis import given, settings
from jsonschema import Draft202012Validator
from schemathesis import GenerationMode, checks

from app.api import create_app
from engine.jobs import catalog
from tests.app.api.helpers import WAIT
from worker.jobs.settings import Settings

DOCUMENT = create_app(Settings()).openapi()
SCHEMAS = DOCUMENT["components"]["schemas"]
OPERATIONS = {
    operation["operationId"]: (method, path, operation)
    for path, methods in DOCUMENT["paths"].items()
    for method, operation in methods.items()
}
CONFORMANCE = [
    checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]


def examples(operation_id):
    return OPERATIONS[operation_id][2]["requestBody"]["content"]["application/json"]["examples"]


def test_routes_and_operation_ids_are_those_that_clients_were_generated_from():
    assert {name: f"{method} {path}" for name, (method, path, _) in OPERATIONS.items()} == {
        "create_job": "post /v1/jobs",
        "list_jobs": "get /v1/jobs",
        "get_job": "get /v1/jobs/{id}",
        "delete_job": "delete /v1/jobs/{id}",
        "cancel_job": "post /v1/jobs/{id}/cancel",
        "get_scenario": "get /v1/jobs/{id}/scenario",
        "get_policy": "get /v1/jobs/{id}/policy",
        "get_decisions": "post /v1/jobs/{id}/decisions",
        "get_cases": "get /v1/jobs/{id}/cases",
        "get_report": "get /v1/jobs/{id}/report",
        "estimate_job": "post /v1/estimates",
        "fit_lifetime": "post /v1/fits/lifetime",
        "fit_degradation": "post /v1/fits/degradation",
        "create_plan": "post /v1/plans",
        "read_table": "post /v1/tables",
        "get_health": "get /healthz",
        "get_readiness": "get /readyz",
        "get_metrics": "get /metrics",
    }


def test_every_route_parameter_answer_schema_and_field_is_described():
    parts = {}
    for name, (_, _, operation) in OPERATIONS.items():
        parts[name] = operation
        parts |= {f"{name} {p['name']}": p for p in operation.get("parameters", [])}
        parts |= {f"{name} {status}": answer for status, answer in operation["responses"].items()}
        if "requestBody" in operation:
            parts[f"{name} body"] = operation["requestBody"]
    for name, schema in SCHEMAS.items():
        parts[name] = schema
        parts |= {f"{name}.{key}": field for key, field in schema.get("properties", {}).items()}
    assert [name for name, part in parts.items() if not part.get("description")] == []


def test_schemas_are_sound_and_named_for_client_generators():
    text = json.dumps(DOCUMENT)
    assert set(re.findall(r'"\$ref": "#/(?:components/schemas/)?([^"]+)"', text)) == set(SCHEMAS)
    assert [name for name in SCHEMAS if not re.fullmatch("[A-Z][A-Za-z]+", name)] == []
    # Pydantic writes a bound that it cannot place under its own name, which no validator reads.
    assert re.findall(r'"(?:ge|gt|le|lt|min_length|max_length)": ', text) == []
    for schema in SCHEMAS.values():
        Draft202012Validator.check_schema(schema)


def test_answers_may_gain_fields_and_scenarios_may_not():
    assert "additionalProperties" not in SCHEMAS["ReplacementResult"]
    assert SCHEMAS["ReplacementScenario"]["additionalProperties"] is False
    assert "kind" in SCHEMAS["ReplacementScenario"]["required"]


def test_a_requests_defaults_are_told_but_make_no_field_required_in_typescript():
    for name in ("ReplacementScenario", "ProgramScenario", "SweepScenario"):
        fields = SCHEMAS[name]["properties"]
        assert {key for key in fields if "default" in fields[key]} <= {"kind"}
    period = SCHEMAS["ReplacementScenario"]["properties"]["period"]
    assert period["x-default"] == 1 and "Default: `1" in period["description"]


@pytest.mark.parametrize(("format", "status"), [("csv", 203), ("xlsx", 226)])
def test_a_file_has_a_status_of_its_own_for_a_client_that_sends_the_defaults(
    service, api, pumps, format, status
):
    (prefer,) = (p for p in OPERATIONS["get_policy"][2]["parameters"] if p["in"] == "header")
    headers, table = {"Prefer": prefer["schema"]["default"]}, pumps["links"]["policy"]
    path = f"{table}?format={format}"
    usual = checked(api, "get_policy", service.client.get(path))
    marked = checked(api, "get_policy", service.client.get(path, headers=headers))
    assert (usual.status_code, marked.status_code, marked.content) == (200, status, usual.content)
    assert service.client.get(table, headers=headers).status_code == 200


def test_every_kind_has_named_examples_and_none_hides_another():
    offered = [example["value"]["kind"] for example in examples("create_job").values()]
    assert offered == [name for name in catalog.KIND_NAMES for _ in catalog.get(name).examples]
    assert set(offered) == set(catalog.KIND_NAMES)


@pytest.fixture(scope="module")
def api():
    return schemathesis.openapi.from_dict(DOCUMENT)


def checked(api, operation_id, answer):
    """The answer, once it is known to succeed and to fit the document."""
    method, path, _ = OPERATIONS[operation_id]
    assert answer.is_success, answer.text
    api[path][method].Case(path_parameters={"id": "0"}).validate_response(answer, CONFORMANCE)
    return answer


@pytest.mark.parametrize("name", examples("create_job"))
@pytest.mark.slow
def test_a_named_example_runs_and_its_answers_fit_the_document(service, api, name):
    scenario = examples("create_job")[name]["value"]
    Draft202012Validator(DOCUMENT | {"$ref": "#/components/schemas/Scenario"}).validate(scenario)
    job = checked(api, "create_job", service.client.post("/v1/jobs", json=scenario, headers=WAIT))
    job = service.wait(job.json())
    assert job["status"] == "succeeded", job["error"]
    assert not job["result"].get("failed_count")
    routes = {
        "self": "get_job",
        "scenario": "get_scenario",
        "policy": "get_policy",
        "cases": "get_cases",
        "report": "get_report",
    }
    for link in routes.keys() & job["links"]:
        checked(api, routes[link], service.client.get(job["links"][link]))
    accepted = service.client.get(job["links"]["scenario"]).json()
    assert catalog.parse(accepted) == catalog.parse(scenario)
    assert not has_loaded_numba(service)


def has_loaded_numba(service):
    """Whether the API's process has; only Linux tells."""
    family = (member for process in service.processes for member in process.family())
    api = next(p for p in family if {"api", "app.launcher.api_server"} & set(p.cmdline()))
    return sys.platform == "linux" and any("llvmlite" in part.path for part in api.memory_maps())


def test_the_example_readings_fit_the_examples_of_their_names(service, api):
    for name, example in examples("get_decisions").items():
        job = service.solve(examples("create_job")[name]["value"])
        answer = service.client.post(job["links"]["decisions"], json=example["value"])
        assert checked(api, "get_decisions", answer).json()["decisions"][0]["cost_now"] > 0


def modes(operation):
    """Input can be wrong only where there is a body or a query."""
    queried = any(p["in"] == "query" for p in operation.get("parameters", []))
    return GenerationMode if queried or "requestBody" in operation else [GenerationMode.POSITIVE]


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        pytest.param(name, mode, id=f"{name}-{mode.value}")
        for name, (_, path, operation) in OPERATIONS.items()
        for mode in modes(operation)
        if "/v1/" in path
    ],
)
@pytest.mark.slow
def test_schemathesis_finds_no_500_and_no_answer_outside_the_document(request, api, name, mode):
    method, path, operation = OPERATIONS[name]
    # Random scenarios go where no worker spends time on them; other routes get a real result.
    solved = {"get_policy": "pumps", "get_decisions": "pumps", "get_cases": "study"}.get(name)
    target = request.getfixturevalue("service" if solved else "idle")
    job = request.getfixturevalue(solved) if solved else None

    @settings(max_examples=40 if "requestBody" in operation else 15)
    @given(api[path][method].as_strategy(mode))
    def send(case):
        if job:
            case.path_parameters = {"id": job["id"]}
        answer = case.call(target.url, headers={"Prefer": "wait=0"}, proxies={"no_proxy": "*"})
        case.validate_response(answer, CONFORMANCE)
        if answer.status_code == 202:
            target.client.delete(answer.json()["links"]["self"])

    send()
