import pytest

from app.launcher.data_directory import default_directory
from app.launcher.listener import open_access_warning
from worker.jobs.settings import Settings


@pytest.mark.parametrize("address", ["0.0.0.0", "::", "192.0.2.7"])
def test_an_address_beyond_loopback_warns_unless_there_are_keys(address):
    assert "MAINTOPT_API_KEYS" in open_access_warning(address, Settings())
    assert open_access_warning(address, Settings(api_keys={"key": "owner"})) is None


@pytest.mark.parametrize("address", ["127.0.0.1", "127.0.0.2", "::1"])
def test_loopback_does_not_warn(address):
    assert open_access_warning(address, Settings()) is None


def test_the_default_data_directory_follows_the_xdg_convention(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_DATA_HOME", "")
    assert default_directory() == tmp_path / ".local/share/maintopt"
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    assert default_directory() == tmp_path / "data/maintopt"
