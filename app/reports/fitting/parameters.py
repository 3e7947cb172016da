"""A fitted model's parameters, each beside its interval."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import getitem
from typing import Any


def estimates(
    model: Mapping[str, Any], intervals: Mapping[str, Sequence[float | None]]
) -> Iterator[tuple[str, float, Sequence[float | None]]]:
    """The name, estimate and interval of each, from the model as JSON."""
    for name, ends in intervals.items():
        field, _, rest = name.partition(".")
        if rest.isdigit():
            grade = model["names"][int(rest)]
            words = grade if isinstance(grade, str) else f"{grade:.12g}"
            yield f"time in grade {words}", model[field][int(rest)], ends
        else:
            yield name, reduce(getitem, name.split("."), model), ends  # type: ignore[misc]
