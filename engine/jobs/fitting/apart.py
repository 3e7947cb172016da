"""Fits all the data together, and then each subset. One that cannot be fitted costs no other."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from engine.core.errors import SolveFailed
from engine.core.progress import Progress
from engine.core.schema import ResultWarning
from engine.core.validation import listed
from engine.jobs.fitting.groups import EVERYTHING, Grouping, Subset
from engine.jobs.fitting.ranking import NOT_FITTED
from engine.jobs.fitting.result import DegradationFindings, LifetimeFindings

Found = TypeVar("Found", LifetimeFindings, DegradationFindings)
# Each group picks its own family, and a small one fits its own noise, so each adds to the margin.
_CLEAR_AIC, _AIC_PER_GROUP = 10, 3


def _advance(progress: Progress, done: int, count: int, fraction: float, message: str) -> None:
    place = f" (group {done} of {count - 1})" if done else ""
    progress((done + fraction) / count, message + place)


def fit_apart(
    grouping: Grouping, fit: Callable[[Subset, Progress], Found], progress: Progress
) -> dict[str, Any]:
    """The fields of a result: the findings on all the data, and `groups`."""
    subsets = [EVERYTHING, *grouping.subsets]
    found: list[Found] = [
        fit(subset, partial(_advance, progress, done, len(subsets)))
        for done, subset in enumerate(subsets)
    ]
    pooled: Found = found[0]
    if not any(each.has_a_model() for each in found):
        raise SolveFailed(" ".join(w.message for w in pooled.warnings if w.code == NOT_FITTED))
    parts = list(zip(grouping.subsets, found[1:], strict=True))
    empty: list[str] = [subset.name for subset, findings in parts if not findings.has_a_model()]
    classes: list[Found] = [findings for subset, findings in parts if subset.mode is None]
    return dict(pooled) | {
        "groups": [subset._asdict() | dict(findings) for subset, findings in parts],
        "warnings": [
            *([] if grouping.without_group else _about_pooling(pooled, classes)),
            *pooled.warnings,
            *_about_groups(grouping, empty),
        ],
    }


def _least_aic(found: Found) -> float:
    if found.fits:
        return found.fits[0].aic
    # With no failure, a long enough life has a likelihood of 1, for one parameter.
    return 2 if isinstance(found, LifetimeFindings) and not found.failures else math.inf


def _about_pooling(pooled: Found, classes: list[Found]) -> Iterator[ResultWarning]:
    apart = sum(_least_aic(each) + _AIC_PER_GROUP for each in classes)
    if pooled.fits and classes and apart < _least_aic(pooled) - _CLEAR_AIC:
        yield ResultWarning(
            code="groups_differ",
            message="The groups clearly differ, so use each group's own fit. That of all together "
            "describes none of them, and can hide how fast units wear out.",
        )


def _about_groups(grouping: Grouping, empty: list[str]) -> Iterator[ResultWarning]:
    if empty:
        yield ResultWarning(
            code="group_not_fitted",
            message=f"Nothing could be fitted to {listed(empty)}. Each group's own warnings give "
            "the cause.",
        )
    if grouping.without_group:
        yield ResultWarning(
            code="group_missing",
            message=f"{grouping.without_group:,} of the rows have no group. They count only in "
            "the fit of all together.",
        )
    if grouping.without_mode:
        yield ResultWarning(
            code="mode_missing",
            message=f"{grouping.without_mode:,} of the rows are failures with no mode. They count "
            "as a failure in no mode, so the modes' lives may look too long.",
        )
