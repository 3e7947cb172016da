"""The commands that need no service, without what Windows lacks."""

import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from app.cli.files import write_file
from tests.service import ROOT

WITHOUT_POSIX = """
import os, signal, sys
from app.cli import main  # Click, like the standard library, knows its platform.

sys.modules.update(dict.fromkeys("fcntl grp pwd resource termios tty pty".split()))
for name in '''fork getuid geteuid getgid killpg setsid nice setpriority sysconf statvfs
        sched_getaffinity sched_setaffinity getloadavg pread pwrite fchown mkfifo'''.split():
    vars(os).pop(name, None)
for name in "SIGHUP SIGKILL SIGALRM SIGPIPE SIGUSR1 alarm setitimer pthread_sigmask".split():
    delattr(signal, name)
main()
"""


@pytest.mark.parametrize(
    "command",
    [
        "solve examples/two_pumps.json --csv {0}/out.csv --xlsx {0}/out.xlsx --report {0}/out.html",
        "fit degradation examples/synthetic_liner_wear.csv --report {}/out.html",
        "plan examples/synthetic_substation_register.csv --shape 3.0 --scale 40 --horizon 2 "
        "--xlsx {0}/out.xlsx --report {0}/out.html",
    ],
)
def test_solving_fitting_and_planning_make_no_posix_call(command, tmp_path):
    arguments = [word.format(tmp_path) for word in command.split()]
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_POSIX, *arguments],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "</html>" in (tmp_path / "out.html").read_text()


def test_half_a_table_is_closed_before_it_is_removed(tmp_path, monkeypatch):
    def unlink(path, unlink=Path.unlink):
        assert str(path) not in [file.path for file in psutil.Process().open_files()]
        unlink(path)

    def interrupted():
        yield b"a,b\n"
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "unlink", unlink)
    with pytest.raises(KeyboardInterrupt):
        write_file(tmp_path / "policy.csv", interrupted())
    assert list(tmp_path.iterdir()) == []
