"""Figures and names as a reader would write them."""

import math
import re
from collections.abc import Sequence
from typing import Any

from app.reports.shared.measures import UNLABELLED, Measures
from engine.core.figures import NOT_APPLICABLE as NOT_APPLICABLE
from engine.core.figures import denoised as denoised
from engine.core.figures import figure as figure
from engine.core.figures import roughly as roughly

# Controls, the marks that would turn the text around a name back to front, and surrogates, which
# no encoding takes.
UNSAFE_CHARACTERS = "\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff"
_UNSEEN = re.compile(f"[{UNSAFE_CHARACTERS}\ufffe\uffff]")


def visible(text: str) -> str:
    return _UNSEEN.sub(lambda match: " " if match[0].isspace() else "\ufffd", text)


def as_given(value: float) -> str:
    """An input, or a value to be typed in again: all its digits, but no rounding noise."""
    return figure(value, 10)


def level_figure(level: float, span: float, digits: int = 4) -> str:
    """A level of wear, with enough digits to place it within `span`, even far from 0."""
    return figure(level, digits + int(math.log10(max(abs(level) / span, 1))))


def percent(share: float | None) -> str:
    """A share. One that is close to none or to all keeps the digits that show it is neither."""
    if share is None:
        return NOT_APPLICABLE
    if 0 < abs(share) < 1e-5:
        return "under 0.001%" if share > 0 else "0%"
    if 0.99 < share < 1:
        if share > 1 - 1e-7:
            return "over 99.9999%"
        return figure(100 * share, 1 + math.ceil(-math.log10(1 - share))) + "%"
    return figure(100 * share, 3 if abs(share) >= 0.1 else 2) + "%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else noun + 's'}"


def ordinal(number: int) -> str:
    endings = {} if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{number:,}{endings.get(number % 10, 'th')}"


def shorten(text: str, length: int = 40) -> str:
    """Cut out the middle, since names in a list tend to differ at one end or the other."""
    if len(text) <= length:
        return text
    tail = (length - 1) // 3
    return text[: length - 1 - tail] + "…" + text[len(text) - tail :]


def quoted(name: str) -> str:
    return f"“{shorten(name)}”"


def listed(items: Sequence[str], most: int = 6) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def saving(
    cost: float,
    other_cost: float,
    other: str,
    noise: float = 0,
    lead: str = "It",
    measures: Measures = UNLABELLED,
) -> str:
    """A sentence that sets a cost rate against another. A gap within `noise` is no saving."""
    gap = other_cost - cost
    if abs(gap) <= max(noise, 1e-5 * other_cost):
        return f"{lead} costs the same as {other}, as far as the figures can tell."
    amount = measures.rate(abs(gap))
    if other_cost > 0:
        amount += f" ({percent(abs(gap) / other_cost)})"
    if gap > 0:
        return f"{lead} saves {amount} against {other}, which costs {measures.money(other_cost)}."
    return f"{lead} costs {amount} more than {other}, which costs {measures.money(other_cost)}."


def step_starts(starts: Sequence[float], end: float) -> list[str]:
    """When each step of a forecast begins. A last one that is cut short by the `end` says so."""
    texts = [as_given(start) for start in starts]
    return [*texts[:-1], f"{texts[-1]} (shorter)"] if ends_short(starts, end) else texts


def ends_short(starts: Sequence[float], end: float) -> bool:
    return len(starts) > 1 and end - starts[-1] < 0.999 * (starts[1] - starts[0])


def budget(run: dict[str, Any], measures: Measures = UNLABELLED) -> str:
    """A simulation, from its JSON."""
    money = measures.money
    if not (spend := run.get("spend")):
        # Stored format 1. Its cost rate is too low if the horizon ended within a period.
        return (
            "Spending and losses together have a mean of {mean} over the horizon, and nine in ten "
            "runs lie between {p05} and {p95}. Solve again to tell the two apart, and for the "
            "simulated cost rate."
        ).format(**{name: money(cost) for name, cost in run["total_cost"].items()})
    return (
        f"Budget {money(spend['p95'])} for {measures.time(figure(run['duration'], 6))}: the "
        f"95th percentile of spending, whose mean is {money(spend['mean'])}. Losses from failures "
        f"are apart from that, with a mean of {money(run['loss'])}. The simulated cost rate, "
        f"losses included, is {money(run['cost_rate'])} "
        f"(standard error {figure(run['standard_error'], 2)})."
    )
