"""What the routes take and give, beyond the engine's scenarios and results."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from engine.core.schema import Model
from engine.jobs.catalog import KIND_NAMES
from worker.jobs.record import Status

MAX_PAGE_SIZE = 10_000

KindName = Literal[KIND_NAMES]  # type: ignore[valid-type]
_LEFT_OUT_IF_NULL: Any = Field(None, exclude_if=lambda value: value is None)


class ProblemFault(Model):
    """One fault in the input."""

    pointer: str
    """JSON pointer into the body, such as `/components/0/corrective_cost`. Empty when the fault
    is in the whole body or outside it."""
    detail: str
    """What is wrong there, and what to do about it."""
    parameter: str | None = _LEFT_OUT_IF_NULL
    """The query parameter or header at fault, if it is one."""


class Problem(Model):
    """Why a request was refused or a job failed (RFC 9457)."""

    type: str
    """A stable name for programs to test, such as `urn:maintopt:problem:invalid-input`."""
    title: str
    """The kind of problem, in a few words."""
    status: int
    """The HTTP status that goes with it."""
    detail: str
    """What happened, and what to do about it."""
    errors: list[ProblemFault] | None = _LEFT_OUT_IF_NULL
    """Each fault, when the input is the cause."""


class JobProgress(Model):
    """How far the solve has come."""

    fraction: float
    """Share of the work done, from 0 to 1."""
    message: str
    """What the solver is doing."""


class JobLinks(Model):
    """Paths of the job's routes. One that this kind of job lacks is left out."""

    self: str
    """The job."""
    scenario: str
    """Its scenario, as accepted."""
    report: str
    """Its HTML report, once it has succeeded."""
    policy: str | None = _LEFT_OUT_IF_NULL
    """Its policy table, once it has succeeded."""
    decisions: str | None = _LEFT_OUT_IF_NULL
    """Where to post readings, once it has succeeded."""
    cases: str | None = _LEFT_OUT_IF_NULL
    """A sweep's cases."""


class JobSummary(Model):
    """A job, without its result."""

    id: str
    """The job's id."""
    kind: str
    """The scenario's `kind`."""
    name: str | None
    """The scenario's `name`."""
    reference: str | None
    """The scenario's `reference`."""
    status: Status
    """`queued` and `running` change; the other three are final."""
    progress: JobProgress
    """How far the solve has come."""
    attempts: int
    """How often a worker has taken the job up. More than 1 means that a worker was lost."""
    created_at: datetime
    """When it was accepted."""
    started_at: datetime | None
    """When a worker took it up."""
    finished_at: datetime | None
    """When it ended."""
    expires_at: datetime | None
    """When it will be removed. Null while it is unfinished, and where jobs are kept for ever."""
    error: Problem | None
    """Why it failed; null unless it has."""
    links: JobLinks
    """Paths of its routes."""


class Page(Model):
    next_cursor: str | None
    """Pass it as `cursor` for the next page. Null on the last page."""


class JobPage(Page):
    """A page of jobs."""

    items: list[JobSummary]
    """Newest first."""


class Health(Model):
    """The API process is alive."""

    status: Literal["ok"]
    """Always `ok`."""


class Readiness(Model):
    """The service can take a job and run it."""

    status: Literal["ready"]
    """Always `ready`."""
    workers: int
    """Number of workers heard from in the last few seconds."""


class PageQuery(Model):
    limit: Annotated[int, Field(ge=1, le=MAX_PAGE_SIZE)] = 100
    """Most items on the page."""
    cursor: str | None = None
    """The `next_cursor` of the page before. Leave it out for the first page."""


class JobQuery(PageQuery):
    status: Status | None = None
    """Only jobs with this status."""
    kind: KindName | None = None
    """Only jobs of this kind."""
    reference: str | None = None
    """Only jobs whose scenario has exactly this `reference`."""


class TableQuery(PageQuery):
    format: Literal["json", "csv", "xlsx"] = "json"
    """`csv` and `xlsx` stream the whole table, whatever `limit` and `cursor` say."""
