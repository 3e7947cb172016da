"""Builds the image and runs the service in it: `make image-test`."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import uuid
from pathlib import Path

import httpx
import pytest

from tests.compose import COMPOSE_FILE, run_compose_file
from tests.service import PATIENCE, ROOT, empty_service
from tests.shipping.helpers import PYPROJECT, assert_serves_the_readmes_example, run


def chosen_engine():
    if engine := os.environ.get("MAINTOPT_TEST_ENGINE"):
        assert engine in ("docker", "buildah"), "ENGINE is docker or buildah"
        return engine
    # The client may be there without an engine.
    found = shutil.which("docker") and subprocess.run(["docker", "info"], capture_output=True)
    return "docker" if found and found.returncode == 0 else "buildah"


ENGINE = chosen_engine()
with_docker = pytest.mark.skipif(ENGINE != "docker", reason="buildah takes Docker's place")
with_buildah = pytest.mark.skipif(ENGINE != "buildah", reason="Docker is used")


@with_docker
def test_compose_brings_up_a_healthy_service(tmp_path):
    any_port = tmp_path / "any-port.yml"
    any_port.write_text('services: {api: {ports: !override ["127.0.0.1::8000"]}}')
    # Apart from any service that runs from this checkout, and from its settings.
    compose = ["docker", "compose", "--project-name", f"maintopt-test-{uuid.uuid4().hex[:8]}"]
    compose += ["--env-file", os.devnull, "--file", COMPOSE_FILE, "--file", any_port]
    unset = {name: text for name, text in os.environ.items() if not name.startswith("MAINTOPT_")}
    try:
        run(*compose, "up", "--build", "--wait", "--scale", "worker=2", env=unset)
        address = run(*compose, "port", "api", 8000).strip()
        with empty_service() as service:
            url = f"http://{address}"
            service.client = httpx.Client(base_url=url, timeout=PATIENCE, trust_env=False)
            assert_serves_the_readmes_example(service)
        assert "Compiling" not in run(*compose, "logs")
    finally:
        run(*compose, "down", "--volumes", "--rmi", "local")


class Buildah:
    """With a store of its own, and no need of a daemon or a registry."""

    def __init__(self, folder):
        self.folder = folder
        self.program = ["buildah", "--storage-driver", "vfs", "--root", folder / "images"]
        self.program += ["--runroot", folder / "state"]

    def __call__(self, *arguments):
        return run(*self.program, *arguments).strip()

    def make_base(self):
        """A stand-in for python:3.11-slim: Debian's Python, with a folder in place of PyPI."""
        base = self("from", "scratch")
        root = Path(self("mount", base))
        packages = "--include=python3-venv,python-is-python3,passwd,libstdc++6"
        run("mmdebstrap", "--variant=essential", packages, "bookworm", root)
        wanted = [*PYPROJECT["project"]["dependencies"], *PYPROJECT["build-system"]["requires"]]
        # The Redis client needs async-timeout before Python 3.11.3, and Debian has 3.11.2.
        options = ["--python-version", "3.11", "--only-binary", ":all:", "--dest", root / "wheels"]
        run(sys.executable, "-m", "pip", "download", *options, *wanted, "async-timeout")
        (root / "etc" / "pip.conf").write_text("[global]\nno-index = true\nfind-links = /wheels\n")
        self("config", "--env", "PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", base)
        self("commit", "--rm", base, "docker.io/library/python:3.11-slim")

    def build(self):
        self("build", "--isolation", "chroot", "--pull-never", "--tag", "maintopt", ROOT)
        self.settings = json.loads(self("inspect", "--type", "image", "maintopt"))["OCIv1"][
            "config"
        ]
        self.container = self("from", "--pull-never", "maintopt")

    def inside(self, command, variables, *options):
        environment = [f"--env={name}={text}" for name, text in variables.items()]
        options = ["--isolation", "chroot", *environment, *options]
        return [*self.program, "run", *options, self.container, "--", *command]


@pytest.fixture(scope="module")
def image():
    if os.geteuid() != 0 or not all(map(shutil.which, ["buildah", "mmdebstrap"])):
        pytest.fail("This needs a Docker engine, or else root with buildah and mmdebstrap.")
    with tempfile.TemporaryDirectory(prefix="maintopt-image-") as folder:
        buildah = Buildah(Path(folder))
        buildah.make_base()
        buildah.build()
        yield buildah


@with_buildah
def test_the_compose_files_commands_and_health_checks_work_in_the_image(image):
    assert run(*image.inside(["id", "-u"], {})).strip() == "10001"
    with empty_service() as service:
        run_compose_file(service, image.inside)
        assert_serves_the_readmes_example(service)
        assert "Compiling" not in service.log


@with_buildah
def test_on_its_own_it_serves_and_keeps_its_jobs_on_the_volume(image):
    assert list(image.settings["Volumes"]) == ["/data"]
    on_loopback = {"0.0.0.0": "127.0.0.1", "8000": "0"}
    command = [on_loopback.get(word, word) for word in image.settings["Cmd"]]
    with empty_service() as service:
        first = service.start("serve", image.inside(command, {}))
        service.connect(first)
        job = assert_serves_the_readmes_example(service)
        first.kill()
        service.connect(service.start("serve", image.inside(command, {})))
        assert service.job(job) == job


@with_buildah
def test_on_another_processor_the_kernels_go_to_the_cache_that_compose_keeps(image):
    scenario = (ROOT / "examples" / "two_pumps.json").read_text()
    solve = image.inside(["maintopt", "solve", "-"], {"NUMBA_CPU_NAME": "generic"})
    assert "3.4245" in run(*solve, input=scenario)
    assert run(*image.inside(["find", "/var/cache/maintopt", "-name", "*.nbc"], {}))
