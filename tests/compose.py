"""Runs the compose file's commands and health checks without Compose, on loopback ports."""

import re
import shutil
import subprocess

import yaml

from tests.service import OTHER_SERVER, ROOT, eventually, free_port, server_binary

COMPOSE_FILE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE_FILE.read_text())["services"]


def run_compose_file(service, wrap):
    """Start Redis, an API and two workers, and see them turn healthy.

    `wrap(command, variables)` gives the command that runs one of ours, here or in a container.
    """
    redis_port, api_port = str(free_port()), str(free_port())

    def here(text):
        """Defaults for the variables, and loopback ports in place of the container network."""
        text = re.sub(r"\$\{\w+:-(.*?)\}", r"\1", text).replace("0.0.0.0", "127.0.0.1")
        return text.replace("8000", api_port).replace("redis:6379", f"127.0.0.1:{redis_port}")

    def as_role(role, command):
        variables = {name: here(text) for name, text in SERVICES[role]["environment"].items()}
        return wrap(list(map(here, command)), variables)

    def start(role):
        return service.start(role, as_role(role, SERVICES[role]["command"]))

    def is_healthy(role):
        form, *command = SERVICES[role]["healthcheck"]["test"]
        assert form == "CMD"
        return subprocess.run(as_role(role, command), capture_output=True).returncode == 0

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
