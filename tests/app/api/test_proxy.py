"""The service behind a real nginx with the manual's settings, and in a real browser."""

import asyncio
import re
import shutil
import subprocess

import httpx
import pytest
from playwright.sync_api import sync_playwright

from app.api import create_app
from tests.app.api.helpers import BELT, WAIT, problem
from tests.app.api.test_docs_page import BROWSER, try_out
from tests.reference import scenario_named
from tests.service import MAINTOPT, PATIENCE, ROOT, empty_service, eventually, free_port
from worker.jobs.settings import Settings

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
MANUAL = (ROOT / "docs" / "deployment.md").read_text()
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr notice;
events {}
http {
    access_log off;
    client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t;
    scgi_temp_path t;
    server {
        listen 127.0.0.1:%d;
        location = /front { default_type text/html; return 200 '<title>Front end</title>'; }
        %s
    }
}
"""
CALL = """async ([url, scenario]) => {
    const headers = {'Content-Type': 'application/json', 'Idempotency-Key': '1', Prefer: 'wait=60'};
    const posted = await fetch(url + '/maintopt/v1/jobs', {
        method: 'POST', headers, body: JSON.stringify(scenario), credentials: 'include',
    });
    const job = url + posted.headers.get('Location');
    const status = (await posted.json()).status;
    const deleted = await fetch(job, {method: 'DELETE'});
    return [status, deleted.status, (await (await fetch(job)).json()).status];
}"""


@pytest.fixture(scope="module")
def proxied():
    """Its `client` talks to nginx, and its `url` is the API's own."""
    if not NGINX:
        pytest.skip("nginx is not installed")
    port = free_port()
    origins = f"http://plant.test:{port},http://front.test:{port}"
    with empty_service(root_path="/maintopt", allowed_origins=origins) as service:
        service.start_serve(concurrency=1)
        block = re.search("```nginx\n(.*?)```", MANUAL, re.DOTALL)[1]
        block = block.replace("http://127.0.0.1:8000", service.url)
        (service.folder / "nginx.conf").write_text(CONFIGURATION % (port, block))
        nginx = service.start("nginx", [NGINX, "-p", service.folder, "-c", "nginx.conf"])
        nginx.await_log("nginx/")
        service.client.base_url = f"http://127.0.0.1:{port}"
        eventually(lambda: service.client.get("/maintopt/readyz").status_code == 200)
        yield service


@pytest.fixture
def browser():
    """It finds the names under .test on the loopback address, and does not count them as secure."""
    if not BROWSER:
        pytest.skip("no Chromium on the PATH")
    with sync_playwright() as playwright:
        flags = ["--host-resolver-rules=MAP *.test 127.0.0.1", "--no-proxy-server"]
        yield playwright.chromium.launch(executable_path=BROWSER, args=flags)


def site(proxied, name):
    return f"http://{name}.test:{proxied.client.base_url.port}"


def test_every_link_leads_through_the_proxy_and_works_without_it_too(proxied):
    client, scenario = proxied.client, scenario_named("chapter 5, base")
    posted = client.post("/maintopt/v1/jobs", json=scenario, headers=WAIT)
    links = posted.json()["links"]
    assert posted.headers["location"] == links["self"] == f"/maintopt/v1/jobs/{posted.json()['id']}"
    assert client.post(links.pop("decisions"), json={"readings": [{"pump": [4, 0]}]}).is_success
    page = client.get("/maintopt/docs").text
    assets = re.findall(r"""["'](/[\w./-]+\.\w+)["']""", page)
    assert len(assets) >= 4
    for path in [*links.values(), *assets]:
        assert client.get(path).status_code == 200, path
        assert client.get(proxied.url + path).status_code == 200, path
    assert client.get(f"{proxied.url}/healthz").status_code == 200
    assert client.get("/maintopt/openapi.json").json()["servers"] == [{"url": "/maintopt"}]
    assert client.get("/maintopt/v1/jobs/?limit=1").headers["location"] == (
        "/maintopt/v1/jobs?limit=1"
    )
    assert "/maintopt/docs" in problem(client.get("/maintopt/v1/job"), 404)["detail"]
    assert client.put(links["self"]).headers["allow"] == "GET, DELETE"


def test_the_command_line_works_through_the_proxy(proxied, tmp_path):
    url, table = f"{proxied.client.base_url}/maintopt", tmp_path / "policy.csv"
    command = [*MAINTOPT, "solve", "examples/two_pumps.json", "--url", url, "--csv", table]
    assert f"Job: {url}/v1/jobs/" in subprocess.check_output(command, cwd=ROOT, text=True)
    assert len(table.read_text().splitlines()) == 1 + 21


@pytest.mark.slow
def test_the_docs_page_works_over_plain_http(proxied, browser):
    page, faults = browser.new_page(), []
    page.set_default_timeout(PATIENCE * 1000)
    page.on("response", lambda answer: answer.status >= 400 and faults.append(answer.url))
    page.goto(f"{site(proxied, 'plant')}/maintopt/docs")
    assert not page.evaluate("isSecureContext")
    job = proxied.client.post("/maintopt/v1/jobs", json=BELT).json()
    operation = try_out(page, "delete_job")
    operation.get_by_placeholder("id").fill(job["id"])
    with page.expect_response("**/v1/**") as sent:
        operation.get_by_role("button", name="Execute").click()
    assert (sent.value.url, sent.value.status) == (
        site(proxied, "plant") + job["links"]["self"],
        204,
    )
    assert faults == []


@pytest.mark.slow
def test_the_web_pages_work_over_plain_http(proxied, browser):
    page, faults = browser.new_page(), []
    page.set_default_timeout(PATIENCE * 1000)
    page.on("response", lambda answer: answer.status >= 400 and faults.append(answer.url))
    page.goto(f"{site(proxied, 'plant')}/maintopt/")
    page.get_by_text("At what age do I replace a part?").click()
    page.get_by_role("button", name="Run").click()
    page.get_by_role("button", name="Find out").click()
    page.get_by_text("Cases for Excel").wait_for()
    assert page.url.startswith(f"{site(proxied, 'plant')}/maintopt/ui/jobs/") and faults == []


def test_an_allowed_front_end_may_call_and_another_may_not(proxied, browser):
    page, call = browser.new_page(), [site(proxied, "plant"), BELT | {"reference": "front"}]
    page.goto(f"{site(proxied, 'front')}/front")
    assert page.evaluate(CALL, call) == ["succeeded", 204, 404]
    page.goto(f"{site(proxied, 'other')}/front")
    with pytest.raises(Exception, match="Failed to fetch"):
        page.evaluate(CALL, call)
    assert proxied.client.get("/maintopt/v1/jobs?reference=front").json()["items"] == []


def test_a_refused_origin_is_told_the_setting(proxied):
    for origin in (site(proxied, "other"), "http://front.test", site(proxied, "a.front")):
        answer = proxied.client.post("/maintopt/v1/jobs", json=BELT, headers={"Origin": origin})
        detail = problem(answer, 403)["detail"]
        assert origin in detail and "MAINTOPT_ALLOWED_ORIGINS" in detail
        assert "access-control-allow-origin" not in answer.headers


def test_a_proxy_may_pass_on_the_name_of_an_allowed_origin(proxied):
    def get(host):
        return proxied.client.get(f"{proxied.url}/v1/jobs", headers={"Host": host})

    assert get("plant.test").status_code == 200
    assert "MAINTOPT_ALLOWED_ORIGINS" in problem(get("other.test"), 403)["detail"]


@pytest.mark.parametrize("prefix", ["/v1", "/docs", "/tools/maintopt"])
def test_a_prefix_may_be_the_start_of_a_route(prefix):
    async def statuses():
        transport = httpx.ASGITransport(create_app(Settings(root_path=prefix)))
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
            answers = [await client.get(f"{start}/docs") for start in ("", prefix)]
            answers += [await client.post(f"{start}/v1/estimates") for start in ("", prefix)]
        return [answer.status_code for answer in answers]

    assert asyncio.run(statuses()) == [200, 200, 400, 400]
