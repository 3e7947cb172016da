"""Money and time in the user's own words: "EUR 960 a month", "every 14 months"."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from engine.core.figures import figure, roughly

# Only these are inflected. Any other word, such as "km" or "Monate", stays as it was written.
_CALENDAR = ("second", "minute", "hour", "day", "week", "fortnight", "month", "quarter", "year")
_COUNTED = (
    *("decade", "shift", "season", "period", "unit", "cycle", "start", "run", "trip", "flight"),
    *("landing", "revolution", "stroke", "operation", "mile", "kilometre", "kilometer", "metre"),
    *("meter", "tonne", "ton", "hr", "yr", "wk"),
)
_SYMBOLS = "$€£¥₹₩"
_RARE = 0.001


@dataclass(frozen=True)
class Measures:
    """With no labels it gives bare figures, and "time units"."""

    time_unit: str | None = None
    currency: str | None = None
    number: Callable[[float], str] = figure
    """Writes a figure. The methods take text in its place, for one that is written already."""

    @classmethod
    def of(cls, *sources: Any) -> "Measures":
        """From scenarios or results, as models or JSON. The first that has a label gives it."""

        def label(field: str) -> str | None:
            found = (s.get(field) if isinstance(s, Mapping) else getattr(s, field) for s in sources)
            return next(filter(None, (text and text.strip() for text in found)), None)

        return cls(label("time_unit"), label("currency"))

    @property
    def unit(self) -> str:
        """One of them: "month"."""
        return self._forms[0]

    @property
    def units(self) -> str:
        """Several: "months"."""
        return self._forms[1]

    @property
    def per(self) -> str:
        return f"per {self.unit}"

    @property
    def cost_label(self) -> str:
        """For an axis or a column: "Cost per month (EUR)"."""
        return self.money_label(f"Cost {self.per}")

    def money_label(self, text: str) -> str:
        return f"{text} ({self.currency})" if self.currency else text

    def time_label(self, text: str) -> str:
        return f"{text} ({self.units})" if self.time_unit else text

    def money(self, amount: float | str) -> str:
        currency = self.currency or ""
        return currency + " " * (currency[-1:] not in _SYMBOLS) + self._written(amount)

    def rate(self, amount: float | str) -> str:
        """Money for each unit of time."""
        each = {"hour": "an hour"}.get(self.unit, f"a {self.unit}")
        return f"{self.money(amount)} {each if self.unit in _CALENDAR else self.per}"

    def frequency(self, rate: float, bare: bool = False) -> str:
        """ "0.25 per hour", or "once in 157,000 hours". `bare` is for under a heading of `per`."""
        if self.time_unit and 0 < rate < _RARE:
            return f"once in {self.time(roughly(1 / rate))}"
        return self.number(rate) if bare else f"{self.number(rate)} {self.per}"

    def time(self, length: float | str) -> str:
        """ "14 months", or "14 time units"."""
        text = self._written(length)
        if self.unit[0].isdigit():
            return f"{text} × {self.unit}"
        return f"{text} {self.unit if text == '1' else self.units}"

    def age(self, length: float | str) -> str:
        """For where the words around it already say that it is a time: "14 months", or "14"."""
        return self.time(length) if self.time_unit else self._written(length)

    def every(self, length: float | str) -> str:
        return f"every {self.unit if self._written(length) == '1' else self.time(length)}"

    def _written(self, value: float | str) -> str:
        return value if isinstance(value, str) else self.number(value)

    @property
    def _forms(self) -> tuple[str, str]:
        given = self.time_unit or "time unit"
        last = given.replace("-", " ").split(" ")[-1]
        word = last.lower().removesuffix("s")
        if given[0].isdigit() or word not in _CALENDAR + _COUNTED:
            return given, given
        one = given.removesuffix(last) + word
        return one, one + "s"


UNLABELLED = Measures()
