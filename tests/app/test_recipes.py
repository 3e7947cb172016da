"""The tutorial and the recipes: their commands, their figures and their words for the pages."""

import re
import shlex

import openpyxl
import pytest
from click.testing import CliRunner

from app.cli import main
from tests.service import ROOT

TUTORIAL, RECIPES = (
    (ROOT / "docs" / f"{page}.md").read_text("utf-8") for page in ("tutorial", "recipes")
)
WALKS = {"Tutorial": TUTORIAL} | {
    section.partition("\n")[0]: section for section in RECIPES.split("\n## ") if "```" in section
}


def lines_of(language, text):
    blocks = re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    return "".join(blocks).replace("\\\n", "").splitlines()


def words(line):
    """Figures with a point or a comma become numbers. Counts and years stay text."""
    parts = re.findall(r"(\d[\d,]*(?:,\d{3}|\.\d+))|(\w+|\S)", line)
    return [word or float(figure.replace(",", "")) for figure, word in parts]


@pytest.mark.parametrize("name", WALKS)
@pytest.mark.slow
def test_the_commands_print_the_lines_that_are_shown(name, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    output = ""
    for line in lines_of("sh", WALKS[name]):
        command, _, file = line.partition(" > ")
        run = CliRunner().invoke(main, shlex.split(command)[1:])
        assert run.exit_code == 0, (line, run.output)
        if file:
            (tmp_path / file).write_text(run.stdout)
        else:
            output += run.stdout
    printed = [words(line) for line in output.splitlines()]
    shown = lines_of("text", WALKS[name])
    assert shown
    for line in shown:
        # Many figures are simulated, and another version of NumPy may draw other numbers.
        start = [w if isinstance(w, str) else pytest.approx(w, rel=0.01) for w in words(line)]
        assert any(each[: len(start)] == start for each in printed), f"{line}\nis not in\n{output}"
    if name == "Tutorial":
        assert openpyxl.load_workbook(tmp_path / "work.xlsx").active.max_row == 1 + 120
        assert "<h1>Replace " in (tmp_path / "plan.html").read_text("utf-8")


def test_what_is_in_bold_is_on_the_pages():
    web = ROOT / "app" / "web"
    pages = "".join(f.read_text("utf-8") for f in [*web.rglob("*.toml"), *web.rglob("*.html")])
    labels = {" ".join(bold.split()) for bold in re.findall(r"\*\*([^*]+)\*\*", TUTORIAL + RECIPES)}
    put_together_by_code = {"Scale", "Work list for Excel"}
    assert {label for label in labels if label not in pages} <= put_together_by_code
