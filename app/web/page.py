"""Renders a page, in the reports' look."""

from importlib import resources
from typing import Any

from jinja2 import PackageLoader

from app.reports.shared.page import STYLE, TEMPLATES
from app.reports.shared.wording import capitalised, counted
from app.web.forms import paste, wording
from app.web.questions import QUESTIONS, words_for

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
}

_STATIC = resources.files(__package__) / "static"
ASSETS = {
    "pages.css": ("text/css", STYLE + (_STATIC / "pages.css").read_text("utf-8")),
    "pages.js": ("text/javascript", (_STATIC / "pages.js").read_text("utf-8")),
}

_TEMPLATES = TEMPLATES.overlay(loader=PackageLoader(__package__))
_HELPERS = {
    "capitalised": capitalised,
    "counted": counted,
    "uploads": QUESTIONS["uploads"],
    "usual_headers": paste.usual_headers,
    "wording": wording,
    "words_for": words_for,
}


def render(template: str, prefix: str, **values: Any) -> str:
    """`prefix` is the path under which the service is reached."""
    page = _TEMPLATES.get_template(f"{template}.html")
    return page.render(_HELPERS | values, prefix=prefix, ui=f"{prefix}/ui")
