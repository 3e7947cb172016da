"""Keeps the service's child processes running, and leaves none behind."""

import ctypes
import json
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from io import FileIO
from pathlib import Path

import psutil

from app.launcher.errors import CannotStart
from worker.jobs import start_up

log = logging.getLogger("maintopt.launcher")

_POLL_SECONDS = 0.05
_STOP_SECONDS = 6.0
# A child that dies sooner than this is restarted ever more slowly, up to the same time.
_STEADY_SECONDS = 5.0
# A child that has run before gets this many tries in a row to start again.
_MOST_FAILED_STARTS = 3
_PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    name: str
    command: Sequence[str]
    environment: Mapping[str, str] | None = None
    pass_fds: Sequence[int] = ()
    answers: Callable[[], bool] | None = None
    """Whether it has started. Without this, the child tells so itself, through `start_up`."""
    log_file: Path | None = None
    """Where it logs, if not to standard error."""
    process: subprocess.Popen[bytes] | None = None
    pipe: FileIO | None = None
    told: str = ""
    """Of its latest start: `start_up.STARTED`, the cause of its failure, or nothing yet."""
    has_run: bool = False
    failed_starts: int = 0
    started_at: float = 0.0
    restart_at: float = 0.0
    pause: float = 0.0

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def note_start(self) -> None:
        if not self.told and self.answers:
            self.told = start_up.STARTED if self.answers() else ""
        elif not self.told and self.pipe:
            self.told = (self.pipe.read(start_up.MOST_BYTES) or b"").decode(errors="replace")
        if self.told == start_up.STARTED:
            self.has_run, self.failed_starts = True, 0

    def failure(self, how: str) -> CannotStart:
        cause = self.told or "Any message of its own is above."
        if self.log_file and self.log_file.exists():
            lines = self.log_file.read_text(errors="replace").splitlines()
            cause = "\n".join([f"Its log, {self.log_file}, ends:", *lines[-5:]])
        return CannotStart(f"The {self.name} did not start, and ended with {how}. {cause}")


class Supervisor:
    """A context that stops its children, last first, when it is left."""

    def __init__(self, record: Path | None) -> None:
        """`record` names the children, for the next start to find after a kill -9."""
        self._stopping = False
        self._record = record
        self._children: list[Child] = []

    def __enter__(self) -> "Supervisor":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            # Under nohup, a hang-up stays ignored.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._note_stop)
        self._stop_survivors()
        return self

    def __exit__(self, *_: object) -> None:
        for child in reversed(self._children):
            _stop(child)
            if child.pipe:
                child.pipe.close()
        if self._record:
            self._record.unlink(missing_ok=True)

    def start(self, child: Child) -> None:
        self._children.append(child)
        self._spawn(child)

    def await_starts(self) -> bool:
        """Wait, however long it takes, until every child has started. False on a signal to stop."""
        return self._run_until(lambda: all(child.has_run for child in self._children))

    def run(self) -> None:
        """Restart any child that dies, until a signal to stop."""
        self._run_until(lambda: False)

    def _run_until(self, done: Callable[[], bool]) -> bool:
        """Raises `CannotStart` for a child that cannot."""
        while not self._stopping:
            for child in self._children:
                self._tend(child)
            if done():
                return True
            time.sleep(_POLL_SECONDS)
        return False

    def _tend(self, child: Child) -> None:
        # In this order, so that whatever it told before its end has been read.
        code = child.process.poll() if child.process else None
        child.note_start()
        if child.process and code is not None and not self._stopping:
            _kill_group(child.process.pid)
            _plan_restart(child, code)
        if child.process is None and time.monotonic() >= child.restart_at:
            self._spawn(child)

    def _note_stop(self, *_: object) -> None:
        self._stopping = True

    def _spawn(self, child: Child) -> None:
        ours, theirs = os.pipe()
        os.set_blocking(ours, False)
        if child.pipe:
            child.pipe.close()
        child.pipe, child.told = FileIO(ours), ""
        # In a group of its own, so that Ctrl-C reaches the supervisor alone, which stops the
        # worker while the store is still there to take its jobs back.
        child.process = subprocess.Popen(
            child.command,
            env={**(child.environment or os.environ), start_up.PIPE_VARIABLE: str(theirs)},
            pass_fds=[*child.pass_fds, theirs],
            stdin=subprocess.DEVNULL,
            process_group=0,
            preexec_fn=_prepare_child,
        )
        os.close(theirs)
        child.started_at = time.monotonic()
        if self._record:
            ids = [each.process.pid for each in self._children if each.process]
            with suppress(OSError):
                self._record.write_text(json.dumps([[pid, _birth(pid)] for pid in ids]))

    def _stop_survivors(self) -> None:
        try:
            recorded = json.loads(self._record.read_text()) if self._record else []
        except (OSError, ValueError):
            return
        for pid, birth in reversed(recorded):
            # A process id may have been given to another program since.
            if birth is not None and _birth(pid) == birth:
                log.info("Stopping process %d, which an earlier start left behind.", pid)
                _end_group(pid, partial(_has_ended, pid))


def _plan_restart(child: Child, code: int) -> None:
    how = f"signal {-code}" if code < 0 else f"exit code {code}"
    # One that was stopped from outside has not failed.
    if child.told != start_up.STARTED and -code not in (0, signal.SIGKILL, signal.SIGTERM):
        child.failed_starts += 1
    if not child.has_run or child.failed_starts >= _MOST_FAILED_STARTS:
        raise child.failure(how)
    log.warning("The %s ended with %s; starting it again.", child.name, how)
    now = time.monotonic()
    steady = now - child.started_at > _STEADY_SECONDS
    child.pause = 0 if steady else min(_STEADY_SECONDS, 2 * child.pause + 0.1)
    child.process, child.restart_at = None, now + child.pause


def _birth(pid: int) -> float | None:
    """When a process began, or None if it has ended."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        # A zombie keeps its ports and locks until its last thread has ended.
        if process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1:
            return process.create_time()
    return None


def _has_ended(pid: int) -> bool:
    return _birth(pid) is None


def _prepare_child() -> None:
    # Outside the terminal's foreground group, a child may still write its log there.
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    if sys.platform == "linux":
        # SIGTERM comes when the supervisor dies, even by kill -9.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _stop(child: Child) -> None:
    if child.process is not None:
        _end_group(child.process.pid, lambda: not child.running)


def _end_group(leader: int, ended: Callable[[], bool]) -> None:
    """Ask a group's leader to stop, and then kill whatever is left of the group."""

    def wait() -> None:
        deadline = time.monotonic() + _STOP_SECONDS
        while not ended() and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS / 5)

    if not ended():
        with suppress(ProcessLookupError):
            os.kill(leader, signal.SIGTERM)
            os.kill(leader, signal.SIGCONT)
        wait()
    _kill_group(leader)
    wait()


def _kill_group(leader: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)
