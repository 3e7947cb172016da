"""What the job store raises. Each message is written for the user."""

from engine.core.errors import MaintoptError


class StoreError(MaintoptError):
    """Base of the store's errors."""


class StoreAway(StoreError):
    """Redis does not answer, or cannot take writes for now."""


class StoreMisconfigured(StoreAway):
    """Redis answers, but refuses the service until an operator changes something."""


class StoreFull(StoreError):
    def __init__(self) -> None:
        super().__init__(
            "The job store is full. Delete jobs that are no longer needed, or ask the operator to "
            "raise Redis's maxmemory or to shorten MAINTOPT_RETENTION_DAYS, then try again."
        )


class QueueFull(StoreError):
    def __init__(self, limit: int) -> None:
        super().__init__(
            f"The queue is at its limit of {limit:,} waiting jobs (MAINTOPT_MAX_QUEUED). "
            "Try again when some have run."
        )


class JobNotFound(StoreError):
    """No such job, or an expired one, or another owner's: the caller cannot tell which."""

    def __init__(self) -> None:
        super().__init__("There is no job with this id. It may have expired or been deleted.")


class IdempotencyConflict(StoreError):
    def __init__(self) -> None:
        super().__init__(
            "This Idempotency-Key was used before with another body. Send the same body to get "
            "that job, or a new key for a new job."
        )


class BadCursor(StoreError):
    """Its message follows the name of the parameter."""

    def __init__(self) -> None:
        super().__init__("is not one of this list's: pass next_cursor as it was given")


class NewerFormat(StoreError):
    def __init__(self, found: str, known: int) -> None:
        super().__init__(
            f"The stored data is in format {found}, written by a newer maintopt; this release "
            f"reads formats up to {known}. Upgrade maintopt. The data has not been changed."
        )
