"""Whether a header such as 'Not failed' or 'Status (0 = failed)' says what 1 and yes mean."""

import re
from itertools import pairwise

from app.tables.cells import folded, key, terms, words
from app.uploads.headers import FAILURE_WORDS, OUTCOME_WORDS, SUSPENSION_WORDS
from app.uploads.vocabulary import NO, YES, says_failed, token

_PHRASE = r"[^\W\d]++(?: [^\W\d]++)*+"
_MEANS = "(?:[=:-]|if|for|means)"
_LEGENDS = (
    re.compile(rf"\b(?P<digit>[01]) ?{_MEANS} ?(?P<phrase>{_PHRASE})(?! ?[=:] ?[01])"),
    re.compile(rf"(?P<phrase>{_PHRASE}) ?[=:] ?(?P<digit>[01])\b"),
)


def _names_a_failure(name: str) -> bool | None:
    """Whether a header's name, such as 'Failed?' or 'Not failed', is true of a failure."""
    found = words(name)
    failure = not FAILURE_WORDS.isdisjoint(found)
    suspension = not SUSPENSION_WORDS.isdisjoint(found) or key(name) == "inservice"
    # An "event type" or a "failure code" of 1 may be any kind of event.
    if failure == suspension or not terms("type code mode class free").isdisjoint(found):
        return None
    before = {first for first, word in pairwise(found) if word in OUTCOME_WORDS}
    # "No failures" may deny them or count them.
    if "no" in before:
        return None
    return failure == terms("not non un nicht never without").isdisjoint(found)


def yes_means_failed(header: str) -> bool | None:
    """What the header says of 1, yes and true; None if it does not say."""
    text = folded(header)
    for pattern in _LEGENDS:
        for legend in pattern.finditer(text):
            phrase = token(legend["phrase"])
            meaning = says_failed(phrase)
            if (
                phrase in YES | NO
                and (named := _names_a_failure(text[: legend.start()])) is not None
            ):
                meaning = named == (phrase in YES)
            if meaning is not None:
                return meaning == (legend["digit"] == "1")
    # A legend that is not understood may say the opposite of the name.
    if re.search(r"\b[01]\b", re.sub(r"\b[01] ?(/|or|,) ?[01]\b", "", text)):
        return None
    return _names_a_failure(header)
