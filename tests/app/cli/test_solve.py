import errno
import json
import re
from pathlib import Path
from unittest.mock import patch

import openpyxl
import pytest

from engine.core.figures import figure
from engine.jobs import catalog
from tests.app.api.helpers import BELT, LIFETIMES, READINGS, STUDY
from tests.reference import scenario_named

PUMPS = scenario_named("chapter 5, base")
BOGIE = scenario_named("bogie at 40")


@pytest.fixture(params=["here", "on a service"])
def where(request):
    return [] if request.param == "here" else ["--url", request.getfixturevalue("service").url]


def test_json_is_the_result_object_alone(maintopt, where):
    run = maintopt("solve", PUMPS, "--json", *where)
    assert (run.exit_code, run.stderr) == (0, "")
    assert json.loads(run.stdout)["cost_rate"] == pytest.approx(3.42455, rel=1e-5)


def test_the_summary_gives_the_cost_and_a_small_policy(maintopt, where):
    run = maintopt("solve", PUMPS, *where)
    assert re.search(r"Cost rate +3\.42455 per time unit", run.stdout)
    assert re.findall(r"^ 0 .*|^\[3\] \[3\]", run.stdout, re.MULTILINE) == [" 0  [4]", "[3] [3]"]


@pytest.mark.parametrize(("scenario", "rows"), [(PUMPS, 21), (STUDY, 6)], ids=["policy", "cases"])
def test_the_report_and_the_table_are_written_beside_clean_json(maintopt, where, scenario, rows):
    run = maintopt("solve", scenario, "--json", "--report", "r.html", "--csv", "t.csv", *where)
    assert json.loads(run.stdout)["kind"] == scenario["kind"]
    assert b"<svg" in Path("r.html").read_bytes()
    assert len(Path("t.csv").read_bytes().splitlines()) == 1 + rows


@pytest.mark.parametrize(("scenario", "rows"), [(PUMPS, 21), (STUDY, 6)], ids=["policy", "cases"])
def test_the_table_is_written_as_a_workbook(maintopt, where, scenario, rows):
    assert maintopt("solve", scenario, "--xlsx", "t.xlsx", *where).exit_code == 0
    _, *lines = openpyxl.load_workbook("t.xlsx").active.values
    assert len(lines) == rows and lines[0][0] == 0


def test_a_table_too_long_for_a_workbook_still_gives_its_csv(maintopt, monkeypatch):
    monkeypatch.setattr("app.formats.xlsx_output.MAX_SHEET_ROWS", 20)
    run = maintopt("solve", PUMPS, "--xlsx", "t.xlsx", "--csv", "t.csv")
    assert run.exit_code == 2 and "has 21 rows, and a workbook takes 20" in run.stderr
    assert Path("t.csv").exists() and not Path("t.xlsx").exists()


@pytest.mark.parametrize("kind", catalog.KIND_NAMES)
@pytest.mark.slow
def test_every_example_has_a_summary_with_its_main_figure(maintopt, kind):
    for example in catalog.get(kind).examples.values():
        output = catalog.solve(catalog.parse(example.scenario))
        with patch.object(catalog, "solve", return_value=output):
            result, run = output.result, maintopt("solve", example.scenario)
        if hasattr(result, "fits"):
            assert f"{result.fits[0].aic:,.2f}" in run.stdout
        elif hasattr(result, "present_cost"):
            assert figure(result.present_cost) in run.stdout
        else:
            rate = (result.cheapest.result if kind == "sweep" else result).cost_rate
            rate = getattr(result, "policy_cost_rate", None) or rate
            # A figure with its unit has four digits, and a bare one six.
            unit = f"a {result.time_unit}" if result.time_unit else "per time unit"
            shown = re.search(rf"([\d,.e+-]+) {unit}", run.stdout)[1]
            assert shown == figure(rate, 4 if result.time_unit else 6)


def test_never_and_warnings_are_said_in_words(maintopt):
    run = maintopt("solve", BELT | {"lifetime": {"type": "exponential", "mean": 10}})
    assert "never: run to failure" in run.stdout and "Warning: " in run.stdout


def test_names_stay_text(maintopt):
    names = ["<script>", "=1+1", "$x^$", "Ü", "泵", "[bold]a[/red]", ":smile:"]
    components = [BOGIE["components"][0] | {"name": name} for name in [*names, "\x1b[2J\r\u202e"]]
    run = maintopt("solve", BOGIE | {"name": "\x1b]0;x\x07\x9b", "components": components})
    assert all(f"\n{name} " in run.stdout for name in names)
    assert r"\x1b[2J\r\u202e" in run.stdout and r"\x1b]0;x\x07\x9b" in run.stdout
    assert run.stdout.replace("\n", "").isprintable()


def test_a_scenario_can_come_from_standard_input_in_utf_16(maintopt):
    run = maintopt("solve", "-", "--json", input=json.dumps(BELT).encode("utf-16"))
    assert run.stdout == maintopt("solve", BELT, "--json").stdout != ""


def test_bad_input_exits_2_and_names_each_field(maintopt, where):
    run = maintopt("solve", BELT | {"preventive_cost": -1, "agee\x1b": 1}, "--json", *where)
    assert (run.exit_code, run.stdout) == (2, "")
    assert "  /preventive_cost: must be at least 0\n" in run.stderr
    assert "  /agee\\x1b: is not a known field: did you mean 'age'?\n" in run.stderr


def test_a_solve_that_fails_exits_1(maintopt, where):
    run = maintopt("solve", BOGIE | {"down_duration": 10, "min_availability": 0.999}, *where)
    assert (run.exit_code, run.stdout) == (1, "")
    assert "availability" in run.stderr


@pytest.mark.parametrize(("costs", "code"), [([-1, 50], 0), ([-1, -2], 1)])
def test_a_sweep_exits_1_only_if_every_case_fails(maintopt, costs, code):
    factor = {"name": "cost", "paths": ["/preventive_cost"], "values": costs}
    run = maintopt("solve", STUDY | {"factors": [factor]})
    assert run.exit_code == code and "/base/preventive_cost" in run.stdout


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["none.json"], "does not exist"),
        (["."], "directory"),
        (["-"], "empty"),
        ([BELT, "--report", "none/r.html"], "Cannot write"),
        ([BELT, "--report", "scenario.json/r.html"], "Not a directory"),
        ([BELT, "--report", "r" * 300], "too long"),
        ([BELT, "--report", "-"], "name a file"),
        ([BELT, "--report", "scenario.json"], "named twice"),
        ([BELT, "--csv", "t.csv"], "no table"),
        ([BELT, "--xlsx", "t.xlsx"], "leave --xlsx out"),
        ([BELT, "--url", "ftp://127.0.0.1"], "--url"),
        ([BELT, "--url", "http://[oops"], "--url"),
        ([BELT, "--url", ""], "--url"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_exits_2_before_anything_is_solved(maintopt, arguments, hint):
    run = maintopt("solve", *arguments)
    assert (run.exit_code, run.stdout) == (2, "")
    assert hint in run.stderr


def test_the_memory_limit_holds_here_too(maintopt):
    run = maintopt("solve", scenario_named("9 different"), MAINTOPT_JOB_MEMORY_MB="310")
    assert run.exit_code == 2 and "10,077,696 states" in run.stderr


def test_a_table_that_breaks_off_leaves_no_file(maintopt, monkeypatch):
    def breaking(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("engine.jobs.replacement.policy.ReplacementPolicy.flat_rows", breaking)
    run = maintopt("solve", PUMPS, "--csv", "t.csv")
    assert run.exit_code == 1 and "No space left" in run.stderr
    assert not Path("t.csv").exists()


def test_a_fit_shows_its_columns_and_a_model_to_paste(maintopt, where):
    Path("fans.csv").write_bytes(LIFETIMES)
    run = maintopt("fit", "lifetime", "fans.csv", "--families", "exponential", *where)
    assert re.search(r"time +hours\nfailed +status", run.stdout)
    pasted = json.loads(re.search(r"^\{.*", run.stdout, re.MULTILINE)[0])
    assert pasted == {"type": "exponential", "mean": pytest.approx(2965 / 5)}


def test_a_fit_takes_the_file_routes_parameters_as_options(maintopt, where):
    Path("wear.csv").write_bytes(READINGS.replace(b"unit,time,level", b"p,q,r"))
    options = ["--unit", "p", "--time", "q", "--level", "r", "--initial", "0", "--json"]
    options += ["--families", "wiener", "--families", "gamma_process", "--report", "r.html"]
    result = json.loads(maintopt("fit", "degradation", "wear.csv", *options, *where).stdout)
    assert (result["units"], len(result["fits"])) == (3, 2)
    assert b"<svg" in Path("r.html").read_bytes()


def test_an_ambiguous_file_names_the_flag_that_settles_it(maintopt, where):
    Path("fans.csv").write_text(
        "installed,removed,status\n01/02/2020,03/04/2021,F\n05/06/2020,07/08/2022,F\n"
        "01/01/2020,02/03/2023,S\n"
    )
    run = maintopt("fit", "lifetime", "fans.csv", *where)
    assert run.exit_code == 2 and "--date-order=dmy" in run.stderr
    assert maintopt("fit", "lifetime", "fans.csv", "--date-order=dmy", *where).exit_code == 0


def test_a_warning_names_its_remedy_as_a_flag(maintopt, where):
    rows = "".join(f"{100 + n},1,acid\n{900 + n},1,water\n" for n in range(30))
    Path("fans.csv").write_text(f"hours,failed,Class\n{rows}")
    assert "--group='Class'" in maintopt("fit", "lifetime", "fans.csv", *where).stdout


@pytest.mark.parametrize("switch", [["--skip-incomplete"], ["--skip-incomplete", "true"]])
def test_a_switch_is_true_alone_or_as_a_refusal_spells_it(maintopt, where, switch):
    Path("fans.csv").write_text("hours,failed,site\n10,1,a\n,1,a\n30,1,b\n50,0,b\n70,1,c\n")
    assert "--skip-incomplete=true" in maintopt("fit", "lifetime", "fans.csv", *where).stderr
    options = ["--where", "site=a", "--where", "site=b", "--json", *where]
    result = json.loads(maintopt("fit", "lifetime", *switch, "fans.csv", *options).stdout)
    assert (result["failures"], result["censored"]) == (2, 1)


def test_a_bad_option_is_named_as_a_flag(maintopt):
    run = maintopt("fit", "lifetime", "-", "--time-unit", "fortnights")
    assert run.exit_code == 2 and "--time-unit: must be 'hours'" in run.stderr


def test_a_family_outside_the_default_is_fitted_when_named_and_can_be_swept(maintopt, where):
    Path("fans.csv").write_bytes(LIFETIMES)
    run = maintopt("fit", "lifetime", "fans.csv", "--families", "gompertz,loglogistic", *where)
    assert re.search(r"gompertz .* shape", run.stdout) and "loglogistic" in run.stdout
    pasted = json.loads(re.search(r"^\{.*", run.stdout, re.MULTILINE)[0])
    shapes = {"name": "shape", "paths": ["/lifetime/shape"], "values": [1e-9, 1e-3]}
    study = {"kind": "sweep", "base": BELT | {"lifetime": pasted}, "factors": [shapes]}
    run = maintopt("solve", study, "--report", "r.html", *where)
    assert run.exit_code == 0 and "Gompertz" in Path("r.html").read_text()
