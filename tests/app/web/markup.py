"""Reads a page as a browser would, for the tests that need none."""

from html.parser import HTMLParser
from urllib.parse import urlencode


class Markup(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.fields, self.tags, self.text = {}, [], ""
        self._open = None
        self.feed(html)
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.tags.append((tag, given))
        name = given.get("name")
        if tag == "input" and name:
            if given.get("type") not in ("checkbox", "radio"):
                self.fields[name] = given.get("value", "")
            elif "checked" in given:
                self.fields[name] = given.get("value", "on")
        elif tag in ("select", "textarea"):
            self._open = tag, name
        elif tag == "option" and self._open:
            self.fields.setdefault(self._open[1], given.get("value"))
            if "selected" in given:
                self.fields[self._open[1]] = given.get("value")

    def handle_data(self, data):
        self.text += data
        if self._open and self._open[0] == "textarea":
            self.fields[self._open[1]] = data

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self._open = None

    def values(self, attribute):
        return [given[attribute] for _, given in self.tags if attribute in given]

    @property
    def faulty(self):
        return [given["id"] for _, given in self.tags if "aria-invalid" in given]

    def posting(self, do, changes=()):
        return urlencode(self.fields | dict(changes) | {"do": do}).encode()
