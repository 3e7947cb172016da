"""Numbers as a reader would write them, for messages and reports alike."""

from decimal import Decimal

NOT_APPLICABLE = "–"
_NOISE = 1e-9


def figure(value: float | None, digits: int = 4) -> str:
    """A number to `digits` significant digits, though never rounded past its units."""
    if value is None:
        return NOT_APPLICABLE
    size = abs(value)
    if size == 0:
        return "0"
    if not 1e-12 <= size < 1e15:
        return f"{value:.{digits}g}"
    rounded = f"{value:.0f}" if size >= 10**digits else f"{value:.{digits}g}"
    return f"{Decimal(rounded):,f}"


def roughly(value: float) -> str:
    """To three significant digits, however large: "157,000"."""
    return figure(float(f"{value:.3g}"))


def denoised(value: float, whole: float) -> float:
    """0 for a value so small beside the `whole` that only rounding can have left it."""
    return 0 if abs(value) < _NOISE * whole else value
