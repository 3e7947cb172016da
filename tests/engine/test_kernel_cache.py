"""A kernel is compiled once, again when what it is made of changes, and never fails on its cache.

Each `run` imports a small package afresh, as a restarted worker would.
"""

import errno
import importlib
import subprocess
import sys
from datetime import UTC, datetime

import pytest
from numba.core import caching, config

from engine.core import kernel_cache
from engine.core.compiled import is_uncached
from engine.core.progress import open_to_notices

SOURCES = {
    "__init__": "",
    "constants": "OFFSET = 1",
    "helpers": "from engine.core.compiled import inlined\n@inlined\ndef scale(x): return 2 * x",
    "kernels": "from engine.core.compiled import kernel\n"
    "from plant.constants import OFFSET\n"
    "from plant.helpers import scale\n"
    "@kernel\ndef wear(x): return scale(x) + OFFSET",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    folder = tmp_path / "plant"
    folder.mkdir()
    for name, source in SOURCES.items():
        (folder / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    return folder


def run(*arguments):
    """The kernel's answer, and whether it had to be compiled."""
    try:
        wear = importlib.import_module("plant.kernels").wear
        expected_to_compile = is_uncached(wear)
        answer = wear(10, *arguments)
    finally:
        for name in [name for name in sys.modules if name.partition(".")[0] == "plant"]:
            del sys.modules[name]
    compiled = bool(wear.stats.cache_misses)
    assert compiled or not expected_to_compile
    return answer, compiled


def test_a_change_in_an_imported_helper_or_number_compiles_again(package):
    assert [run(), run()] == [(21, True), (21, False)]
    (package / "helpers.py").write_text(SOURCES["helpers"].replace("2", "3"))
    assert run() == (31, True)
    (package / "constants.py").write_text("OFFSET = 5")
    assert [run(), run()] == [(35, True), (35, False)]


@pytest.mark.parametrize(
    ("file", "old", "new"), [("helpers", "2 *", "3 *"), ("kernels", "+ OFFSET", "+ 11")]
)
def test_a_write_that_fails_after_an_upgrade_leaves_no_old_code(
    package, monkeypatch, file, old, new
):
    run()
    (package / f"{file}.py").write_text(SOURCES[file].replace(old, new))

    def disk_full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        # numba has written its index by then.
        patch.setattr(caching.IndexDataCacheFile, "_save_data", disk_full)
        assert run() == (31, True)
    assert [run(), run()] == [(31, True), (31, False)]


PLUGGED_IN = {
    "member": "def scale(x): return 2 * x",
    "policy": "from typing import NamedTuple\n"
    "class Shift(NamedTuple):\n    by: int\n    def shifted(self, x): return x + self.by",
    "kernels": "from engine.core.compiled import allow_method, kernel\n"
    "from engine.core.jitable import switch\n"
    "from importlib import import_module\n"
    "def shifted(self, x): ...\n"
    "allow_method(shifted)\n"
    "scale = switch([import_module('plant.member').scale])\n"
    "@kernel\ndef wear(x, policy): return policy.shifted(scale(0, x))",
}


@pytest.mark.parametrize(
    ("file", "old", "new"), [("member", "2 *", "3 *"), ("policy", "+ self.by", "+ 11")]
)
def test_a_change_in_a_registrys_member_or_an_arguments_method_compiles_again(
    package, file, old, new
):
    def with_policy():
        return run(importlib.import_module("plant.policy").Shift(1))

    for name, source in PLUGGED_IN.items():
        (package / f"{name}.py").write_text(source)
    assert [with_policy(), with_policy()] == [(21, True), (21, False)]
    (package / f"{file}.py").write_text(PLUGGED_IN[file].replace(old, new))
    assert [with_policy(), with_policy()] == [(31, True), (31, False)]


def test_an_upgrade_under_a_running_process_leaves_no_old_code_for_the_next(package, monkeypatch):
    importlib.import_module("plant.helpers")
    (package / "helpers.py").write_text(SOURCES["helpers"].replace("2", "3"))
    assert run() == (21, True)
    monkeypatch.setattr(kernel_cache, "LOADED_AT", datetime.now(UTC))
    assert [run(), run()] == [(31, True), (31, False)]


def test_another_process_finds_the_same_source():
    code = (
        "from engine.core.kernel_cache import _fingerprint\n"
        "from engine.simulation import true_process\n"
        "print(_fingerprint([true_process.__name__]))"
    )
    first, second = (subprocess.check_output([sys.executable, "-c", code]) for _ in range(2))
    assert first == second


def test_a_read_only_cache_is_read(package, monkeypatch):
    run()

    # Permissions would not bind a test that runs as root.
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", refuse)
    monkeypatch.setattr(caching.tempfile, "TemporaryFile", refuse)
    assert run() == (21, False)


def test_an_install_that_cannot_be_written_to_uses_the_users_cache(package):
    (package / "__pycache__").touch()
    assert [run(), run()] == [(21, True), (21, False)]
    assert list((package.parent / "home").rglob("*.nbi"))


def test_with_nowhere_to_write_a_kernel_still_runs(package):
    (package / "__pycache__").touch()
    (package.parent / "home").touch()
    assert [run(), run()] == [(21, True), (21, True)]


def test_a_chosen_folder_is_the_only_one_used(package, monkeypatch):
    run()
    monkeypatch.setattr(config, "CACHE_DIR", str(package.parent / "chosen"))
    assert [run(), run()] == [(21, True), (21, False)]
    assert list((package.parent / "chosen").rglob("*.nbi"))


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("bytes_left", [0, 40])
def test_a_file_that_was_cut_short_is_made_again(package, suffix, bytes_left):
    run()
    (file,) = package.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:bytes_left])
    assert [run(), run()] == [(21, True), (21, False)]


def test_compiling_is_announced_in_the_progress_of_the_solve_and_loading_is_not(package):
    said = []
    with open_to_notices(lambda *news: said.append(news)) as progress:
        progress(0.25, "Solving")
        assert [run(), run()] == [(21, True), (21, False)]
    assert [(done, words.split()[0]) for done, words in said] == [
        (0.25, "Solving"),
        (0.25, "Compiling"),
    ]
