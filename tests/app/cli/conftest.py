import json

import pytest
from click.testing import CliRunner

from app.cli import main
from tests.service import service  # noqa: F401


@pytest.fixture
def maintopt(tmp_path, monkeypatch):
    """Runs the command in an empty folder. A dict among its arguments is saved as a file."""
    monkeypatch.chdir(tmp_path)

    def as_argument(value):
        if isinstance(value, dict):
            (tmp_path / "scenario.json").write_text(json.dumps(value))
            return "scenario.json"
        return str(value)

    def run(*arguments, input=None, **environment):
        words = list(map(as_argument, arguments))
        environment = {"NO_PROXY": "*", "no_proxy": "*", "MAINTOPT_API_KEY": None} | environment
        return CliRunner().invoke(main, words, input, environment, catch_exceptions=False)

    return run
