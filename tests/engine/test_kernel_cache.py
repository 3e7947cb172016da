"""A kernel is compiled once, again when what it is made of changes, and never fails on its cache.

Each `run` imports a small package afresh, as a restarted worker would.
"""

import importlib
import sys

import pytest
from numba.core import caching, config

from engine.core.compiled import is_uncached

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


def run():
    """The kernel's answer, and whether it had to be compiled."""
    try:
        wear = importlib.import_module("plant.kernels").wear
        expected_to_compile = is_uncached(wear)
        answer = wear(10)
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
