"""A reliability block diagram, as its owner writes it."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, WrapValidator

from engine.core.errors import invalid
from engine.core.schema import Model, Name, whole
from engine.core.validation import quoted, suggest, validate
from engine.models.component import MAX_UNITS, ReplacementComponent
from engine.models.structure import Structure

MAX_BLOCKS = 400


def _name_or_block(value: Any, handler: Any) -> Any:
    """Report the faults of the one that was meant, and not those of both."""
    if isinstance(value, dict):
        return validate(StructureBlock, value)
    try:
        return handler(value)
    except ValueError:
        raise invalid('must be the name of a component, or a block: {"of": [...]}') from None


class StructureBlock(Model):
    """Members of which enough must work: all in series, one in parallel, or any k of them."""

    of: Annotated[
        list[Annotated["Name | StructureBlock", WrapValidator(_name_or_block)]],
        Field(min_length=1, max_length=MAX_BLOCKS, fail_fast=True),
    ]
    """Component names and blocks. A component with a `count` of n is n members."""
    min_working: Annotated[int, *whole(1, MAX_UNITS)] | None = None
    """How many members must work. Left out, all of them."""

    def structure(self, components: Sequence[ReplacementComponent], *path: str | int) -> Structure:
        """Refuses a diagram that does not hold each component once. `path` leads to this block."""
        counts = {component.name: component.count for component in components}
        home: dict[str, int] = {}
        spare: list[int] = []
        outer: list[int] = []

        def add(block: StructureBlock, *where: str | int) -> int:
            """Number a block after those within it."""
            members = list(enumerate(block.of))
            inner = [add(m, *where, "of", at) for at, m in members if not isinstance(m, str)]
            number, size = len(spare), len(inner)
            for at, name in ((at, m) for at, m in members if isinstance(m, str)):
                if name not in counts:
                    raise invalid(f"names no component: {suggest(name, counts)}", *where, "of", at)
                if name in home:
                    detail = "appears twice: give the units of each block an entry of their own"
                    raise invalid(detail, *where, "of", at)
                home[name], size = number, size + counts[name]
            if (block.min_working or size) > size:
                detail = f"must be at most the number of members of this block, {size}"
                raise invalid(detail, *where, "min_working")
            if number == MAX_BLOCKS:
                raise invalid(f"has too many blocks: give at most {MAX_BLOCKS}", *path)
            for each in inner:
                outer[each] = number
            spare.append(size - (block.min_working or size))
            outer.append(-1)
            return number

        add(self, *path)
        if missing := [name for name in counts if name not in home]:
            raise invalid(f"leaves out {quoted(missing[0])}: put every component in a block", *path)
        return Structure(tuple(spare), tuple(outer), tuple(home[name] for name in counts))
