"""Each kind of job as the question that it answers."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import resources
from typing import Any

from app.reports.shared.wording import capitalised
from engine.jobs import catalog
from engine.jobs.kinds import Example

QUESTIONS = tomllib.loads((resources.files(__package__) / "questions.toml").read_text("utf-8"))


@dataclass(frozen=True)
class KindWords:
    name: str
    title: str
    question: str
    about: str
    more_examples: Mapping[str, str] = field(default_factory=dict)
    """By the name of a file in examples/, its summary. The form opens with the first."""
    also: Mapping[str, str] = field(default_factory=dict)
    """By example, a further link on the first page."""
    further: Sequence[Mapping[str, Any]] = ()
    """Other questions that it answers, each with its `question`, `about` and `example`."""
    example: str = ""
    upload: str = ""
    """The kind of file that makes such a job."""
    table: str = "Table"
    when_too_large: Mapping[str, str] = field(default_factory=dict)
    """The `kind` that takes such a job, as one of its `rows`."""

    @property
    def examples(self) -> dict[str, Example]:
        more = {name: Example(text, f"{name}.json") for name, text in self.more_examples.items()}
        return more | dict(catalog.get(self.name).examples)


def words_for(kind: str) -> KindWords:
    """Also for a later release's kind, which a list of jobs may hold."""
    title = capitalised(kind.replace("_", " "))
    about = catalog.get(kind).scenario.__doc__ if kind in catalog.KIND_NAMES else ""
    plain = {"title": title, "question": title, "about": " ".join((about or "").split())}
    return KindWords(kind, **plain | QUESTIONS["kinds"].get(kind, {}))


def all_questions() -> list[KindWords]:
    names = dict.fromkeys([*QUESTIONS["kinds"], *catalog.KIND_NAMES])
    found = []
    for words in (words_for(name) for name in names if name in catalog.KIND_NAMES):
        found += [words, *(replace(words, also={}, **other) for other in words.further)]
    return found
