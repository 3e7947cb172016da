"""The report on a sweep."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from app.reports.effect_plots import Effects, effect_plots, level_in_words
from app.reports.inputs import in_words, input_tables, label, rule_name
from app.reports.page import Plot, Report, Section, Table, Tables
from app.reports.wording import capitalised, figure, listed, percent, quoted, shorten
from engine.sweep import pointers
from engine.sweep.cases import output_of
from engine.sweep.result import SweepCase, SweepResult
from engine.sweep.scenario import SweepScenario

_MOST_CASES = 100
_CHEAPEST, _DEAREST, _MOST_FAILURES = 40, 10, 10
_MOST_COLUMNS = 14
_MOST_PLOTS = 30
_SAME_COST = 1e-5


class _Row(NamedTuple):
    cost_rate: float
    case: int
    cells: list[str]


def describe(sweep: SweepScenario, result: SweepResult, tables: Tables) -> Report:
    if tables.cases is None:
        raise TypeError("the report on a sweep needs its `cases`")
    effects: dict[str, Effects] = defaultdict(lambda: defaultdict(list))
    for effect in result.effects:
        if effect.mean is not None:
            effects[effect.output][effect.factor].append(effect)
    outputs = sweep.outputs[: max(1, _MOST_COLUMNS - len(sweep.factors))]
    rows, failures = _read(sweep, outputs, tables.cases)
    key_figures = [("Cases solved", f"{len(rows):,} of {result.case_count:,}")]
    if rows:
        key_figures += [
            ("Lowest cost per time unit", figure(min(rows).cost_rate)),
            ("Highest cost per time unit", figure(max(rows).cost_rate)),
        ]
    case_tables = [_cases(sweep, outputs, rows)] if rows else []
    if failures:
        note = f"The first {len(failures)} of {result.failed_count:,}."
        note = note if result.failed_count > len(failures) else ""
        case_tables.append(Table(("Case", "Levels", "Why"), failures, "Failed cases", note, [1, 2]))
    return Report(
        subject="Study",
        headline=_headline(sweep, rows, effects),
        summary=_summary(sweep, rows, effects),
        key_figures=key_figures,
        sections=[
            *([_effects(sweep, effects)] if effects else []),
            Section("The cases", tables=case_tables),
            Section("Inputs", tables=[_factors(sweep)]),
            Section("The base that each case starts from", tables=input_tables(sweep.base)),
        ],
    )


def _read(
    sweep: SweepScenario, outputs: list[str], cases: Iterable[SweepCase]
) -> tuple[list[_Row], list[tuple[str, str, str]]]:
    """Keeps a line of text for each case, not the case."""
    rows: list[_Row] = []
    failures: list[tuple[str, str, str]] = []
    for case in cases:
        if case.result is not None:
            levels = [level_in_words(factor, case.levels[factor.name]) for factor in sweep.factors]
            values = [_value(output, output_of(case, output)) for output in outputs]
            rows.append(
                _Row(case.result.cost_rate, case.index, [str(case.index), *levels, *values])
            )
        elif case.error and len(failures) < _MOST_FAILURES:
            failures.append(
                (f"Case {case.index}", _levels(sweep, case.index), shorten(case.error.detail, 400))
            )
    return rows, failures


def _value(output: str, value: Any) -> str:
    if value is None:
        return "never" if output == "/age" else "–"
    return percent(value) if output.endswith("/availability") else in_words(value, 4)


def _levels(sweep: SweepScenario, index: int) -> str:
    chosen = zip(sweep.factors, sweep.positions(index), strict=True)
    return listed(
        [f"{quoted(f.name)} at {level_in_words(f, f.levels[at])}" for f, at in chosen], 20
    )


def _headline(sweep: SweepScenario, rows: list[_Row], effects: dict[str, Effects]) -> str:
    if not rows:
        return "No case of this study could be solved"
    low, high = figure(min(rows).cost_rate), figure(max(rows).cost_rate)
    if low == high:
        return f"Every case that was solved costs {low} per time unit"
    text = f"The cost runs from {low} to {high} per time unit"
    if len(sweep.factors) == 1:
        return f"{text} as {quoted(sweep.factors[0].name)} changes"
    if "/cost_rate" in effects:
        return f"{text}, and depends most on {quoted(_swings(effects['/cost_rate'])[0][0])}"
    return text


def _swings(effects: Effects) -> list[tuple[str, float, float]]:
    """Each factor with the least and greatest of its means, the widest apart first."""
    means = {name: [effect.mean or 0 for effect in found] for name, found in effects.items()}
    swings = [(name, min(values), max(values)) for name, values in means.items()]
    return sorted(swings, key=lambda swing: swing[1] - swing[2])


def _summary(sweep: SweepScenario, rows: list[_Row], effects: dict[str, Effects]) -> list[str]:
    if not rows:
        return ["The failed cases below say why. Correct the factors, and run the study again."]
    low, high = min(rows).cost_rate, max(rows).cost_rate
    if high <= low * (1 + _SAME_COST):
        return ["Over these levels, no factor makes a difference to the cost."]
    # A case must not be recommended for a lead that is only the solver's tolerance.
    first, *tied = (row for row in rows if row.cost_rate <= low * (1 + _SAME_COST))
    others = f"case{'s' * (len(tied) > 1)} {listed([str(row.case) for row in tied])}"
    text = [
        f"The cheapest is case {first.case}, with {_levels(sweep, first.case)}"
        + (f"; {others} cost{'s' * (len(tied) == 1)} the same. " if tied else ". ")
        + f"It saves {figure(high - low)} per time unit ({percent(1 - low / high)}) against the "
        "dearest. Where a factor is a guess and not a choice, that gap is a risk and not a saving."
    ]
    if len(sweep.factors) > 1 and "/cost_rate" in effects:
        moves = [
            f"by {figure(greatest - least, 3)} with {quoted(name)}"
            for name, least, greatest in _swings(effects["/cost_rate"])
        ]
        text.append(f"From one level to another, the mean cost moves at most {listed(moves)}.")
    return text


def output_name(sweep: SweepScenario, output: str) -> str:
    """An output's pointer in words, with the names that the base gives to positions."""
    steps = pointers.split(output)
    source, key = {"components": ("components", "name"), "comparisons": ("compare", "rule")}.get(
        steps[0], ("", "")
    )
    if not source:
        return ", ".join(map(label, steps))
    paths = (pointers.split(path) for factor in sweep.factors for path in factor.paths)
    name = pointers.follow(sweep.base, (source, steps[1], key))
    if any(pointers.overlap(path, (source, steps[1], key)) for path in paths):
        owner = f"entry {steps[1]} of {steps[0]}"
    else:
        owner = quoted(name) if key == "name" else f"the {rule_name(name)} rule"
    what = ", ".join(label(step) for step in steps[2:] if step != "parameters")
    return f"{'cost' if steps[2:] == ('cost_rate',) else what} of {owner}"


def _effects(sweep: SweepScenario, effects: dict[str, Effects]) -> Section:
    plots: list[Plot] = []
    text = []
    if len(sweep.factors) > 1:
        text.append(
            "Each point is the mean over the cases with that level of the factor. Its line or "
            "band runs from the least to the greatest of them, as the other factors move."
        )
    for output in filter(effects.__contains__, sweep.outputs):
        if len(plots) >= _MOST_PLOTS:
            text.append("The job's result has the effects on the remaining outputs.")
            break
        plots += effect_plots(
            capitalised(output_name(sweep, output)), sweep.factors, effects[output]
        )
    return Section("What each factor does", text, plots)


def _cases(sweep: SweepScenario, outputs: list[str], rows: list[_Row]) -> Table:
    notes = []
    if len(rows) > _MOST_CASES:
        notes.append(
            f"These are the {_CHEAPEST} cheapest and the {_DEAREST} dearest of {len(rows):,} cases."
        )
        ranked = sorted(rows)
        gap = _Row(0, 0, ["…", *[""] * (len(rows[0].cells) - 1)])
        rows = [*ranked[:_CHEAPEST], gap, *ranked[-_DEAREST:]]
    if len(outputs) < len(sweep.outputs):
        notes.append(f"The table has {len(outputs)} of the {len(sweep.outputs)} outputs.")
    if notes:
        notes.append("The job's cases, as CSV, have them all.")
    columns = [
        "Case",
        *(shorten(factor.name) for factor in sweep.factors),
        *(capitalised(output_name(sweep, output)) for output in outputs),
    ]
    return Table(columns, [row.cells for row in rows], note=" ".join(notes), dense=True)


def _factors(sweep: SweepScenario) -> Table:
    rows = []
    for factor in sweep.factors:
        levels = [level_in_words(factor, level, 120) for level in factor.levels[:20]]
        more = f"; … ({len(factor.levels):,} in all)" if len(factor.levels) > 20 else ""
        rows.append((factor.name, listed(factor.paths, 12), "; ".join(levels) + more))
    return Table(("Factor", "Inputs that it changes", "Levels"), rows, prose=[1, 2])
