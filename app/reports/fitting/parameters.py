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
            yield f"time in grade {model['names'][int(rest)]}", model[field][int(rest)], ends
        else:
            yield name, reduce(getitem, name.split("."), model), ends  # type: ignore[misc]
