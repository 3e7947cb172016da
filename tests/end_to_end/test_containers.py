"""The Dockerfile and the compose file, as far as they can be tested without a Docker engine."""

import dataclasses
import json
import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import click
import pytest
import yaml

from app.cli import main
from tests.service import OTHER_SERVER, ROOT, empty_service, eventually, server_binary
from tests.worker.cluster import assert_right, belt
from worker.jobs.settings import Settings

COMPOSE_FILE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE_FILE.read_text())["services"]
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
    commands = [json.loads(rest) for word, rest in INSTRUCTIONS[user:] if word in ("RUN", "CMD")]
    assert [command[:2] for command in commands] == [["maintopt", "compile"], ["maintopt", "serve"]]
    # A command keeps the help option of its first context, so that needs the group's settings.
    group = click.Context(main, **main.context_settings)
    for _, name, *arguments in commands:
        main.commands[name].make_context(name, arguments, group).close()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return str(free.getsockname()[1])


@pytest.mark.service
def test_the_compose_files_own_commands_make_a_working_service():
    redis_port, api_port = free_port(), free_port()

    def here(text):
        """Defaults for the variables, and loopback ports in place of the container network."""
        text = re.sub(r"\$\{\w+:-(.*?)\}", r"\1", text).replace("0.0.0.0", "127.0.0.1")
        return text.replace("8000", api_port).replace("redis:6379", f"127.0.0.1:{redis_port}")

    def environment(role):
        variables = {name: here(text) for name, text in SERVICES[role]["environment"].items()}
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        return variables | {"PATH": path}

    def start(role):
        return service.start(role, map(here, SERVICES[role]["command"]), environment(role))

    def is_healthy(role):
        form, *command = map(here, SERVICES[role]["healthcheck"]["test"])
        assert form == "CMD"
        variables = os.environ | environment(role)
        return subprocess.run(command, env=variables, capture_output=True).returncode == 0

    with empty_service() as service:
        program, *options = map(here, SERVICES["redis"]["command"])
        assert program == "redis-server"
        options += ["--bind", "127.0.0.1", "--port", redis_port, "--dir", service.folder]
        service.start("redis", [OTHER_SERVER or server_binary(), *options]).await_log("Ready to")
        _, client, *check = SERVICES["redis"]["healthcheck"]["test"]
        if shutil.which(client):
            subprocess.run([client, "-p", redis_port, *check], check=True, capture_output=True)

        assert not is_healthy("api")
        assert not is_healthy("worker")
        start("worker"), start("worker")
        service.connect(start("api"))
        eventually(lambda: service.client.get("/readyz").json().get("workers") == 2)
        assert is_healthy("api")
        assert is_healthy("worker")
        assert_right(service.solve(belt())["result"], belt())
        assert "WARNING" not in "".join(process.log for process in service.processes[1:])
