"""Someone at a real browser, who uses only the mouse or only the keyboard."""

import io
import re
import subprocess
import tarfile

from playwright.sync_api import expect

from tests.service import PATIENCE

AXE = "axe-core@4.14.1"
_MOST_TABS = 400
_AUDIT = """async () => (await axe.run({resultTypes: ['violations']})).violations
    .filter(found => ['serious', 'critical'].includes(found.impact))
    .map(found => [found.id, found.nodes.slice(0, 3).map(node => node.html)])"""
_KEY_TOWARDS = """target => {
    const now = document.activeElement;
    if (target === now) return "";
    if (target.type === "radio" && target.name === now.name) return "ArrowDown";
    const isPast = target.compareDocumentPosition(now) & Node.DOCUMENT_POSITION_FOLLOWING;
    return isPast ? "Shift+Tab" : "Tab";
}"""
_OVERFLOW = "document.documentElement.scrollWidth - innerWidth"


def fetch_axe(folder):
    """The source of axe-core, from the npm registry."""
    command = ["npm", "pack", "--silent", "--prefer-offline", AXE]
    name = subprocess.check_output(command, cwd=folder, text=True).strip()
    with tarfile.open(fileobj=io.BytesIO((folder / name).read_bytes())) as package:
        return package.extractfile("package/axe.min.js").read().decode()


class Visitor:
    def __init__(self, context, home, axe):
        self.page, self.home, self._axe = context.new_page(), home, axe
        self.by_keyboard, self.faults = False, []
        page = self.page
        page.set_default_timeout(PATIENCE * 1000)
        page.on("console", lambda said: said.type == "error" and self.faults.append(said.text))
        page.on("pageerror", self.faults.append)
        page.on("request", lambda r: r.url.startswith(home) or self.faults.append(r.url))
        page.goto(home)

    def _reach(self, target):
        self._settle()
        element = target.element_handle()
        for _ in range(_MOST_TABS):
            if not (key := element.evaluate(_KEY_TOWARDS)):
                return
            self.page.keyboard.press(key)
        raise AssertionError(f"the keyboard does not reach {target}")

    def _settle(self):
        self.page.wait_for_load_state()
        self.page.wait_for_selector("main:not([aria-busy])")

    def _activate(self, target, key="Enter"):
        if self.by_keyboard:
            self._reach(target)
            self.page.keyboard.press(key)
        else:
            self._settle()
            target.click()

    def follow(self, name):
        with self.page.expect_navigation():
            self._activate(self.page.get_by_role("link", name=name).first)

    def press(self, name):
        self._activate(self.page.get_by_role("button", name=name, exact=True))

    def unfold(self, text):
        self._activate(self.page.locator("summary", has_text=text).first)

    def tick(self, label):
        self._activate(self.page.get_by_label(label, exact=True).first, "Space")

    def field(self, label):
        """The last that is shown, since that is the one in a row just added."""
        named = self.page.get_by_label(re.compile(rf"^{re.escape(label)}( \(.*\))?\s*$"))
        return named.filter(visible=True).last

    def type(self, label, text):
        field = self.field(label)
        if not self.by_keyboard:
            self._settle()
            return field.fill(text)
        self._reach(field)
        if field.get_attribute("type") == "date":
            year, month, day = text.split("-")
            return self.page.keyboard.type(month + day + year)
        self.page.keyboard.press("Control+A")
        self.page.keyboard.insert_text(text)

    def choose(self, label, option):
        if not self.by_keyboard:
            self._settle()
            return self.field(label).select_option(label=option)
        self._reach(self.field(label))
        labels = self.field(label).locator("option").all_inner_texts()
        steps = labels.index(option) - self.field(label).evaluate("e => e.selectedIndex")
        for _ in range(abs(steps)):
            self.page.keyboard.press("ArrowDown" if steps > 0 else "ArrowUp")

    def paste(self, label, text):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self._reach(self.field(label)) if self.by_keyboard else self.field(label).click()
        self.page.keyboard.press("Control+V")

    def upload(self, file):
        with self.page.expect_file_chooser() as chooser:
            self._activate(self.page.locator("[type=file]"), "Space")
        chooser.value.set_files(file)

    def download(self, name, folder):
        target = self.page.get_by_role("link", name=name).or_(
            self.page.get_by_role("button", name=name)
        )
        with self.page.expect_download() as started:
            self._activate(target)
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    def sees(self, text):
        found = self.page.locator("main").get_by_text(text).filter(visible=True).first
        expect(found).to_be_visible(timeout=PATIENCE * 1000)

    def audits(self, text):
        """Once the text is there, axe-core finds nothing serious, and the page fits its window."""
        self.sees(text)
        if self.by_keyboard:
            return
        self._settle()
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(self._axe)
        assert self.page.evaluate(_AUDIT) == []
        assert self.page.evaluate(_OVERFLOW) <= 0

    @property
    def job_id(self):
        return re.search("/jobs/([0-9a-f]+)", self.page.url)[1]
