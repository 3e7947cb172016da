"""Fit jobs from CSV and xlsx files, and how such a file would be read."""

import hashlib
from functools import partial
from typing import Literal

from fastapi import APIRouter, Request, Response

from app.api.shared import describe
from app.api.shared.access import Owner
from app.api.shared.answers import model_answer, submit
from app.api.shared.inputs import parse_body, parse_query, settings_of
from app.api.shared.problems import Refusal
from app.uploads import READERS, Reader
from app.uploads.preview import preview
from engine.core.schema import Model, Scenario
from engine.jobs import catalog

router = APIRouter(prefix="/v1", tags=["Fits"], responses=describe.refusals(401, 403, 503))

_FILE = {
    "description": "A CSV, TSV or xlsx file, as saved. With curl, use `--data-binary @FILE`.",
    "required": True,
    "content": {"application/octet-stream": describe.BINARY},
}


class _KindQuery(Model):
    kind: Literal[*READERS] | None = None  # type: ignore[valid-type]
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
        options = parse_query(request, reader.options)
        given = options.model_dump_json(exclude_defaults=True)

        def accept(body: bytes) -> tuple[Scenario, str]:
            scenario = reader.read(body, options)
            catalog.require_within_limits(scenario, settings_of(request).job_memory_mb)
            # The same file, read with other options or on the other route, is another job.
            digest = hashlib.sha256(body)
            digest.update(f"{scenario.kind} {given}".encode())
            return scenario, digest.hexdigest()

        return await submit(request, owner, *await parse_body(request, accept))


for _name, _reader in READERS.items():
    _add_route(_name, _reader)

_QUERIES = [describe.query(reader.options) for reader in reversed(READERS.values())]
_EVERY_PARAMETER = {each["name"]: each for query in _QUERIES for each in query}


@router.post(
    "/tables",
    summary="See how a file would be read",
    **describe.operation(
        {200: describe.answer("The table, its reading, and what is open.", "TablePreview")},
        [*describe.query(_KindQuery), *_EVERY_PARAMETER.values()],
        _FILE,
    ),
)
async def read_table(request: Request, owner: Owner) -> Response:
    """Queues nothing. Gives the file's sheets, columns and first rows, the reading that a fit
    would make of it, and the open questions. It takes the parameters of the fits: add those of a
    question's choice, and ask again until `refusal` is null."""
    kind = parse_query(request, _KindQuery, request.query_params.keys() - {"kind"}).kind
    kinds, refusals = {}, []
    for name in [kind] if kind else READERS:
        try:
            kinds[name] = parse_query(request, READERS[name].options, {"kind"})
        except Refusal as refusal:
            refusals.append(refusal)
    if not kinds:
        raise min(refusals, key=lambda refusal: len(refusal.errors))
    return model_answer(await parse_body(request, partial(preview, kinds=kinds)))
