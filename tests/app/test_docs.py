"""The commands and code of the pages on the API, the command line and integration, as written."""

import json
import os
import re
import shlex
import shutil
import subprocess

import pytest

from tests.reference import scenario_named
from tests.service import MAINTOPT, ROOT, service  # noqa: F401

pytestmark = pytest.mark.service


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


def test_the_command_line_page(service, folder):  # noqa: F811
    first, files, remote = blocks("cli.md", "sh", service.url)
    assert [shell(first)] == blocks("cli.md", "text", service.url)
    assert '"type": "weibull"' in shell(files)
    assert (folder / "pumps.html").exists() and (folder / "pumps.csv").exists()
    assert f"Job: {service.url}/v1/jobs/" in shell(remote)


def test_the_integration_page(service, folder, capsys):  # noqa: F811
    client, use = blocks("integration.md", "python", service.url)
    source = (ROOT / "examples" / "client.py").read_text()
    assert client[client.index("class ") :] in source
    names = {}
    exec(client + use, names)
    names["client"].http.close()
    assert use.endswith(f"# {capsys.readouterr().out}")
