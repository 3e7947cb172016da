"""Makes the README's picture: `python docs/pages_picture.py`. Needs Chromium and `make serve`."""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

WIDTH, HEIGHT, GAP = 920, 900, 16


def first_page_and_an_answer(url: str) -> list[bytes]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT})
        page.goto(url)
        first = page.screenshot()
        page.get_by_role("link", name="What do I replace after an inspection?").click()
        page.get_by_role("button", name="Run").click()
        page.get_by_role("heading", name="What next").wait_for(timeout=0)
        return [first, page.screenshot()]


if __name__ == "__main__":
    shots = first_page_and_an_answer(sys.argv[1] if sys.argv[1:] else "http://127.0.0.1:8000")
    picture = Image.new("RGB", (2 * WIDTH + GAP, HEIGHT), "#d3dae1")
    for at, shot in enumerate(shots):
        picture.paste(Image.open(io.BytesIO(shot)), (at * (WIDTH + GAP), 0))
    small = picture.quantize(256, Image.Quantize.MAXCOVERAGE)
    small.save(Path(__file__).with_name("pages.png"), optimize=True)
