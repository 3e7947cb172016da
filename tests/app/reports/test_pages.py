"""What holds for every report."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest

from app.reports import render_report
from app.reports.shared.canvas import bars, drawing
from app.reports.shared.page import CONTENT_SECURITY_POLICY
from engine.jobs.catalog import KIND_NAMES
from tests.app.reports.pages import Page, awkward_report, report, solve
from tests.engine.sweep.studies import BELT


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_ids_are_unique_and_every_reference_stays_in_the_page(kind):
    page = Page(awkward_report(kind))
    ids = [value for name, value in page.attributes if name == "id"]
    assert len(ids) == len(set(ids)) > 0
    links = {value for name, value in page.attributes if name in ("href", "src")} - {"data:,"}
    links |= {value[4:-1] for _, value in page.attributes if value.startswith("url(")}
    assert links <= {"#" + each for each in ids}
    assert not [name for name, _ in page.attributes if name == "style" or name.startswith("on")]


def test_the_policy_allows_nothing_but_the_style_sheet_and_the_empty_icon():
    directives = dict(each.split(" ", 1) for each in CONTENT_SECURITY_POLICY.split("; "))
    assert re.fullmatch(r"'sha256-[\w+/=]+'", directives.pop("style-src"))
    assert directives.pop("img-src") == "data:"
    assert directives == dict.fromkeys(
        ["default-src", "base-uri", "form-action", "frame-ancestors"], "'none'"
    )


def test_the_recommendation_comes_first_then_warnings_plots_tables_and_inputs():
    html = report(BELT | {"lifetime": {"type": "exponential", "mean": 10}})
    marks = "<h1>Run it to failure", "Before you decide", "<svg", "<table", "<h2>Inputs"
    places = [html.index(mark) for mark in marks]
    assert places == sorted(places)


def test_threads_and_the_user_s_matplotlib_settings_change_nothing():
    job = solve(BELT)[2]
    expected = render_report(job)
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        with ThreadPoolExecutor(4) as pool:
            pages = set(pool.map(lambda _: render_report(job), range(4)))
        assert matplotlib.rcParams["font.size"] == 30
    assert pages == {expected}


def test_names_that_the_layout_font_lacks_are_told_apart():
    names = ["泵一", "泵二", "مضخة", "🔧", "_hidden", "a\x00b", "\u200b\u200c", "\\frac{$"]
    plot = bars("Costs", [(name, 1) for name in names], "Cost")
    page = Page(f"<h1>.</h1>{plot.svg}")
    drawn = [text for text in page.texts["text"] if text not in ("1", "Cost")]
    assert drawn == [name.replace("\x00", "\ufffd") for name in names]


@pytest.mark.parametrize(
    ("top", "labels"), [(10_000, ["0", "5,000", "10,000"]), (100_000, ["0", "50k", "100k"])]
)
def test_an_axis_abbreviates_all_its_figures_or_none(top, labels):
    with drawing() as canvas:
        assert canvas.axes.xaxis.get_major_formatter().format_ticks([0, top / 2, top]) == labels


def test_long_figures_on_an_axis_are_thinned():
    with drawing() as canvas:
        canvas.axes.set(xlim=(1.0004e-5, 1.0026e-5), yticks=[])
        labels = Page(f"<h1>.</h1>{canvas.finish('Ages').svg}").texts["text"]
    assert labels == ["0.000010005", "0.000010015", "0.000010025"]


def test_reports_load_matplotlib_late_and_neither_numba_nor_pyplot():
    code = f"""
import sys, importlib, app.reports
for kind in {KIND_NAMES}:
    importlib.import_module("app.reports." + kind + ".summary")
assert not {{"matplotlib", "jinja2"}} & set(sys.modules)
for kind in {KIND_NAMES}:
    importlib.import_module("app.reports." + kind + ".report")
assert not {{"numba", "matplotlib.pyplot"}} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
