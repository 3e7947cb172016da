"""The wheel, installed with the lowest version of each dependency: `make wheel-test`."""

import re
import shutil
import sys
from contextlib import contextmanager

from tests.service import ROOT, empty_service
from tests.shipping.helpers import PYPROJECT, assert_serves_the_readmes_example, run

SOURCES = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)


@contextmanager
def serving(programs):
    with empty_service() as service:
        options = ["--port", 0, "--concurrency", 1, "--data-dir", service.folder]
        service.connect(service.start("serve", [programs / "maintopt", "serve", *options]))
        yield service
        assert "Traceback" not in service.log


def test_it_runs_jobs_on_the_lowest_versions(tmp_path):
    # From the files that the image is built from.
    source, programs = tmp_path / "source", tmp_path / "environment" / "bin"
    source.mkdir()
    for name in SOURCES:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    lowest = [each.replace(">=", "==") for each in PYPROJECT["project"]["dependencies"]]
    assert all("==" in each for each in lowest)
    run(sys.executable, "-m", "venv", programs.parent)
    run(programs / "pip", "install", "--quiet", "--no-compile", source, *lowest)
    files = run(programs / "pip", "show", "--files", "maintopt").partition("Files:")[2].split()
    folders = {file.split("/")[0] for file in files if ".dist-info/" not in file}
    assert folders == {"..", "app", "engine", "worker"}

    with serving(programs) as service:
        assert_serves_the_readmes_example(service)
        table = (ROOT / "examples" / "synthetic_liner_wear.csv").read_bytes()
        fit = service.client.post("/v1/fits/degradation", content=table).json()
        assert service.wait(fit)["status"] == "succeeded"

    # From a git URL, which holds only the files that git does not ignore.
    shutil.copy(ROOT / ".gitignore", source)
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "Source"]):
        run(*git, *command)
    again = ["--quiet", "--no-compile", "--no-deps", "--force-reinstall"]
    run(programs / "pip", "install", *again, f"git+{source.as_uri()}")
    with serving(programs) as service:
        assert_serves_the_readmes_example(service)
