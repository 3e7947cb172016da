"""The pages of a real service, with no browser."""

from urllib.parse import urlencode

import pytest

from app.web.questions import QUESTIONS
from engine.jobs import catalog
from tests.app.api.helpers import BELT, LIFETIMES, READINGS, succeeded
from tests.app.reports.pages import MARKUP, renamed
from tests.app.web.markup import Markup
from tests.app.web.test_forms import EXAMPLES, PUMPS


def get(service, path, status=200):
    answer = service.client.get(path, follow_redirects=True)
    assert answer.status_code == status, answer.text
    policy = answer.headers["content-security-policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy and "*" not in policy
    return Markup(answer.text)


def job_made(service, answer):
    assert answer.status_code == 303, answer.text
    job = service.wait({"id": answer.headers["location"].rpartition("/")[2]})
    assert job["status"] == "succeeded", job["error"]
    return job


def test_the_first_page_leads_to_every_form_and_upload(service):
    links = {link for link in get(service, "/").values("href") if "?kind=" in link}
    assert {f"/ui/new?kind={kind}" for kind in catalog.KIND_NAMES} <= links
    assert {"/ui/upload?kind=lifetime", "/ui/upload?kind=degradation"} <= links
    for link in links:
        assert get(service, link).fields


def test_what_is_not_there_is_said_on_a_page(service):
    assert "first page" in get(service, "/ui/new?kind=nothing", 422).text
    job = f"/ui/jobs/{succeeded(service, BELT)['id']}"
    for path, status in [
        ("/ui/jobs/0", 404),
        ("/ui/upload?kind=nothing", 404),
        ("/ui/jobs?cursor=x", 422),
        (f"{job}/readings", 409),
        (f"{job}/use?model=0", 404),
    ]:
        assert "problem" in get(service, path, status).values("id")


def test_another_site_cannot_post(service):
    job = succeeded(service, BELT)
    for path in ("new?kind=age_replacement", "upload?kind=lifetime", f"jobs/{job['id']}/delete"):
        for header in ({"Origin": "http://other.test"}, {"Origin": "null"}):
            assert service.client.post(f"/ui/{path}", headers=header).status_code == 403
    assert service.client.post(f"/ui/jobs/{job['id']}/delete").status_code == 303
    get(service, f"/ui/jobs/{job['id']}", 404)


def test_users_text_is_text_on_every_page(service):
    labels = {"name": MARKUP, "reference": MARKUP, "time_unit": "<img>", "currency": "<img>"}
    job = f"/ui/jobs/{succeeded(service, renamed(PUMPS, [MARKUP]) | labels)['id']}"
    pages = [get(service, path) for path in ("/ui/jobs", job, f"{job}/change", f"{job}/readings")]
    table = f"hours,status,<img src=x>\n1,<img>,{MARKUP.replace(chr(34), '')}\n2,<b>,x\n"
    pages.append(Markup(service.client.post("/ui/upload?kind=lifetime", content=table).text))
    for page in pages:
        assert "<img" in page.text and "img" not in dict(page.tags)


def test_a_cost_that_is_off_by_half_is_a_study_of_three_cases(service):
    job = succeeded(service, BELT)
    posted = {"cost": "Replacement after failure"}
    study = job_made(service, service.client.post(f"/ui/jobs/{job['id']}/what-if", data=posted))
    costs = [succeeded(service, BELT | {"corrective_cost": c})["result"] for c in (250, 500, 750)]
    means = [effect["mean"] for effect in study["result"]["effects"]]
    assert means == pytest.approx([each["cost_rate"] for each in costs])


def test_readings_get_the_decision_of_the_api_or_a_fault_at_their_unit(service):
    job = succeeded(service, EXAMPLES["graded_pumps"])

    def decided(*readings):
        typed = {f"u{at}": text for at, text in enumerate(readings)} | {"do": "decide"}
        return Markup(service.client.post(f"/ui/jobs/{job['id']}/readings", data=typed).text)

    asked = {"readings": [{"pump": ["good", "failed", "poor"]}]}
    (decision,) = service.client.post(job["links"]["decisions"], json=asked).json()["decisions"]
    assert decision["replace"] == {"pump": [False, True, True]} and decision["cost_now"] == 28000
    text = decided("Good", " failed", "poor").text
    assert "Replace pump 2 and pump 3 now That costs EUR 28,000" in text
    assert "Replace nothing now" in decided("good", "good", "fair").text
    assert "cheaper to leave for now: pump 3" in decided("good", "good", "failed").text
    page = decided("good", "", "bad")
    assert page.faulty == ["u1", "u2"] and "decision" not in page.values("id")


@pytest.mark.parametrize("kind, table", [("lifetime", LIFETIMES), ("degradation", READINGS)])
def test_every_model_of_a_fit_fills_a_form_with_all_its_digits(service, kind, table):
    job = job_made(service, service.client.post(f"/ui/upload?kind={kind}&do=run", content=table))
    links = [
        link for link in get(service, f"/ui/jobs/{job['id']}").values("href") if "/use" in link
    ]
    for at, fit in enumerate(job["result"]["fits"]):
        model = fit.get("distribution") or fit["degradation"]
        figures = [repr(value) for value in model.values() if isinstance(value, float) and value]
        uses = [link for link in links if f"model={at}&" in link]
        assert uses
        for link in uses:
            page = get(service, link)
            saved = service.client.post(page.values("action")[0], content=page.posting("download"))
            assert all(figure.removesuffix(".0") in saved.text for figure in figures)
            assert "cost" not in saved.text


@pytest.mark.parametrize("header, unit", [("Running hours", "hours"), ("Age (1000 hours)", "")])
def test_a_model_takes_its_unit_of_time_from_the_column_of_ages(service, header, unit):
    table = f"{header},status\n" + "".join(f"{n}00,failed\n" for n in range(3, 12))
    job = job_made(service, service.client.post("/ui/upload?kind=lifetime&do=run", content=table))
    query = urlencode({"model": 0, "to": "Use it in a system of units"})
    page = get(service, f"/ui/jobs/{job['id']}/use?{query}")
    assert page.fields["f.time_unit"] == unit
    assert "your costs and the time between inspections" in page.text
    assert f"unit of time is that of your column “{header}”" in page.text


def test_a_failed_job_says_why_in_the_words_of_the_form(service):
    readings = [{"unit": "a", "time": t, "level": x} for t, x in enumerate([0, 2, 1, 4, 5, 7])]
    fit = {"kind": "degradation_fit", "families": ["gamma_process"], "readings": readings}
    page = get(service, f"/ui/jobs/{service.solve(fit)['id']}")
    assert "no answer “Measured wear (gamma process)” cannot be fitted" in page.text


def test_an_answer_that_is_not_sent_yet_outlasts_a_change_of_settings(service):
    table = "Unit,Age,Grade\nA,0,good\nA,4,fair\nA,9,poor\nB,0,good\nB,5,good\nB,8,fair\n"

    def read(**fields):
        query = urlencode({"kind": "degradation", **fields})
        return Markup(service.client.post(f"/ui/upload?{query}", content=table).text)

    page = read(do="redraw", **{"1.grades": "good, fair, poor", "f.time_unit": "years"})
    assert "Ready: 6 readings" in read(do="answer", **page.fields).text


def test_a_file_is_not_fitted_while_a_question_is_open_and_an_answer_can_be_undone(service):
    def read(**fields):
        table = b"hours,status\n105,A\n230,A\n290,B\n340,C\n410,A\n"
        query = urlencode({"kind": "lifetime", **fields}, doseq=True)
        return Markup(service.client.post(f"/ui/upload?{query}", content=table).text)

    assert "A question about your file" in read(do="run").text
    assert "Choose an answer" in read(do="answer", choice=1).text
    page = read(do="answer", choice=1, **{"1.failed_value": ["", "A", "C"]})
    assert "Ready: 5 records" in page.text and page.fields["f.failed_value"] == "A,C"
    assert "A question" in read(do="forget failed_value", **page.fields).text


@pytest.mark.parametrize("kind", QUESTIONS["uploads"])
def test_every_column_of_the_sample_on_an_upload_page_is_understood(service, kind):
    table = "\n".join(map(",".join, QUESTIONS["uploads"][kind]["sample"]))
    page = Markup(service.client.post(f"/ui/upload?kind={kind}", content=table).text)
    assert page.values("class").count("role") == len(QUESTIONS["uploads"][kind]["sample"][0])


def test_a_plants_readings_get_the_decision_of_the_api(service):
    job = succeeded(service, EXAMPLES["two_stations"] | {"compare": []})
    for levels, verdict in [([0, 1, 4, 5], "of station 2 now"), ([0, 0, 1, 0], "visit anyway")]:
        asked = {"readings": [{"station": [{"pump": levels[:2]}, {"pump": levels[2:]}]}]}
        (decision,) = service.client.post(job["links"]["decisions"], json=asked).json()["decisions"]
        typed = {f"u{at}": level for at, level in enumerate(levels)} | {"do": "decide"}
        page = Markup(service.client.post(f"/ui/jobs/{job['id']}/readings", data=typed).text)
        marked = [name == "field due" for name in page.values("class") if name.startswith("field")]
        assert marked == [flag for each in decision["replace"]["station"] for flag in each["pump"]]
        assert verdict in page.text
