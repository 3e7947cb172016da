"""The docs page in a real browser."""

import json
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from engine.jobs import catalog
from tests.app.api.helpers import LIFETIMES
from tests.service import PATIENCE

BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)

pytestmark = pytest.mark.skipif(not BROWSER, reason="no Chromium on the PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture(scope="module")
def page(browser, service):
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    page.set_default_timeout(PATIENCE * 1000)
    faults = []

    def stop_outside(route):
        faults.append(route.request.url)
        route.abort()

    page.route(lambda url: not url.startswith(service.url), stop_outside)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.goto(f"{service.url}/docs")
    yield page
    page.close()
    assert faults == []


def try_out(page, operation_id):
    operation = page.locator(f"[id$='-{operation_id}']")
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    return operation


def execute(operation):
    """The job that the page shows."""
    with operation.page.expect_response("**/v1/**") as sent:
        operation.get_by_role("button", name="Execute").click()
    shown = operation.locator(".live-responses-table .highlight-code pre")
    expect(shown).to_contain_text(sent.value.headers["location"], timeout=PATIENCE * 1000)
    return json.loads(shown.inner_text())


@pytest.mark.long
def test_an_example_of_each_kind_runs_from_try_it_out(page, service, tmp_path):
    operation = try_out(page, "create_job")
    expect(operation.get_by_placeholder("Prefer")).to_have_value("wait=60")
    job = service.wait(execute(operation))
    page.screenshot(path=tmp_path / "docs.png")
    assert job["result"]["cost_rate"] == pytest.approx(3.42455, rel=1e-5)
    choice = operation.locator(".opblock-section-request-body .examples-select select")
    for kind in catalog.KIND_NAMES[1:]:
        choice.select_option(next(iter(catalog.get(kind).examples)))
        expect(operation.locator("textarea")).to_have_value(re.compile(f'"kind": "{kind}"'))
        job = service.wait(execute(operation))
        assert (job["kind"], job["status"]) == (kind, "succeeded")


@pytest.mark.slow
def test_a_file_route_offers_a_file_picker(page, service, tmp_path):
    (tmp_path / "fans.csv").write_bytes(LIFETIMES)
    operation = try_out(page, "fit_lifetime")
    operation.locator("input[type=file]").set_input_files(tmp_path / "fans.csv")
    result = service.wait(execute(operation))["result"]
    assert (result["failures"], len(result["fits"])) == (5, 4)
