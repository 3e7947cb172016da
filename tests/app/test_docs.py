"""The manual's commands and code, as written, and every file in examples/."""

import json
import os
import re
import shlex
import shutil
import subprocess

import pytest
from click.testing import CliRunner

from app.cli import main
from engine.jobs import catalog
from tests.app.test_recipes import RECIPES
from tests.reference import scenario_named
from tests.service import MAINTOPT, ROOT, service  # noqa: F401

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# The others are solved by the tests of the recipes and of /openapi.json.
_NAMED = [each.source for kind in catalog.kinds().values() for each in kind.examples.values()]
OTHER_EXAMPLES = [
    file
    for file in sorted(ROOT.glob("examples/*.json"))
    if f"examples/{file.name}" not in RECIPES and file.name not in _NAMED
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "*")
    return tmp_path


def blocks(page, language, url):
    text = (ROOT / "docs" / page).read_text().replace("http://127.0.0.1:8000", url)
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def shell(script, **variables):
    preamble = f'set -e; maintopt() {{ {shlex.join(MAINTOPT)} "$@"; }}\n'
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    return subprocess.check_output(["sh", "-c", preamble + script], env=environment, text=True)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_api_page(service, folder):  # noqa: F811
    post, table, decide, fit = blocks("api.md", "sh", service.url)
    decisions, problem = map(json.loads, blocks("api.md", "json", service.url))
    job = service.wait(json.loads(shell(post)))
    shell(table, ID=job["id"])
    assert len((folder / "policy.csv").read_text().splitlines()) == 1 + 21
    (shown,) = decisions["decisions"]
    shown["cost_of_waiting"] = pytest.approx(shown["cost_of_waiting"], rel=1e-4)
    assert json.loads(shell(decide, ID=job["id"])) == decisions
    assert service.wait(json.loads(shell(fit)))["result"]["fits"]
    faulty = scenario_named("chapter 5, base")
    faulty["components"][0]["corrective_cost"] = -1
    assert service.client.post("/v1/jobs", json=faulty).json() == problem


@pytest.mark.slow
def test_the_command_line_page(service, folder):  # noqa: F811
    first, files, remote = blocks("cli.md", "sh", service.url)
    assert [shell(first)] == blocks("cli.md", "text", service.url)
    assert '"type": "weibull"' in shell(files)
    assert (folder / "pumps.html").exists() and (folder / "pumps.csv").exists()
    assert f"Job: {service.url}/v1/jobs/" in shell(remote)


def test_the_integration_page(service, folder, capsys, monkeypatch):  # noqa: F811
    (use,) = blocks("integration.md", "python", service.url)
    monkeypatch.syspath_prepend(ROOT / "examples")
    names = {}
    exec(use, names)
    names["client"].http.close()
    assert use.endswith(f"# {capsys.readouterr().out}")


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_readme(service, folder):  # noqa: F811
    _, post, solve = blocks("../README.md", "sh", service.url)
    job = service.wait(json.loads(shell(post)))
    (shown,) = blocks("../README.md", "jsonc", service.url)
    shown = json.loads(shown.replace(", …", ""))
    assert job["status"] == shown["status"]
    assert set(job["links"]) >= set(shown["links"])
    assert {name: round(job["result"][name], 5) for name in shown["result"]} == shown["result"]
    assert "3.42455" in shell(solve)
    assert (folder / "pumps.html").exists()


@pytest.mark.long
@pytest.mark.parametrize("file", OTHER_EXAMPLES, ids=lambda file: file.name)
def test_every_example_scenario_solves(service, file):  # noqa: F811
    job = service.wait(service.client.post("/v1/jobs", content=file.read_bytes()).json())
    assert job["status"] == "succeeded", job["error"]
    assert not job["result"].get("failed_count")


def test_every_example_table_fits(folder):
    commands = {
        "synthetic_pump_lives.csv": "lifetime --observed-until 2025-12-31",
        "synthetic_liner_wear.csv": "degradation",
        "synthetic_substation_history.csv": "lifetime --observed-until 2026-12-31",
    }
    for file in set(ROOT.glob("examples/*.csv")) - set(ROOT.glob("examples/*_register.csv")):
        fitted = shell(f"maintopt fit {commands.pop(file.name)} --json examples/{file.name}")
        assert json.loads(fitted)["fits"]
    assert not commands


def test_the_recipes_for_files(folder):
    page = (ROOT / "docs" / "records.md").read_text()
    recipes = re.findall(r"```text\n(.*?)```\s*```sh\nmaintopt (.*?)```", page, re.DOTALL)
    assert len(recipes) == page.count("```text")
    for table, commands in recipes:
        for command in commands.split("\nmaintopt "):
            arguments = shlex.split(command)
            (folder / arguments[2]).write_text(table)
            run = CliRunner().invoke(main, [*arguments, "--json"])
            assert run.exit_code == 0, (command, run.output)
            assert json.loads(run.stdout)["fits"]


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_question_on_the_page_of_files(service, folder):  # noqa: F811
    (question,) = map(json.loads, blocks("records.md", "json", service.url))
    assert json.loads(shell(blocks("records.md", "sh", service.url)[-1]))["questions"] == [question]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_page_of_registers(service, folder):  # noqa: F811
    post, *recipes = blocks("registers.md", "sh", service.url)
    history = (ROOT / "examples" / "synthetic_substation_history.csv").read_bytes()
    query = {"group": "Class", "observed_until": "2026-12-31", "families": "weibull"}
    fit = service.client.post("/v1/fits/lifetime", content=history, params=query).json()
    job = json.loads(shell(post, FIT=service.wait(fit)["id"]))
    assert service.wait(job)["result"]["asset_count"] == 120
    for table, command in zip(blocks("registers.md", "text", ""), recipes, strict=True):
        _, *arguments = shlex.split(command.replace("\\\n", ""))
        (folder / arguments[1]).write_text(table)
        run = CliRunner().invoke(main, [*arguments, "--json"])
        assert json.loads(run.stdout)["periods"][0]["preventive_count"], run.output


def test_the_python_page(folder, capsys):
    (code,) = blocks("python.md", "python", "")
    exec(code, {})
    assert [capsys.readouterr().out] == blocks("python.md", "text", "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_index_lists_every_page_once():
    linked = re.findall(r"\]\((.*?\.md)\)", (ROOT / "docs" / "README.md").read_text())
    assert sorted(linked) == sorted(page.name for page in PAGES if page.name != "README.md")
