"""Makes the README's picture of a report: `python docs/report_picture.py`. Needs Chromium."""

import io
import json
import shutil
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from app.reports import render_report
from engine.jobs import catalog
from engine.jobs.solution import solve_job

DOCS = Path(__file__).parent
WIDTH, MARGIN = 1000, 12


def two_pumps_report() -> str:
    """The system of Olde Keizer (2016), chapter 5, beside the six classical rules."""
    study = json.loads((DOCS.parent / "examples" / "study_setup_cost.json").read_bytes())
    scenario = catalog.parse(study["base"] | {"name": "Two pumps, one needed"})
    return render_report(solve_job(scenario))


def down_to_the_first_plots(html: str) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 600})
        page.set_content(html)
        bottom = page.locator(".plots").first.evaluate("e => e.getBoundingClientRect().bottom")
        return page.screenshot(
            full_page=True, clip={"x": 0, "y": 0, "width": WIDTH, "height": bottom + MARGIN}
        )


if __name__ == "__main__":
    picture = Image.open(io.BytesIO(down_to_the_first_plots(two_pumps_report())))
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(DOCS / "report.png", optimize=True)
