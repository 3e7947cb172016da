"""How large a study is. Its cases are solved one at a time, and each is checked again then."""

import math
from collections.abc import Iterator
from dataclasses import replace

from pydantic_core import to_json

from engine.core.errors import InvalidInput
from engine.core.validation import in_words
from engine.jobs import catalog
from engine.jobs.kinds import PROCESS_MEMORY_MB, Size
from engine.jobs.sweep.cases import Cases
from engine.jobs.sweep.factor import MAX_CASES
from engine.jobs.sweep.scenario import SweepScenario

# Each case keeps a row for every component, or for every period of a plan.
MAX_RESULT_ROWS = 2_000_000
# Every effect, and every case, repeats its levels.
MAX_EFFECTS = 100_000
MAX_LEVELS_MB = 100
# Characters of scenario that the estimate may build and validate, and the most cases it tries.
_TEXT_BUDGET = 1_500_000
_MOST_TRIED = 200
_CASE_SECONDS = 0.003


def sweep_size(sweep: SweepScenario) -> Size:
    """The size of the largest case found. It is refused only if no case at all would fit."""
    if refusal := _too_many(sweep):
        remedy = "Use fewer factors, levels or outputs, or split the study."
        return Size(PROCESS_MEMORY_MB, pointer="/factors", refusal=refusal, remedy=remedy)
    cases = Cases(sweep)
    budget = min(_MOST_TRIED, max(3, _TEXT_BUDGET // len(sweep.base.model_dump_json())))
    sizes: dict[int, Size | InvalidInput | None] = {}

    def bulk_of(index: int) -> tuple[int, int]:
        if index not in sizes and len(sizes) < budget:
            sizes[index] = _case_size(cases, index)
        return _bulk(sizes.get(index))

    if len(cases) <= budget:
        sizes = {index: _case_size(cases, index) for index in range(len(cases))}
    else:
        # Factors mostly act on size one by one, so climb along each in turn.
        best = max((0, len(cases) - 1), key=bulk_of)
        for factor in range(len(sweep.factors)):
            best = max(_along(sweep, best, factor, budget // len(sweep.factors)), key=bulk_of)
    all_seen = len(sizes) == len(cases)
    found = [size for size in sizes.values() if isinstance(size, Size)]
    if not found:
        faults = [fault for fault in sizes.values() if isinstance(fault, InvalidInput)]
        if faults and all_seen:
            raise faults[0].under("/base")
        return Size(PROCESS_MEMORY_MB)
    seconds = len(cases) * (_CASE_SECONDS + sum(size.seconds for size in found) / len(sizes))
    found = [size for size in found if size.refusal is None] or found
    largest = max(found, key=_bulk)
    return replace(
        largest,
        pointer="/base" + largest.pointer,
        seconds=seconds,
        refusal=largest.refusal if all_seen else None,
        least_memory_mb=min(size.memory_mb for size in found) if all_seen else PROCESS_MEMORY_MB,
    )


def _bulk(size: Size | InvalidInput | None) -> tuple[int, int]:
    return (size.memory_mb, size.states or 0) if isinstance(size, Size) else (0, 0)


def _too_many(sweep: SweepScenario) -> str | None:
    count = sweep.case_count
    if count > MAX_CASES:
        return f"This sweep has {in_words(count)} cases, and the limit is {MAX_CASES:,}."
    owners = getattr(sweep.base, "systems", [sweep.base])
    rows = {
        "components": sum(len(getattr(owner, "components", ())) for owner in owners),
        "periods": getattr(sweep.base, "period_count", 0),
    }
    for what, each in rows.items():
        if count * each > MAX_RESULT_ROWS:
            return (
                f"This sweep has {count:,} cases of {each:,} {what}, and their product "
                f"may be at most {MAX_RESULT_ROWS:,}."
            )
    effects = len(sweep.outputs) * sum(len(factor.levels) for factor in sweep.factors)
    if effects > MAX_EFFECTS:
        return (
            f"This sweep has {effects:,} effects, one for each level and output, and the limit "
            f"is {MAX_EFFECTS:,}."
        )
    repeated = sum(
        len(to_json(factor.levels)) * (count // len(factor.levels) + len(sweep.outputs))
        for factor in sweep.factors
    )
    if repeated > MAX_LEVELS_MB * 2**20:
        return (
            f"This sweep's levels would fill {math.ceil(repeated / 2**20):,} MB in its cases and "
            f"effects, and the limit is {MAX_LEVELS_MB} MB."
        )
    return None


def _case_size(cases: Cases, index: int) -> Size | InvalidInput | None:
    """None for a case that does not parse. That alone is never a reason to refuse a sweep."""
    scenario = None
    try:
        scenario = cases.scenario(index)
        return catalog.get(scenario.kind).size(scenario)
    except InvalidInput as fault:
        return None if scenario is None else fault


def _along(sweep: SweepScenario, index: int, factor: int, most: int) -> Iterator[int]:
    """The case `index`, and about `most` others that differ from it in one factor."""
    counts = [len(each.levels) for each in sweep.factors]
    stride, last = math.prod(counts[factor + 1 :]), counts[factor] - 1
    start = index - sweep.positions(index)[factor] * stride
    yield index
    for position in (last, *range(0, last, math.ceil(counts[factor] / max(most - 1, 1)))):
        yield start + position * stride
