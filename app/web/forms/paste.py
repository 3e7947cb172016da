"""Rows copied from a spreadsheet, into the rows of a form. Each cell lands in its input as text."""

from collections.abc import Iterator
from typing import NamedTuple

from app.reports.shared.wording import listed, quoted
from app.tables import text
from app.tables.cells import key, text_of
from app.web.forms import wording
from app.web.forms.draft import Draft
from app.web.forms.shapes import (
    MAX_ROWS,
    Branching,
    FieldGroup,
    InputShape,
    OneOption,
    OneValue,
    RowList,
    ValueList,
)
from app.web.forms.texts import Mistyped
from engine.core.errors import InvalidInput

_MOST_CHARACTERS = 500_000


class _PasteTarget(NamedTuple):
    shape: InputShape
    draft: Draft
    headers: tuple[str, ...]
    """The first is the one to suggest."""
    is_rare: bool


def _targets(
    shape: InputShape,
    draft: Draft,
    headers: tuple[str, ...],
    like: Draft | None,
    is_rare: bool = False,
) -> Iterator[_PasteTarget]:
    """A row's inputs. What lies below a choice is only looked at once the caller has made it.

    A choice starts as it is in the row `like`. No figure is taken from there.
    """
    if isinstance(shape, Branching):
        if like and like.text in shape.branches and not shape.optional:
            draft.text = like.text
        draft.text = draft.text or ("" if shape.optional else next(iter(shape.branches)))
        yield _PasteTarget(shape, draft, headers, is_rare)
        if draft.text in shape.branches:
            inner = like.children.get(draft.text) if like else None
            yield from _targets(shape.branches[draft.text], draft[draft.text], headers, inner)
    elif isinstance(shape, FieldGroup):
        for name, field in shape.fields.items():
            own = (field.label, name, f"{headers[0]}: {field.label}")
            inner = like.children.get(name) if like else None
            yield from _targets(field.shape, draft[name], own, inner, field.rare)
    elif isinstance(shape, OneValue | ValueList | OneOption):
        if like and isinstance(shape, OneOption):
            draft.text = like.text
        yield _PasteTarget(shape, draft, headers, is_rare)


def _row_targets(rows: RowList, row: Draft, like: Draft | None) -> Iterator[_PasteTarget]:
    tag = rows.row.tag if isinstance(rows.row, Branching) else rows.noun
    # In a table a choice is a fact about its own row, such as whether that unit failed.
    like = None if rows.columns else like
    return _targets(rows.row, row, (wording.about((), tag)["label"], tag), like)


def usual_headers(rows: RowList, draft: Draft) -> list[str]:
    """The columns that rows like the first one would have."""
    headers: list[str] = []
    for target in _row_targets(rows, Draft(), next(iter(draft.rows), None)):
        if not (target.is_rare or isinstance(target.shape, Branching)):
            headers.append(target.headers[-1 if target.headers[0] in headers else 0])
    return headers


def _chosen(shape: Branching | OneOption, cell: str) -> str:
    spelt = {key(each): value for value, name in shape.options.items() for each in (value, name)}
    if isinstance(shape, OneOption) and shape.is_flag:
        spelt |= {"1": "true", "0": "false", "y": "true", "n": "false"}
    if key(cell) not in spelt:
        raise Mistyped(f"{quoted(cell)} is none of {', '.join(shape.options.values())}")
    return spelt[key(cell)]


def _fill_row(rows: RowList, row: Draft, like: Draft | None, cells: dict[str, str]) -> None:
    """`cells` are by header."""
    left = {key(header): header for header, cell in cells.items() if cell}
    for target in _row_targets(rows, row, like):
        if found := next((key(each) for each in target.headers if key(each) in left), None):
            # A browser would run the lines of a cell together, and make 3010 of 30 and 10.
            cell = "; ".join(cells[left.pop(found)].splitlines())
            is_choice = isinstance(target.shape, Branching | OneOption)
            target.draft.text = _chosen(target.shape, cell) if is_choice else cell  # type: ignore[arg-type]
    if left:
        known = [quoted(target.headers[0]) for target in _row_targets(rows, Draft(), row)]
        raise Mistyped(
            f"no input goes by the heading {quoted(next(iter(left.values())))}. Rename or leave "
            f"out that column. The first line must hold headings, out of {listed(known, 30)}"
        )


def pasted_rows(rows: RowList, draft: Draft) -> list[Draft]:
    """The rows in the list's box for pasting, or `Mistyped`."""
    content = draft["paste"].text.lstrip("\r\n")
    first = content.partition("\n")[0]
    delimiter = next((each for each in text.DELIMITERS if each in first), "\t")
    too_many = Mistyped(f"takes at most {MAX_ROWS} rows. For more, upload or load a file")
    if len(content) > _MOST_CHARACTERS:
        raise too_many
    try:
        lines = [
            (n, [str(c).strip() for c in cells]) for n, cells in text.split(content, delimiter)
        ]
    except InvalidInput as fault:
        raise Mistyped(str(fault)) from None
    if len(lines) < 2:
        raise Mistyped("needs a line of headings, and a line for each row below it")
    if len(lines) > MAX_ROWS + 1:
        raise too_many
    headers = [text_of(cell) for cell in lines[0][1]]
    keys = [key(header) for header in headers if header]
    if len(set(keys)) < len(keys):
        raise Mistyped("has two columns with the same heading. Leave one out")
    made = []
    for number, cells in lines[1:]:
        if any(cell for at, cell in enumerate(cells) if at >= len(headers) or not headers[at]):
            raise Mistyped(f"line {number} has a value with no heading above it")
        made.append(Draft())
        try:
            by_header = dict(zip(headers, cells, strict=False))
            _fill_row(rows, made[-1], next(iter(draft.rows), None), by_header)
        except Mistyped as fault:
            raise Mistyped(f"line {number}: {fault}") from None
    return made
