"""Fits each family in turn, and ranks those that can be fitted."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

import numpy as np
from pydantic import ValidationError

from engine.core.errors import InvalidInput
from engine.core.progress import Progress
from engine.core.schema import ResultWarning
from engine.jobs.fitting.likelihood import Intervals, NoFit
from engine.jobs.fitting.result import DegradationFit, FittedWear, LifetimeFit

Fit = TypeVar("Fit", LifetimeFit, DegradationFit)
_Estimate = TypeVar("_Estimate")
NOT_FITTED = "not_fitted"
Pulse = Callable[[], None]
"""Tells the caller that the fit is alive, which is also the moment for a cancellation."""


def degradation_fit(
    model: FittedWear, log_likelihood: float, intervals: Intervals, error: float | None = None
) -> DegradationFit:
    return DegradationFit(
        degradation=model,
        log_likelihood=log_likelihood,
        aic=aic(log_likelihood, len(intervals) + (error is not None)),
        intervals=intervals,
        measurement_error=error,
    )


def aic(log_likelihood: float, parameters: int) -> float:
    return 2 * parameters - 2 * log_likelihood


def _why_refused(failure: ValidationError) -> str:
    """Of an estimate that no scenario would accept."""
    error = failure.errors()[0]
    field, own = error["loc"][-1], error.get("ctx", {}).get("error")
    if isinstance(own, InvalidInput):
        return f"its best {field} {own}"
    remedy = "" if field == "shape" else "; other units may help"
    return f"its best {field} lies outside the range that a scenario accepts{remedy}"


def attempt(fit: Callable[[], _Estimate]) -> _Estimate | str:
    """The estimate, or the reason that there is none."""
    try:
        # The search tries parameters at which densities overflow, and counts them impossible.
        with np.errstate(all="ignore"):
            return fit()
    except NoFit as cause:
        return str(cause)
    except ValidationError as failure:
        return _why_refused(failure)


def rank(
    families: Iterable[str], fit: Callable[[str, Pulse], Fit], progress: Progress
) -> tuple[list[Fit], list[ResultWarning]]:
    """The fits, best first, and a warning for each family that is left out, or one if all are."""
    names = list(dict.fromkeys(families))
    fits: list[Fit] = []
    faults = []
    for done, name in enumerate(names):
        pulse = partial(progress, done / len(names), f"Fitting {name}")
        pulse()
        found = attempt(partial(fit, name, pulse))
        if isinstance(found, str):
            faults.append(f"{name} cannot be fitted: {found}.")
        else:
            fits.append(found)
    if not fits:
        return [], [ResultWarning(code=NOT_FITTED, message=" ".join(faults))]
    left_out = [ResultWarning(code="family_left_out", message=fault) for fault in faults]
    return sorted(fits, key=lambda fit: fit.aic), left_out
