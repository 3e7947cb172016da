"""From a question to its answer in Chromium, on a service with keys and under a path prefix."""

import json
import shutil
from datetime import date, timedelta

import numpy as np
import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect, sync_playwright

from engine.jobs import catalog
from tests.app.api.helpers import BELT, succeeded
from tests.app.api.test_docs_page import BROWSER
from tests.app.web.test_forms import EXAMPLES
from tests.app.web.visitor import Visitor, fetch_axe
from tests.service import PATIENCE, ROOT, empty_service

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not (BROWSER and shutil.which("npm")), reason="needs Chromium and npm"),
]

KEYS = {"north": "n0rth-secret", "south": "s0uth-secret"}


@pytest.fixture(scope="module")
def site():
    keys = ",".join(map(":".join, KEYS.items()))
    with empty_service(api_keys=keys, root_path="/maintopt") as service:
        service.start_serve(concurrency=1)
        service.client.auth = ("", KEYS["north"])
        service.await_ready()
        yield service


@pytest.fixture(scope="module")
def visitors(site, tmp_path_factory):
    """One for each owner, signed in. A browser's window is too slow to open for each test."""
    axe, found = fetch_axe(tmp_path_factory.mktemp("axe")), {}
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-software-rasterizer", "--disable-smooth-scrolling"]
        browser = playwright.chromium.launch(executable_path=BROWSER, args=flags)
        for owner, key in KEYS.items():
            context = browser.new_context(
                http_credentials={"username": "anyone", "password": key},
                permissions=["clipboard-read", "clipboard-write"],
                locale="en-US",
                viewport={"width": 390, "height": 700},
            )
            found[owner] = user = Visitor(context, f"{site.url}/maintopt/", axe)
            user.by_keyboard = owner == "south"
            user.audits("This service needs a key")
            user.follow("Sign in")
            user.sees(f"Recent jobs of {owner}")
        yield found


@pytest.fixture(params=["mouse", pytest.param("keyboard", marks=pytest.mark.long)])
def user(request, visitors):
    """At the first page. The others use the same device."""
    for each in visitors.values():
        each.by_keyboard = request.param == "keyboard"
    visitors["north"].page.goto(visitors["north"].home)
    yield visitors["north"]
    faults = [each.faults.pop() for each in visitors.values() for _ in list(each.faults)]
    assert faults == []


def job_of(site, visitor):
    return site.job({"id": visitor.job_id})


def scenario_of(site, visitor):
    return site.client.get(job_of(site, visitor)["links"]["scenario"]).json()


def work_orders():
    """Eight mixers whose lives are Weibull(3, 400 days). PM03 is a routine check."""
    random, lines = np.random.default_rng(1), ["Order,Equipment,Order type,Start,End"]
    for mixer in range(8):
        day = date(2016, 1, 4) + timedelta(20 * mixer)
        while day < date(2025, 12, 1):
            lines.append(f"{7000 + len(lines)},MX-{mixer},PM01,{day} 06:00,{day} 18:00")
            check = day + timedelta(9)
            lines.append(f"{7000 + len(lines)},MX-{mixer},PM03,{check} 08:00,{check} 09:00")
            day += timedelta(max(10, round(400 * random.weibull(3))))
    return "\n".join(lines)


def test_from_work_orders_to_a_replacement_age(site, user, tmp_path):
    (tmp_path / "orders.csv").write_text(work_orders())
    user.audits("What do you want to know?")
    user.follow("Upload failure records")
    user.upload(tmp_path / "orders.csv")
    user.audits("A question about your file")
    user.tick("PM01")
    user.press("Continue")
    user.sees("Statuses that mean failed: PM01")
    user.tick("It has no bearing on the asset's life")
    user.press("Continue")
    user.sees("When does the log end?")
    user.type("Records are complete until", "2025-12-31")
    user.press("Continue")
    user.audits("Ready: ")
    user.press("Fit the life")
    user.audits("Use this model")
    fit = job_of(site, user)["result"]["fits"][0]
    assert fit["mean_life"] == pytest.approx(357, rel=0.1)
    user.follow("Find the replacement age")
    user.type("Planned replacement", "1000")
    user.type("Replacement after failure", "6000")
    user.sees("Estimated time")
    user.press("Run")
    user.sees("Replace it at age")
    costs = {"preventive_cost": 1000, "corrective_cost": 6000}
    age = succeeded(site, BELT | costs | {"lifetime": fit["distribution"]})["result"]["age"]
    user.sees(f"Replace it at age {age:.4g} days")
    user.choose("What if this cost is off by half?", "Replacement after failure")
    user.press("Find out")
    user.audits("Cases for Excel")
    assert len(user.download("Cases as CSV", tmp_path).read_text().splitlines()) == 1 + 3


def test_from_a_pump_station_to_todays_decision(site, user):
    user.follow("What do I replace after an inspection?")
    user.type("How many", "6")
    user.type("Units that must work", "5")
    user.choose("How it wears", "In whole levels, at a steady rate")
    user.type("Levels gained", "0,1")
    user.type("Fails at level", "5")
    user.audits("462 combinations of wear")
    user.press("Run")
    user.sees("What next")
    assert scenario_of(site, user)["components"][0]["degradation"]["rate"] == 0.1
    decisions = job_of(site, user)["links"]["decisions"]
    user.follow("Enter today's readings")
    user.paste("pump 1", "0\t4\r\n1\t2\r\n")
    expect(user.page.get_by_role("alert")).to_contain_text("Paste one row or one column")
    user.paste("pump 1", "0\r\n4\r\n1\r\nfailed\r\n")
    user.press("Fill the empty ones as new")
    user.press("See what to replace")
    user.audits("Replace pump 2 and pump 4 now")
    answer = site.client.post(decisions, json={"readings": [{"pump": [0, 4, 1, 5, 0, 0]}]})
    (decision,) = answer.json()["decisions"]
    assert decision["replace"]["pump"] == [False, True, False, True, False, False]
    user.sees(f"That costs EUR {decision['cost_now']:,.0f}")
    user.type("pump 2", "0")
    expect(user.page.locator("#decision")).to_have_count(0)


def test_from_a_history_and_a_register_to_a_work_list(site, user, tmp_path):
    user.follow("Upload failure records")
    user.upload(ROOT / "examples" / "synthetic_substation_history.csv")
    user.type("Records are complete until", "2026-12-31")
    user.press("Continue")
    user.choose("Class", "Class")
    user.press("Fit the life")
    user.sees("Each class takes its model from this fit")
    user.follow("Upload your asset register")
    user.type("Time ahead", "10")
    user.type("Budget for each period", "900 000")
    user.upload(register := ROOT / "examples" / "synthetic_substation_register.csv")
    user.audits("Ready: ")
    user.press("Make the plan")
    user.audits("Work list for Excel")
    scenario = scenario_of(site, user)
    assert (scenario["horizon"], scenario["budget"]) == (10, 900_000)
    header, *rows = load_workbook(user.download("Work list for Excel", tmp_path)).active.values
    assets = [line.partition(",")[0] for line in register.read_text().splitlines()[1:]]
    assert sorted(row[header.index("id")] for row in rows) == sorted(assets)
    assert rows[0][header.index("planned_at")] == 0


@pytest.mark.parametrize("user", ["mouse"], indirect=True)
def test_a_column_pasted_in_a_plant_goes_down_its_systems(site, user):
    job = succeeded(site, EXAMPLES["two_stations"] | {"compare": []})
    user.page.goto(f"{user.home}ui/jobs/{job['id']}/readings")
    user.page.evaluate("navigator.clipboard.writeText('3\\n4')")
    user.page.get_by_label("pump 2").first.press("Control+V")
    user.press("Fill the empty ones as new")
    for box, text in zip(user.page.get_by_role("textbox").all(), "0304", strict=True):
        expect(box).to_have_value(text, timeout=PATIENCE * 1000)


def test_a_mistake_in_a_form_and_its_repair(site, user, tmp_path):
    user.follow("What do I replace after an inspection?")
    user.type("Cost of a visit", "4k")
    user.paste("Cost of a visit", "500\r\n800\r\n")
    expect(user.page.get_by_role("alert")).to_contain_text("this box takes one cell")
    user.unfold("Paste components from a spreadsheet")
    headings = "Name\tPlanned replacement\tReplacement after failure\tMean time in each grade"
    user.paste("Rows, with a line of headings", f"{headings}\nspare\t-700\t2000\t30; 10\n")
    user.press("Add these to the rows")
    user.press("Run")
    user.audits("2 things need your attention")
    expect(user.field("Cost of a visit")).to_have_value("4k")
    expect(user.field("Planned replacement")).to_have_accessible_description(
        "This must be at least 0. Money to replace one unit that still works."
    )
    user.type("Cost of a visit", "4 000")
    user.type("Planned replacement", "700")
    user.press("Check")
    user.sees("ready to run")
    file = user.download("Save as JSON", tmp_path)
    user.follow("Questions")
    user.follow("At what age do I replace a part?")
    user.unfold("Start from an example")
    user.upload(file)
    user.sees("Component “spare”")
    user.press("Run")
    user.sees("What next")
    wear = {"type": "grades", "mean_times": [30, 10]}
    spare = {"name": "spare", "preventive_cost": 700, "corrective_cost": 2000, "degradation": wear}
    meant = EXAMPLES["graded_pumps"]
    meant = catalog.parse(meant | {"components": [*meant["components"], spare]})
    assert catalog.parse(scenario_of(site, user)) == meant
    assert catalog.parse(json.loads(file.read_text())) == meant


def test_a_job_is_cancelled_changed_and_run_again(site, user):
    user.follow("My costs are guesses")
    user.type("Or multiply by", "; ".join(map(str, range(1, 3001))))
    user.press("Run")
    user.sees("Working on it")
    user.page.wait_for_selector("progress:not([value='0.0'])")
    user.press("Cancel the job")
    user.audits("This job was cancelled")
    assert job_of(site, user)["status"] == "cancelled"
    user.follow("Change and run again")
    user.type("Or multiply by", "1; 2")
    user.audits("These are the inputs of your earlier job")
    user.press("Run")
    user.sees("What next")
    assert job_of(site, user)["result"]["case_count"] == 3 * 2


def test_two_owners_cannot_see_each_others_jobs(site, user, visitors):
    north, south = user, visitors["south"]
    north.follow("At what age do I replace a part?")
    north.type("Name", "North's belt")
    north.press("Run")
    north.sees("What next")
    address = north.page.url
    north.follow("Jobs")
    north.audits("North's belt")
    south.follow("Jobs")
    south.sees("There are none")
    assert south.page.goto(address).status == 404
    south.audits("Not found")
    # Chromium logs the status of that page.
    assert "404" in south.faults.pop()
    for route in ("change", "readings", "use", "cancel", "delete", "what-if"):
        method = "GET" if route in ("change", "readings", "use") else "POST"
        for auth, status in [(("", KEYS["south"]), 404), (("", "wrong"), 401)]:
            assert (
                site.client.request(method, f"{address}/{route}", auth=auth).status_code == status
            )
    north.follow("North's belt")
    north.by_keyboard = True
    north.unfold("Delete this job")
    north.press("Delete for good")
    expect(north.page.get_by_role("heading", name="Jobs")).to_be_visible()
    assert site.client.get(address).status_code == 404
