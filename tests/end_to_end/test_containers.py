"""The Dockerfile and the compose file, without an image. `make image-test` builds one."""

import dataclasses
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest

from app.cli import main
from tests.compose import COMPOSE_FILE, SERVICES, run_compose_file
from tests.service import ROOT, empty_service
from tests.worker.cluster import assert_right, belt
from worker.jobs.settings import Settings

INSTRUCTIONS = re.findall(r"^([A-Z]+) (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


def test_the_compose_file_follows_the_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*command, COMPOSE_FILE], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_only_the_api_is_published_and_only_on_loopback():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"api": ["127.0.0.1:8000:8000"]}
    assert "container_name" not in SERVICES["worker"]
    assert SERVICES["redis"]["volumes"] == ["jobs:/data"]


def test_the_images_jobs_and_the_workers_kernels_are_on_volumes():
    assert ("VOLUME", "/data") in INSTRUCTIONS
    (cache,) = re.findall(r"XDG_CACHE_HOME=(\S+)", (ROOT / "Dockerfile").read_text())
    assert SERVICES["worker"]["volumes"] == [f"kernels:{cache}"]


def test_every_public_setting_reaches_the_containers():
    names = {f"MAINTOPT_{field.name.upper()}" for field in dataclasses.fields(Settings)}
    for role in ("api", "worker"):
        assert set(SERVICES[role]["environment"]) == names - {"MAINTOPT_LEASE_SECONDS"}


def test_the_image_copies_what_exists_and_runs_real_commands_without_root():
    kept = set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    copies = [
        rest.split() for word, rest in INSTRUCTIONS if word == "COPY" and "--from" not in rest
    ]
    assert {source for words in copies for source in words[:-1]} == kept
    assert all((ROOT / source).exists() for source in kept)

    user = [word for word, _ in INSTRUCTIONS].index("USER")
    assert int(INSTRUCTIONS[user][1]) > 0
    commands = [json.loads(rest) for _, rest in INSTRUCTIONS if rest.startswith("[")]
    assert [(Path(program).name, name) for program, name, *_ in commands] == [
        ("maintopt", "compile"),
        ("maintopt", "serve"),
    ]
    # A command keeps the help option of its first context, so that needs the group's settings.
    group = click.Context(main, **main.context_settings)
    for _, name, *arguments in commands:
        main.commands[name].make_context(name, arguments, group).close()


@pytest.mark.service
@pytest.mark.slow
def test_the_compose_files_own_commands_make_a_working_service():
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

    def on_this_machine(command, variables):
        return ["env", f"PATH={path}", *(f"{k}={v}" for k, v in variables.items()), *command]

    with empty_service() as service:
        run_compose_file(service, on_this_machine)
        assert_right(service.solve(belt())["result"], belt())
        assert "WARNING" not in "".join(process.log for process in service.processes[1:])
