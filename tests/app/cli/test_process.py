"""What only a real process shows: its imports, its terminal and Ctrl-C."""

import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import contextmanager
from importlib.metadata import version

import pytest

from tests.app.api.helpers import BELT
from tests.reference import scenario_named
from tests.service import MAINTOPT, PATIENCE, ROOT, eventually

# Minutes of work on any machine, in little memory.
ENDLESS = scenario_named("chapter 5, base") | {"simulate": {"horizon": 1e7, "replications": 400}}


def imported_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split())


def test_help_loads_no_numerical_library():
    modules = imported_by("from app.cli import main; main(['--help'], standalone_mode=False)")
    assert "click" in modules
    assert not modules & {"numba", "numpy", "pydantic", "matplotlib"}


def test_a_solve_here_loads_nothing_of_the_service_or_of_other_kinds():
    arguments = ["solve", "examples/age_replacement.json"]
    modules = imported_by(f"from app.cli import main; main({arguments}, standalone_mode=False)")
    assert "engine.jobs.age_replacement.solver" in modules
    assert not modules & {"fastapi", "redis", "httpx", "jinja2", "matplotlib", "engine.jobs.sweep"}


def test_a_solve_here_reads_no_source_for_descriptions_and_leaves_the_collector_on():
    arguments = ["solve", "examples/age_replacement.json"]
    imported_by(
        "import gc, inspect, numpy, scipy.optimize, scipy.special\n"
        "inspect.findsource = lambda _: sys.exit('a source file was read')\n"
        f"from app.cli import main; main({arguments}, standalone_mode=False)\n"
        "assert gc.isenabled()"
    )


def test_version(maintopt):
    assert maintopt("--version").stdout == f"maintopt {version('maintopt')}\n"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")
def test_a_full_disk_under_standard_output_gives_no_traceback(service):
    command = [*MAINTOPT, "solve", "examples/age_replacement.json", "--url", service.url]
    with open("/dev/full", "w") as full:
        run = subprocess.run(command, cwd=ROOT, stdout=full, stderr=subprocess.PIPE)
    assert (run.returncode, run.stderr) == (1, b"Error: No space left on device.\n")


def test_a_name_that_the_terminal_cannot_encode_costs_no_result():
    output = subprocess.check_output(
        [*MAINTOPT, "solve", "-"],
        input=json.dumps(BELT | {"name": "泵"}).encode(),
        cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert rb"\u6cf5" in output and b"493.047" in output


@contextmanager
def solving_on_a_terminal(scenario, folder, *options):
    """The process, and a function that reads its terminal until some text has been shown."""
    (folder / "scenario.json").write_text(json.dumps(scenario))
    ours, theirs = pty.openpty()
    os.set_blocking(ours, False)
    command = [*MAINTOPT, "solve", folder / "scenario.json", "--json", *options]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120", "NO_PROXY": "*"}
    shown = bytearray()

    with (
        open(ours, "rb", buffering=0) as terminal,
        open(theirs, "wb", buffering=0) as screen,
        subprocess.Popen(
            command,
            cwd=ROOT,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=screen,
            # A test run in the background would pass on its own deafness to Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process,
    ):

        def read_until(text):
            eventually(lambda: shown.extend(terminal.read(2**16) or b"") or text in shown)
            return bytes(shown)

        try:
            yield process, read_until
        finally:
            process.kill()


def test_a_terminal_gets_a_progress_bar_and_ctrl_c_stops_a_running_solve(tmp_path):
    with solving_on_a_terminal(ENDLESS, tmp_path) as (process, read_until):
        read_until(b"imulat")
        process.send_signal(signal.SIGINT)
        shown = read_until(b"Interrupted.")
        assert (process.wait(PATIENCE), process.stdout.read()) == (130, b"")
    assert b"%" in shown and b"Traceback" not in shown
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l"), "the cursor stays hidden"


def test_ctrl_c_cancels_the_job_on_the_service(service, tmp_path):
    scenario = ENDLESS | {"reference": "interrupted"}
    with solving_on_a_terminal(scenario, tmp_path, "--url", service.url) as (process, read_until):
        read_until(b"imulat")
        process.send_signal(signal.SIGINT)
        read_until(b"Interrupted.")
        assert process.wait(PATIENCE) == 130
    (job,) = service.client.get("/v1/jobs?reference=interrupted").json()["items"]
    assert job["status"] == "cancelled"
