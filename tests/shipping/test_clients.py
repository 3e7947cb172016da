"""Clients generated from /openapi.json, used as they come: `make client-test`."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest

from tests.service import ROOT, service  # noqa: F401
from tests.shipping.helpers import run

EXAMPLES = ROOT / "examples"


@pytest.fixture
def folder(service, tmp_path, monkeypatch):  # noqa: F811
    shutil.copytree(Path(__file__).with_name("clients"), tmp_path, dirs_exist_ok=True)
    (tmp_path / "openapi.json").write_bytes(service.client.get("/openapi.json").content)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def expected(service):  # noqa: F811
    job = service.solve(json.loads((EXAMPLES / "two_pumps.json").read_bytes()))
    readings = {"readings": [{"pump": [4, 0]}]}
    return {
        "cost_rate": pytest.approx(3.42455, rel=1e-5),
        "rows": 21,
        "csv": service.client.get(job["links"]["policy"], params={"format": "csv"}).text,
        "decisions": service.client.post(job["links"]["decisions"], json=readings).json(),
    }


def test_python(service, folder, expected, monkeypatch):  # noqa: F811
    # In an environment of its own, as it needs another version of httpx.
    run(sys.executable, "-m", "venv", "generator")
    monkeypatch.setenv("PATH", str(folder / "generator" / "bin"), prepend=os.pathsep)
    run("pip", "install", "--quiet", "openapi-python-client==0.29.1")
    options = ["--path", "openapi.json", "--meta", "none", "--fail-on-warning"]
    run("openapi-python-client", "generate", *options)
    assert json.loads(run("python", "use.py", service.url, EXAMPLES)) == expected


def test_typescript(service, folder, expected):  # noqa: F811
    run("npm", "install", "--no-audit", "--no-fund", "--ignore-scripts")
    run("node_modules/.bin/openapi-typescript", "openapi.json", "-o", "maintopt.d.ts")
    lines = ['import type { components } from "./maintopt.js";']
    for file in EXAMPLES.glob("*.json"):
        typed = 'components["schemas"]["Scenario"]'
        lines.append(f"export const {file.stem}: {typed} = {file.read_text()};")
    (folder / "examples.ts").write_text("\n".join(lines))
    (folder / "address.ts").write_text(f'export const address = "{service.url}";')
    run("node_modules/.bin/tsc", "--strict", "--module", "nodenext", "--target", "es2022", "use.ts")
    assert json.loads(run("node", "use.js")) == expected
