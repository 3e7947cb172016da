"""What the checks of this folder share."""

import json
import re
import subprocess
import tomllib

import pytest

from tests.service import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def run(*command, **options):
    """The standard output of a command that must succeed."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout[-6000:]}\n{done.stderr[-6000:]}"
    return done.stdout


def assert_serves_the_pages(service, job):
    """The first page and a job's, and all that they link to or load."""
    for start in ("/", f"/ui/jobs/{job['id']}"):
        page = service.client.get(start, follow_redirects=True).raise_for_status().text
        paths = set(re.findall(r'(?:href|src)="(/ui/[^"]*)"', page))
        assert {"/ui/static/pages.css", "/ui/static/pages.js"} < paths
        for path in paths:
            assert service.client.get(path.replace("&amp;", "&")).status_code == 200, path


def assert_serves_the_readmes_example(service):
    job = service.solve(json.loads((ROOT / "examples" / "two_pumps.json").read_bytes()))
    assert job["status"] == "succeeded", job["error"]
    assert job["result"]["cost_rate"] == pytest.approx(3.42455, rel=1e-5)
    for path in (job["links"]["report"], job["links"]["policy"], "/docs", "/metrics"):
        assert service.client.get(path).status_code == 200, path
    assert_serves_the_pages(service, job)
    assert "two_pumps" in service.client.get("/openapi.json").text
    return job
