"""What an output of a sweep measures, told from its pointer, and so its unit."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Any

from app.reports.shared.measures import Measures
from app.reports.shared.wording import denoised

_SHARES = (
    "availability",
    "time_availability",
    "extra_cost",
    "failed_share",
    "failure_probability",
    "empty_down_probability",
    "optimality_gap",
)
_SUMS = ("present_cost", "end_charge", "saving", "budget", "_spend", "consequence")
_TIMES = ("age", "interval", "period", "mean_life", "cycle_length", "duration", "start")


class OutputQuantity(Enum):
    SHARE = auto()
    COST_RATE = auto()
    MONEY = auto()
    FREQUENCY = auto()
    TIME = auto()
    PERIODS = auto()
    OTHER = auto()


def quantity(pointer: str) -> OutputQuantity:
    steps = pointer.split("/")
    last = steps[-1]
    if "parameters" in steps:  # Its last step may be a component's name.
        is_counted = "/parameters/age/" in pointer or pointer.endswith("/parameters/every")
        return OutputQuantity.PERIODS if is_counted else OutputQuantity.OTHER
    if last in _SHARES:
        return OutputQuantity.SHARE
    is_part = {"cost_breakdown", "cost_rate_bounds"} & {*steps}
    if is_part or last.endswith(("cost_rate", "_error", "lower_bound")):
        return OutputQuantity.COST_RATE
    if {"total_cost", "spend", "loss"} & {*steps} or last.endswith(_SUMS):
        return OutputQuantity.MONEY
    if last.endswith("_rate"):
        return OutputQuantity.FREQUENCY
    return OutputQuantity.TIME if last in _TIMES else OutputQuantity.OTHER


def with_unit(name: str, pointer: str, measures: Measures, result: Mapping[str, Any]) -> str:
    """The heading of an output: "/cost_rate (EUR per month)". `result` is that of any case."""
    per = measures.per if measures.time_unit and measures.per not in name else ""
    if "present_cost" in result:  # Its error and its bound are sums, not rates.
        per = ""
    unit = {
        OutputQuantity.COST_RATE: f"{measures.currency or ''} {per}".strip(),
        OutputQuantity.MONEY: measures.currency,
        OutputQuantity.FREQUENCY: per,
        OutputQuantity.TIME: measures.time_unit and measures.units,
        OutputQuantity.PERIODS: "periods",
    }.get(quantity(pointer))
    if pointer.endswith("/availability") and "time_availability" in result:
        unit = "share of inspections"
    return f"{name} ({unit})" if unit else name


def without_noise(value: Any, pointer: str, result: Mapping[str, Any]) -> Any:
    """A share is judged beside 1, and a rate beside the cost or the visits of a case's `result`."""
    whole = {
        OutputQuantity.SHARE: 1,
        OutputQuantity.COST_RATE: result.get("cost_rate"),
        OutputQuantity.FREQUENCY: result.get("visit_rate"),
    }.get(quantity(pointer))
    return denoised(value, whole) if value and whole else value
