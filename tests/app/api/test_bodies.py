import gzip
import json
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.jobs import catalog
from tests.app.api.helpers import BELT, LIFETIMES, pointers, problem, succeeded
from tests.reference import scenario_named

PUMPS = json.dumps(scenario_named("chapter 5, base"))
NAMED = BELT | {"name": "Ü 泵 a+b&c=%20"}
ROUTES = ["/v1/jobs", "/v1/estimates"]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("sound", "faulty", "pointer"),
    [
        ("0.7", "NaN", "/components/0/degradation/rate"),
        ("300", "1e999", "/system_failure_cost"),
        ("300", "9" * 5000, "/system_failure_cost"),
        ("300", "true", "/system_failure_cost"),
        ("300", '"300"', "/system_failure_cost"),
        ('"count": 2', '"count": true', "/components/0/count"),
        ('"count": 2', '"count": 1000000000', "/components/0/count"),
        ('"count": 2', '"count": 2, "count": 3', "/components/0/count"),
        ('"pump"', r'"\ud800"', "/components/0/name"),
        ('"setup_cost"', '"set_up_cost"', "/set_up_cost"),
        ('"replacement_policy"', '["replacement_policy"]', "/kind"),
    ],
    ids=lambda text: text[:30],
)
def test_a_readable_body_with_a_bad_value_is_422_and_points_at_it(
    idle, route, sound, faulty, pointer
):
    assert pointers(idle.client.post(route, content=PUMPS.replace(sound, faulty)))[0] == pointer


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    "body",
    [
        "",
        PUMPS[:-20],
        "[" * 100_000,
        "[" * 100_000 + "]" * 100_000,
        '{"a":' * 50_000,
        b"\xff\x01\x02",
    ],
    ids=["empty", "cut", "opened", "nested", "nested objects", "binary"],
)
def test_an_unreadable_body_is_400(idle, route, body):
    assert problem(idle.client.post(route, content=body), 400)["type"].endswith("unreadable")


def test_a_body_that_is_wrapped_is_refused_with_the_remedy(idle):
    form = idle.client.post("/v1/fits/lifetime", files={"file": ("a.csv", LIFETIMES)})
    assert "--data-binary" in problem(form, 400)["detail"]
    packed = gzip.compress(PUMPS.encode())
    answer = idle.client.post("/v1/jobs", content=packed, headers={"Content-Encoding": "gzip"})
    assert "Content-Encoding" in problem(answer, 400)["detail"]


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize("route", ["/v1/jobs", "/v1/fits/lifetime"])
def test_a_body_of_100_mb_is_413(service, route, declared):
    headers = {"Content-Length": str(100 * 2**20)} if declared else {}
    answer = service.client.post(route, content=(b" " * 2**20 for _ in range(100)), headers=headers)
    assert "20 MB (MAINTOPT_MAX_BODY_MB)" in problem(answer, 413)["detail"]


def test_the_body_limit_is_exact(idle):
    assert idle.client.post("/v1/jobs", content=PUMPS.ljust(2**19)).status_code == 202
    problem(idle.client.post("/v1/jobs", content=PUMPS.ljust(2**19 + 1)), 413)


@pytest.mark.parametrize(
    ("encoding", "content_type"),
    [
        ("utf-8-sig", "application/json"),
        ("utf-16", "application/json; charset=utf-8"),
        ("utf-16-be", "text/plain"),
        ("utf-8", "application/x-www-form-urlencoded"),
        ("utf-8", "multipart/form-data"),
        ("utf-8", None),
    ],
)
def test_any_encoding_and_content_type_give_the_same_result(service, encoding, content_type):
    body = json.dumps(NAMED, ensure_ascii=False).encode(encoding)
    headers = {"Content-Type": content_type} if content_type else {}
    job = service.wait(service.client.post("/v1/jobs", content=body, headers=headers).json())
    assert (job["name"], job["result"]) == (NAMED["name"], succeeded(service, BELT)["result"])


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_plain_curl_works_for_json_and_gets_a_hint_for_a_table(service, tmp_path):
    def post(route, content):
        (tmp_path / "body").write_bytes(content)
        command = ["curl", "-s", "--noproxy", "*", "-d", "@body", service.url + route]
        return json.loads(subprocess.check_output(command, cwd=tmp_path))

    job = service.wait(post("/v1/jobs", json.dumps(NAMED, indent=2, ensure_ascii=False).encode()))
    assert (job["name"], job["result"]) == (NAMED["name"], succeeded(service, BELT)["result"])
    assert "--data-binary" in post("/v1/fits/lifetime", LIFETIMES)["detail"]


EXAMPLES = [e.scenario for kind in catalog.kinds().values() for e in kind.examples.values()]
ODD_VALUES = st.recursive(
    st.sampled_from([None, True, 0, -1, 1, 0.5, 10**9, 10**30, 1e-30, 1e308, "", "never", "\0"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=3,
)


@settings(max_examples=300)
@given(data=st.data())
def test_an_example_with_one_odd_value_is_sized_or_refused(service, data):
    node = scenario = json.loads(json.dumps(data.draw(st.sampled_from(EXAMPLES))))
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 4))):
            break
        node = node[key]
    node[key] = data.draw(ODD_VALUES)
    answer = service.client.post("/v1/estimates", json=scenario)
    if answer.status_code == 200:
        assert answer.json()["memory_mb"] > 0
    else:
        assert problem(answer, 422)["errors"]
