"""What a report is made of, and the template that lays it out."""

import base64
import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata, resources
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from app.reports.shared.measures import Measures
from app.reports.shared.wording import visible
from engine.core.schema import Result, Scenario

STYLE = (resources.files(__package__) / "templates" / "report.css").read_text(encoding="utf-8")
_STYLE_HASH = base64.b64encode(hashlib.sha256(STYLE.encode()).digest()).decode()
# The empty icon, a data URL, stops browsers from asking the server for one.
_POLICY_IN_PAGE = (
    f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; img-src data:; "
    "base-uri 'none'; form-action 'none'"
)
# Browsers take frame-ancestors from a header only.
CONTENT_SECURITY_POLICY = _POLICY_IN_PAGE + "; frame-ancestors 'none'"
_FIELD_NAME = re.compile(r"`([a-z_.]+)`")


@dataclass(frozen=True)
class Plot:
    title: str
    svg: Markup
    note: str = ""


@dataclass(frozen=True)
class Table:
    """The first column names each row. With no `columns`, it is a list of names and values."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    note: str = ""
    prose: Sequence[int] = ()
    """The columns, besides the first, that hold words and not figures."""
    dense: bool = False
    """On a phone it scrolls within its frame, where another wide table would become cards."""
    chosen: int | None = None
    """The row that stands out."""


@dataclass(frozen=True)
class Section:
    """The page leaves out an empty paragraph, and a plot, a table or a section that is None."""

    title: str
    text: Sequence[str] = ()
    plots: Sequence[Plot | None] = ()
    tables: Sequence[Table | None] = ()
    beside: Table | None = None
    """A narrow table that takes the place of one more plot."""
    code: str = ""
    is_to_copy: bool = False
    """It gives JSON to copy, for which a job's web page has buttons."""


@dataclass(frozen=True)
class Report:
    subject: str
    """The kind of job, in words."""
    headline: str
    """The recommendation."""
    summary: Sequence[str]
    """The saving comes first. The other paragraphs follow the key figures."""
    key_figures: Mapping[str, str]
    """By name. An empty one is left out."""
    sections: Sequence[Section | None]


def warns(result: Result, code: str) -> bool:
    return any(warning.code == code for warning in result.warnings)


def _finalize(value: Any) -> Any:
    return visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_finalize,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(scenario: Scenario, result: Result, report: Report) -> Any:
    """As text, it is the whole page. Its `opening` and `details` are the halves of the body."""
    values = {
        "scenario": scenario,
        "warnings": [_FIELD_NAME.sub(r"“\1”", warning.message) for warning in result.warnings],
        "report": report,
        "measures": Measures.of(scenario, result),
        "style": Markup(STYLE),
        "content_security_policy": Markup(_POLICY_IN_PAGE),
        "version": metadata.version("maintopt"),
    }
    return TEMPLATES.get_template("report.html").make_module(values)
