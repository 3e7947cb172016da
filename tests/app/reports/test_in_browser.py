"""Opens each kind of report in headless Chromium, from a file and from the service."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from app.reports.shared.page import CONTENT_SECURITY_POLICY
from engine.jobs.catalog import KIND_NAMES
from tests.app.reports.pages import (
    MARKUP,
    NAMES,
    UNBROKEN,
    awkward_report,
    report,
    with_awkward_names,
)
from tests.engine.program.programs import program, wearing, wiener
from tests.service import service  # noqa: F401

PHONE, A4, DESK = 320, 680, 1280
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
PLOT_TEXTS = """() => [...document.querySelectorAll('svg text')].map(text => {
    const box = text.getBoundingClientRect(), plot = text.ownerSVGElement.getBoundingClientRect();
    const scale = plot.width / text.ownerSVGElement.viewBox.baseVal.width;
    return {
        text: text.textContent,
        pixels: parseFloat(getComputedStyle(text).fontSize) * scale,
        cut: Math.max(plot.left - box.left, box.right - plot.right,
                      plot.top - box.top, box.bottom - plot.bottom),
    };
})"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        names = "chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None:
            pytest.skip("no Chromium on PATH: install it, or run `playwright install chromium`")
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    """A page that records its requests, and every console message, error and dialog."""
    page = browser.new_page()
    page.complaints, page.requested = [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda complaint: page.complaints.append(str(complaint)))
    page.on("request", lambda request: page.requested.append(request.url))
    yield page
    page.close()


def open_saved(page, folder, html):
    file = Path(folder) / "report.html"
    file.write_text(html, encoding="utf-8")
    page.goto(file.as_uri())
    return file.as_uri()


@pytest.mark.parametrize("kind", KIND_NAMES)
@pytest.mark.slow
def test_a_saved_report_opens_cleanly_at_every_width(page, tmp_path, kind):
    address = open_saved(page, tmp_path, awkward_report(kind))
    assert page.title() == " ".join([*NAMES, MARKUP])
    assert page.locator("script, img, a, iframe").count() == 0
    # The style sheet was let through by its hash.
    assert page.evaluate("getComputedStyle(document.body).margin") == "0px"
    for width, media in ((DESK, "screen"), (PHONE, "screen"), (A4, "print")):
        page.set_viewport_size({"width": width, "height": 700})
        page.emulate_media(media=media)
        assert page.evaluate(OVERFLOW) == 0, width
        texts = page.evaluate(PLOT_TEXTS)
        assert min(text["pixels"] for text in texts) >= 7, width
        assert [text["text"] for text in texts if text["cut"] > 2] == [], width
    if kind in ("replacement_policy", "maintenance_program", "sweep"):
        for name in NAMES:
            assert any(name in text["text"] for text in texts), name
            assert page.get_by_role("rowheader", name=name, exact=True).count() > 0, name
    assert (page.complaints, page.requested) == ([], [address])


@pytest.mark.parametrize("label", ["months", MARKUP[:40], "泵" * 40])
@pytest.mark.long
def test_a_diagram_a_search_and_a_forecast_open_cleanly_in_any_units(page, tmp_path, label):
    grades = {"type": "grades", "mean_times": [5, 3, 2], "names": [*NAMES[:2], MARKUP, "out"]}
    unit = {"preventive_cost": 4, "corrective_cost": 11, "degradation": grades}
    names = [MARKUP, UNBROKEN, "泵"]
    scenario = {
        "kind": "replacement_policy",
        "structure": {"min_working": 1, "of": [{"of": names[:2]}, names[2]]},
        "components": [unit | {"name": name} for name in names],
        "period_search": {"min": 0.5, "max": 4, "step": 0.5},
        "simulate": {"horizon": 20, "step": 5},
        "compare": [{"rule": "threshold"}],
    }
    costs = {"setup_cost": 6, "inspection_cost": 1, "downtime_cost_rate": 400}
    open_saved(page, tmp_path, report(scenario | costs | {"time_unit": label, "currency": label}))
    assert page.locator("script, img, a, iframe").count() == 0
    for width in (DESK, PHONE):
        page.set_viewport_size({"width": width, "height": 700})
        assert page.evaluate(OVERFLOW) == 0, width
        assert [text["text"] for text in page.evaluate(PLOT_TEXTS) if text["cut"] > 2] == [], width
    assert page.complaints == []


def test_no_width_hides_the_time_failed_that_stands_beside_availability(page, tmp_path):
    fields = {"interval": 25, "down_duration": 0.2, "compare": [{"rule": "failure_based"}]}
    open_saved(page, tmp_path, report(program(wearing("control_limit", wiener()), **fields)))
    frame = page.locator(".frame", has_text="Time failed, worst unit")
    for width in (DESK, 800, PHONE):
        page.set_viewport_size({"width": width, "height": 700})
        assert frame.evaluate("frame => frame.scrollWidth - frame.clientWidth") == 0, width


def test_the_policy_of_a_saved_report_would_stop_a_script(page, tmp_path):
    script = "<script>document.title = 'ran'</script></main>"
    open_saved(page, tmp_path, awkward_report("age_replacement").replace("</main>", script))
    assert page.title() != "ran"
    assert "Content Security Policy" in page.complaints[0]


@pytest.mark.parametrize("kind", ["replacement_policy", "sweep"])
def test_a_served_report_is_the_same_page_and_opens_cleanly(page, service, kind):  # noqa: F811
    job = service.wait(service.submit(with_awkward_names(kind)))
    address = f"{service.url}/v1/jobs/{job['id']}/report"
    response = page.goto(address)
    assert response.headers["content-security-policy"] == CONTENT_SECURITY_POLICY
    assert response.text() == awkward_report(kind)
    assert (page.complaints, page.requested) == ([], [address])
