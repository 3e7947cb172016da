import io

import openpyxl
import pytest

from app.api.routes.results import MAX_POLICY_PAGE_CELLS
from app.reports.shared.page import CONTENT_SECURITY_POLICY
from tests.app.api.helpers import BELT, STUDY, all_items, csv_table, pointers, problem, succeeded
from tests.reference import scenario_named

pytestmark = pytest.mark.service

NAMES = ["<script>", "=1+1", "$x^$", "Ü", "泵"]


def test_policy_pages_list_each_state_once(service, pumps):
    rows = all_items(service.client, pumps["links"]["policy"], limit=7)
    levels = sorted(row["levels"]["pump"] for row in rows)
    assert levels == [[a, b] for a in range(6) for b in range(a, 6)]
    assert {"levels": {"pump": [0, 4]}, "replace": {"pump": [False, True]}} in rows
    assert rows == all_items(service.client, pumps["links"]["policy"])


def test_the_csv_is_the_whole_table_whatever_the_limit(service):
    job = succeeded(service, scenario_named("17-of-20"))
    answer = service.client.get(job["links"]["policy"], params={"format": "csv", "limit": 1})
    assert answer.headers["content-disposition"] == f'attachment; filename="policy-{job["id"]}.csv"'
    _, *lines = answer.text.splitlines()
    assert len(set(lines)) == len(lines) == job["result"]["solver"]["states"]


def test_a_page_of_very_wide_rows_is_cut_short_and_leads_on(service):
    scenario = scenario_named("chapter 5, base") | {"min_working": 150}
    scenario["components"][0] |= {"count": 150, "failure_level": 2}
    path = succeeded(service, scenario)["links"]["policy"]
    page = service.client.get(path, params={"limit": 10_000}).json()
    assert len(page["items"]) == MAX_POLICY_PAGE_CELLS // 300
    rest = all_items(service.client, path, limit=10_000, cursor=page["next_cursor"])
    assert len({tuple(row["levels"]["pump"]) for row in page["items"] + rest}) == 151 * 152 / 2


def test_the_csv_holds_what_the_pages_hold(service, pumps):
    _, *lines = csv_table(service.client, pumps["links"]["policy"])
    rows = all_items(service.client, pumps["links"]["policy"])
    flags = {"true": True, "false": False}
    assert [[flags[cell] if cell in flags else int(cell) for cell in line] for line in lines] == [
        row["levels"]["pump"] + row["replace"]["pump"] for row in rows
    ]


def test_a_programs_policy_rows_are_its_components(service, bogie):
    rows = all_items(service.client, bogie["links"]["policy"], limit=2)
    assert rows == bogie["result"]["components"]


def test_names_stay_text_in_csv_and_reports(service):
    scenario = scenario_named("bogie at 40")
    scenario["components"] = [scenario["components"][0] | {"name": name} for name in NAMES]
    job = succeeded(service, scenario | {"name": "<script>\r\nX-Evil: 1"})
    header, *lines = csv_table(service.client, job["links"]["policy"])
    names = [line[header.index("name")] for line in lines]
    assert names == ["<script>", "'=1+1", "$x^$", "Ü", "泵"]
    report = service.client.get(job["links"]["report"])
    assert "<script" not in report.text and "&lt;script&gt;" in report.text and "泵" in report.text
    assert "x-evil" not in report.headers


@pytest.mark.parametrize("query", ["cursor=21", "cursor=-1", "cursor=x", "format=xml", "limit=0"])
def test_a_bad_table_query_is_422(service, pumps, query):
    answer = service.client.get(f"{pumps['links']['policy']}?{query}")
    assert problem(answer, 422)["errors"][0]["parameter"] == query.split("=")[0]


def test_decisions_keep_the_order_of_the_readings_and_renew_the_job(service, pumps):
    readings = [{"pump": levels} for levels in ([4, 0], [0, 4], [1, 1], [3, 99])]
    answer = service.client.post(pumps["links"]["decisions"], json={"readings": readings})
    assert [(d["replace"]["pump"], d["cost_now"]) for d in answer.json()["decisions"]] == [
        ([True, False], 9),
        ([False, True], 9),
        ([False, False], 0),
        ([True, True], 20),
    ]
    assert service.job(pumps)["expires_at"] > pumps["expires_at"]


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({"readings": [{"pump": [0, 0]}, {"pump": [1]}]}, "/readings/1/pump"),
        ({"readings": [{"pump": [0, True]}]}, "/readings/0/pump/1"),
        ({"readings": [{"pump": [0, -1]}]}, "/readings/0/pump/1"),
        ({"readings": [{"pumps": [0, 0]}]}, "/readings/0/pumps"),
        ({"reading": []}, "/reading"),
        ([], ""),
    ],
)
def test_a_bad_reading_is_pointed_at(service, pumps, body, pointer):
    assert pointer in pointers(service.client.post(pumps["links"]["decisions"], json=body))


def test_cases_come_as_pages_and_equal_the_scenario_solved_alone(service, study):
    cases = all_items(service.client, study["links"]["cases"], limit=4)
    assert [(case["index"], *case["levels"].values()) for case in cases] == [
        (0, 50, 1),
        (1, 50, 2),
        (2, 100, 1),
        (3, 100, 2),
        (4, 150, 1),
        (5, 150, 2),
    ]
    assert cases[2]["result"] == succeeded(service, BELT)["result"]


def test_cases_come_as_csv_with_every_digit(service, study):
    header, *lines = csv_table(service.client, study["links"]["cases"])
    assert header == ["index", "'=1+1", "泵", "status", "/cost_rate", "error"]
    cases = all_items(service.client, study["links"]["cases"])
    assert [float(line[4]) for line in lines] == [case["result"]["cost_rate"] for case in cases]


def test_a_workbook_holds_what_the_pages_hold(service, pumps, study):
    def workbook(job, table):
        answer = service.client.get(job["links"][table], params={"format": "xlsx", "limit": 1})
        assert answer.headers["content-disposition"].endswith(f'"{table}-{job["id"]}.xlsx"')
        header, *lines = openpyxl.load_workbook(io.BytesIO(answer.content))[table].values
        return header, lines, all_items(service.client, job["links"][table])

    _, lines, rows = workbook(pumps, "policy")
    assert lines == [(*row["levels"]["pump"], *row["replace"]["pump"]) for row in rows]
    header, lines, cases = workbook(study, "cases")
    assert header == ("index", "=1+1", "泵", "status", "/cost_rate", "error")
    assert [line[4] for line in lines] == [case["result"]["cost_rate"] for case in cases]


def test_the_cases_of_an_unfinished_sweep_show_their_status(idle):
    path = idle.submit(STUDY)["links"]["cases"]
    assert [case["status"] for case in all_items(idle.client, path)] == ["queued"] * 6
    assert [line[3] for line in csv_table(idle.client, path)[1:]] == ["queued"] * 6


@pytest.mark.parametrize("solved", ["pumps", "study"])
def test_a_report_is_html_under_a_strict_policy(service, request, solved):
    answer = service.client.get(request.getfixturevalue(solved)["links"]["report"])
    assert answer.headers["content-type"] == "text/html; charset=utf-8"
    assert answer.headers["content-security-policy"] == CONTENT_SECURITY_POLICY
    assert answer.headers["x-content-type-options"] == "nosniff"
    assert "<svg" in answer.text


def test_a_job_without_a_result_or_of_another_kind_is_409(idle):
    pumps, belt = (idle.submit(s)["links"] for s in (scenario_named("chapter 5, base"), BELT))
    assert set(pumps) == {"self", "scenario", "report", "policy", "decisions"}
    assert set(belt) == {"self", "scenario", "report"}
    for method, path, cause in [
        ("GET", pumps["policy"], "no-result"),
        ("GET", pumps["report"], "no-result"),
        ("POST", pumps["decisions"], "no-result"),
        ("GET", pumps["self"] + "/cases", "wrong-kind"),
        ("GET", belt["self"] + "/policy", "wrong-kind"),
        ("POST", belt["self"] + "/decisions", "wrong-kind"),
    ]:
        assert problem(idle.client.request(method, path), 409)["type"].endswith(cause)
