"""Numbers as a reader would write them, for messages and reports alike."""

from decimal import Decimal

NOT_APPLICABLE = "–"


def figure(value: float | None, digits: int = 4) -> str:
    """A number to `digits` significant digits, though never rounded past its units."""
    if value is None:
        return NOT_APPLICABLE
    size = abs(value)
    if size == 0:
        return "0"
    if not 1e-5 <= size < 1e13:
        return f"{value:.{digits}g}"
    rounded = f"{value:.0f}" if size >= 10**digits else f"{value:.{digits}g}"
    return f"{Decimal(rounded):,f}"
