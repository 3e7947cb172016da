"""Fits and plans from CSV and xlsx files, and how such a file would be read."""

import hashlib
import json
from functools import partial
from typing import Literal

from anyio import to_thread
from fastapi import APIRouter, Request, Response

from app.api.shared import describe
from app.api.shared.access import Owner
from app.api.shared.answers import model_answer, submit
from app.api.shared.inputs import parse_body, parse_query, settings_of, store_of
from app.api.shared.problems import Refusal, bad_parameters
from app.registers import RegisterOptions, plan_reader
from app.registers.fitted import as_fit
from app.uploads import READERS, Reader
from app.uploads.options import UploadOptions
from app.uploads.preview import preview
from engine.core.schema import Model, Scenario
from engine.core.validation import quoted
from engine.jobs import catalog
from worker.jobs.errors import JobNotFound

router = APIRouter(prefix="/v1", tags=["Fits"], responses=describe.refusals(401, 403, 503))

_FILE = {
    "description": "A CSV, TSV or xlsx file, as saved. With curl, use `--data-binary @FILE`.",
    "required": True,
    "content": {"application/octet-stream": describe.BINARY},
}


# A register comes first, since its ages and statuses would also pass for records to fit.
FILE_KINDS = {"plan": plan_reader()} | READERS


class _KindQuery(Model):
    kind: Literal[*FILE_KINDS] | None = None  # type: ignore[valid-type]
    """What to read the file for. Left out: what its columns suggest."""


def _add_route(name: str, reader: Reader) -> None:
    @router.post(
        f"/fits/{name}",
        name=f"fit_{name}",
        summary=f"Fit {reader.models} from a file",
        description=f"Creates a `{name}_fit` job from a table of {reader.rows}. Columns are found "
        "by their usual names, so try it with no parameter first: a refusal names the one to set. "
        "The result's `source` says which column was read as what.",
        **describe.job_creation(_FILE, describe.query(reader.options)),
    )
    async def fit(request: Request, owner: Owner) -> Response:
        return await _create(request, owner, reader, parse_query(request, reader.options))


async def _create(request: Request, owner: str, reader: Reader, options: UploadOptions) -> Response:
    given = options.model_dump_json(exclude_defaults=True)

    def accept(body: bytes) -> tuple[Scenario, str]:
        scenario = reader.read(body, options)
        catalog.require_within_limits(scenario, settings_of(request).job_memory_mb)
        # The same file, read with other options or on another route, is another job.
        digest = hashlib.sha256(body)
        digest.update(f"{scenario.kind} {given}".encode())
        return scenario, digest.hexdigest()

    return await submit(request, owner, *await parse_body(request, accept))


for _name, _reader in READERS.items():
    _add_route(_name, _reader)


@router.post(
    "/plans",
    summary="Plan renewals from an asset register",
    **describe.job_creation(_FILE, describe.query(RegisterOptions)),
)
async def create_plan(request: Request, owner: Owner) -> Response:
    """Creates a `renewal_plan` job from a table with a row for each asset. Columns are found by
    their usual names, so try it with `horizon` alone: a refusal names what else to set. The
    result's `source` says which column was read as what, and the `policy` is the work list."""
    options = parse_query(request, RegisterOptions)
    return await _create(request, owner, await plan_reader_for(request, owner, options), options)


async def plan_reader_for(request: Request, owner: str, options: RegisterOptions) -> Reader:
    """With the results of the owner's fits that the options name."""
    store, fits = store_of(request), []
    for job_id in options.fit or ():
        try:
            job = await store.get(owner, job_id)
        except JobNotFound:
            detail = f"{quoted(job_id)} is no job of yours, or has expired: fit the records again"
            raise bad_parameters(("fit", detail)) from None
        if job.kind not in (f"{name}_fit" for name in READERS):
            raise bad_parameters(("fit", f"names a {job.kind}: give the id of a fit"))
        stored = await store.result(job) or b"null"
        if not (fit := await to_thread.run_sync(as_fit, json.loads(stored))):
            detail = f"names a job with the status {job.status}: give a fit that has succeeded"
            raise bad_parameters(("fit", detail))
        fits.append(fit)
    return plan_reader(fits)


def _every_parameter() -> list[describe.Spec]:
    """Where the kinds differ in a default or a meaning, both descriptions are given."""
    found: dict[str, describe.Spec] = {}
    for reader in reversed(READERS.values()):
        found |= {each["name"]: each for each in describe.query(reader.options)}
    for each in describe.query(RegisterOptions):
        if (fits := found.setdefault(each["name"], each)) != each:
            fits["description"] += f" For a plan: {each['description']}"
        # A generated client would send a default, which the other kinds refuse or mean otherwise.
        if fits is each or fits["schema"] != each["schema"]:
            fits["schema"] = {k: v for k, v in fits["schema"].items() if k != "default"}
    return list(found.values())


@router.post(
    "/tables",
    summary="See how a file would be read",
    **describe.operation(
        {200: describe.answer("The table, its reading, and what is open.", "TablePreview")},
        [*describe.query(_KindQuery), *_every_parameter()],
        _FILE,
    ),
)
async def read_table(request: Request, owner: Owner) -> Response:
    """Queues nothing. Gives the file's sheets, columns and first rows, the reading that a fit or a
    plan would make of it, and the open questions. It takes their parameters: add those of a
    question's choice, and ask again until `refusal` is null."""
    kind = parse_query(request, _KindQuery, request.query_params.keys() - {"kind"}).kind
    kinds, refusals = {}, []
    for name in [kind] if kind else FILE_KINDS:
        try:
            kinds[name] = FILE_KINDS[name], parse_query(request, FILE_KINDS[name].options, {"kind"})
        except Refusal as refusal:
            refusals.append(refusal)
    if not kinds:
        # Of equally faulty readings, that for a fit is the likelier.
        raise min(refusals[1:] + refusals[:1], key=lambda refusal: len(refusal.errors))
    if "plan" in kinds and isinstance(options := kinds["plan"][1], RegisterOptions):
        kinds["plan"] = await plan_reader_for(request, owner, options), options
    return model_answer(await parse_body(request, partial(preview, kinds=kinds)))
