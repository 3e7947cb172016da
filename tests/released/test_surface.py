"""Nothing that a release offered is gone or narrower, and the comparison would notice."""

import copy
import json

import pytest

from tests.released import surface
from tests.released.compare import breaks
from tests.worker.stored_format import snapshot

RELEASES = surface.releases()
FIRST = RELEASES["0.1.0"]
GONE = object()
TEXT, NULL = {"type": "string"}, {"type": "null"}
# Paths into a surface, in which `.` stands for `|properties|`.
SCENARIO = "schemas|ReplacementScenario"
LIST = "inputs|GET /v1/jobs"


@pytest.fixture(scope="module")
def current():
    return surface.current()


@pytest.mark.parametrize("version", RELEASES)
def test_all_that_a_release_offered_is_still_there(current, version):
    found = breaks(RELEASES[version], current)
    assert not found, "\n".join(found)


def test_a_released_surface_is_not_rewritten(monkeypatch):
    monkeypatch.setitem(surface.PROJECT, "version", "0.1.0")
    monkeypatch.delattr(surface, "current")
    with pytest.raises(SystemExit, match="never rewritten"):
        surface.main()


def test_a_released_format_is_not_rewritten(monkeypatch):
    monkeypatch.setattr(snapshot, "FORMAT", 1)
    monkeypatch.delattr(snapshot, "running_service")
    with pytest.raises(SystemExit, match="never rewritten"):
        snapshot.main()


def changed(path, change):
    after = part = json.loads(json.dumps(FIRST))
    *steps, last = path.replace(".", "|properties|").replace("~", ".").split("|")
    for step in steps:
        part = part[int(step) if isinstance(part, list) else step]
    last = int(last) if isinstance(part, list) else last
    if change is GONE:
        del part[last]
    else:
        part[last] = change(part[last]) if callable(change) else change
    return after


def plus(item):
    return lambda items: [*items, item]


def either(other):
    return lambda one: {"anyOf": [one, other]} | {k: one[k] for k in one.keys() & {"default"}}


BREAKS = [
    ("facts|POST /v1/jobs", "post_job"),
    ("facts|HEAD /healthz", 405),
    ("facts|metric maintopt_jobs{kind}", GONE),
    ("facts|problem time-limit", GONE),
    ("facts|default of MAINTOPT_REDIS_URL", GONE),
    ("facts|default of MAINTOPT_MAX_QUEUED", 10),
    ("facts|python -m worker~health", False),
    ("facts|engine~InvalidInput is a ValueError", GONE),
    ("facts|SHA-256 of format_1~json", "0"),
    (LIST, GONE),
    (f"{LIST}.query cursor", GONE),
    (f"{LIST}|required", plus("query kind")),
    (f"{LIST}.query status|enum|0", GONE),
    (f"{LIST}.query limit|default", 50),
    (f"{LIST}.query reference|enum", ["a"]),
    (f"{LIST}.query reference|pattern", "^a"),
    (f"{LIST}.query reference|maxLength", 10),
    ("inputs|POST /v1/jobs.body.application/json", {"$ref": "SweepScenario"}),
    ("outputs|POST /v1/jobs.201", GONE),
    ("outputs|POST /v1/jobs.202.Location", GONE),
    ("outputs|GET /v1/jobs/{id}/policy.200.text/csv", GONE),
    ("outputs|GET /v1/jobs/{id}.200.application/json", {"$ref": "JobSummary"}),
    ("inputs|maintopt fit lifetime", GONE),
    ("inputs|maintopt solve.-h", GONE),
    ("inputs|maintopt solve.--json|type", "text"),
    ("inputs|maintopt solve|required", plus("argument 2")),
    ("inputs|maintopt serve.--port|minimum", 1),
    ("inputs|engine~solve.scenario|enum", ["keyword"]),
    ("inputs|engine~solve.memory_mb|default", "1024"),
    ("schemas|Weibull", GONE),
    ("schemas|Scenario|oneOf|0", GONE),
    ("schemas|Scenario|discriminator|mapping|sweep", GONE),
    ("schemas|Result|discriminator|propertyName", "type"),
    ("schemas|Weibull.type|const", "other"),
    (f"{SCENARIO}.period", GONE),
    (f"{SCENARIO}|required", plus("period")),
    (f"{SCENARIO}.period|default", GONE),
    (f"{SCENARIO}.period|type", "integer"),
    (f"{SCENARIO}.period|maximum", 1e6),
    (f"{SCENARIO}.setup_cost|exclusiveMinimum", 0),
    (f"{SCENARIO}.setup_cost", lambda one: either(TEXT)(one | {"minimum": 1})),
    (f"{SCENARIO}.setup_cost", lambda one: either(TEXT)(one) | {"maximum": 1}),
    (f"{SCENARIO}.name|anyOf|1", GONE),
    (f"{SCENARIO}.compare|minItems", 1),
    (f"{SCENARIO}.compare|items|oneOf|0", GONE),
    ("schemas|AgeBasedRule.age|anyOf|0|propertyNames|maxLength", 20),
    ("schemas|SweepFactor.values|anyOf|0|items", TEXT),
    ("schemas|Problem.title", GONE),
    ("schemas|Job|required|0", GONE),
    ("schemas|Job.attempts", either(NULL)),
    ("schemas|Job.attempts|type", "number"),
    ("schemas|Job.links", either(NULL)),
    ("schemas|Job.created_at|format", GONE),
    ("schemas|Job.status|enum|0", GONE),
    ("schemas|ResultWarning|required|0", GONE),
]
ADDITIONS = [
    ("facts|metric maintopt_new", "gauge"),
    ("inputs|GET /v1/new", {"required": ["query new"]}),
    (f"{LIST}.query new", TEXT),
    (f"{LIST}.query kind|enum", plus("new")),
    (f"{LIST}.query kind|enum", GONE),
    ("outputs|POST /v1/jobs.200", {}),
    ("outputs|POST /v1/jobs.202.ETag", TEXT),
    ("inputs|maintopt solve.--new", {"type": "flag"}),
    ("inputs|engine~solve.progress|enum", plus("position 1")),
    ("schemas|Scenario|oneOf", plus({"type": "object", "required": ["new"]})),
    ("schemas|Result|oneOf", plus({"$ref": "Health"})),
    ("schemas|Result|discriminator|mapping|new", "Health"),
    (f"{SCENARIO}.new", TEXT),
    (f"{SCENARIO}|required", ["kind"]),
    (f"{SCENARIO}.min_working", lambda one: either(NULL)(one) | {"default": None}),
    (f"{SCENARIO}.min_working|type", "number"),
    (f"{SCENARIO}.period", either(TEXT)),
    (f"{SCENARIO}.period|type", ["number", "string"]),
    (f"{SCENARIO}.period|maximum", GONE),
    (f"{SCENARIO}.components|items", either({"$ref": "Weibull"})),
    (f"{SCENARIO}.compare|items", either(TEXT)),
    ("schemas|Weibull.scale", either(TEXT)),
    ("schemas|Weibull.type", {"type": "string", "enum": ["weibull", "new"]}),
    ("schemas|Job.new", either(NULL)(TEXT)),
    ("schemas|Job.status|enum", plus("new")),
    ("schemas|Problem|required", plus("errors")),
]


@pytest.mark.parametrize(("path", "change"), BREAKS, ids=[path for path, _ in BREAKS])
def test_a_break_is_caught(path, change):
    assert breaks(FIRST, changed(path, change))


@pytest.mark.parametrize(("path", "change"), ADDITIONS, ids=[path for path, _ in ADDITIONS])
def test_an_addition_passes(path, change):
    assert breaks(FIRST, changed(path, change)) == []


def test_a_field_may_move_into_a_named_schema_but_not_narrow_there():
    after = copy.deepcopy(FIRST)
    fields = after["schemas"]["Weibull"]["properties"]
    after["schemas"]["Duration"] = either(TEXT)(number := fields["scale"])
    fields["scale"] = {"$ref": "Duration"}
    assert breaks(FIRST, after) == []
    number["maximum"] = 1
    assert breaks(FIRST, after) == ["Weibull.scale: the maximum is tighter"]
