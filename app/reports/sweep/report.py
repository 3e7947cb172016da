"""The report on a sweep."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from app.reports.shared.inputs import inputs, label
from app.reports.shared.page import Plot, Report, Section, Table
from app.reports.shared.wording import counted, figure, listed, percent, quoted, shorten
from app.reports.sweep.outputs import (
    NamedOutput,
    cost_in_words,
    cost_unit,
    is_varied,
    level_in_words,
    named_output,
    sweep_measures,
)
from app.reports.sweep.plots import MOST_OPTIONS, Effects, effect_plots, options_plot
from app.reports.sweep.quantities import with_unit, without_noise
from engine.jobs.kinds import Headline
from engine.jobs.solution import SolvedJob
from engine.jobs.sweep.result import SweepCase, SweepResult
from engine.jobs.sweep.scenario import SweepScenario
from engine.jobs.sweep.targets import is_number

_CASES = "Each case is the same question, solved with other inputs. They are numbered from 0."
_MOST_CASES = 100
_CHEAPEST, _DEAREST, _MOST_FAILURES = 40, 10, 10
_MOST_COLUMNS = 14
_MOST_PLOTS = 30
_SAME_COST = 1e-5

_Swing = tuple[str, float, float]
"""A factor's name, and the least and greatest mean cost over its levels."""


class _Row(NamedTuple):
    cost: float
    case: int
    cells: list[str]
    decision: float | None = None
    saving: float | None = None


def describe(job: SolvedJob[SweepScenario, SweepResult]) -> Report:
    sweep, result = job.scenario, job.result
    effects: dict[str, Effects] = defaultdict(lambda: defaultdict(list))
    for effect in result.effects:
        if effect.mean is not None:
            effects[effect.output][effect.factor].append(effect)
    outputs = [named_output(sweep, pointer) for pointer in sweep.outputs]
    columns = outputs[: max(1, _MOST_COLUMNS - len(sweep.factors))]
    rows, failures = _read(sweep, columns, job.cases())
    solved = {"Cases solved": f"{len(rows):,} of {result.case_count:,}"}
    note = f"The first {len(failures)} of {result.failed_count:,}."
    note = note if result.failed_count > len(failures) else ""
    failed = Table(("Case", "Levels", "Why"), failures, "Failed cases", note, [1, 2])
    sample = vars(result.cheapest.result) if result.cheapest else {}
    names = [with_unit(o.name, o.pointer, sweep_measures(sweep), sample) for o in columns]
    tables = [_cases(sweep, names, rows) if rows else None, failed if failures else None]
    labels = sweep.model_dump(include={"time_unit", "currency"}, exclude_none=True)
    sections = [
        _effects(sweep, outputs, effects) if effects else None,
        Section("The cases", [_CASES], tables=tables),
        Section("Inputs", tables=[_factors(sweep)]),
        inputs(sweep.base.model_copy(update=labels), title="The base that each case starts from"),
    ]
    if not rows:
        advice = "The failed cases below say why. Correct the factors, and run the study again."
        return Report("Study", "No case of this study could be solved", [advice], solved, sections)
    key_figures = solved | {
        f"Lowest cost{cost_unit(sweep)}": sweep_measures(sweep).money(min(rows).cost),
        f"Highest cost{cost_unit(sweep)}": sweep_measures(sweep).money(max(rows).cost),
        "Saving within a case": _savings(rows),
    }
    swings = _swings(effects.get(f"/{sweep.headline.cost}", {}))
    headline, summary = _headline(sweep, rows, swings), _summary(sweep, rows, swings)
    return Report("Study", headline, summary, key_figures, sections)


def _read(
    sweep: SweepScenario, outputs: list[NamedOutput], cases: Iterable[SweepCase]
) -> tuple[list[_Row], list[tuple[str, str, str]]]:
    """Keeps a line of text for each case, not the case."""
    headline = sweep.headline
    rows: list[_Row] = []
    failures: list[tuple[str, str, str]] = []
    for case in cases:
        if case.result is not None:
            levels = [level_in_words(factor, case.levels[factor.name]) for factor in sweep.factors]
            values = [
                o.in_words(without_noise(case.output(o.pointer), o.pointer, vars(case.result)))
                for o in outputs
            ]
            cells = [str(case.index), *levels, *values]
            cost = getattr(case.result, headline.cost)
            decision = getattr(case.result, headline.decision or "", None)
            rows.append(_Row(cost, case.index, cells, decision, _saving(case.result, headline)))
        elif case.error and len(failures) < _MOST_FAILURES:
            why = shorten(case.error.detail, 400)
            failures.append((f"Case {case.index}", _levels(sweep, case.index), why))
    return rows, failures


def _saving(result: Any, headline: Headline) -> float | None:
    """The share of the cheapest simpler option's cost that a case saves."""
    if headline.run_to_failure:
        rival = getattr(result, headline.run_to_failure)
    else:
        unfair = headline.out_of_reach
        rivals = (each for each in result.comparisons if not unfair or each.rule != unfair)
        rival = min((getattr(each, headline.cost) for each in rivals), default=0)
    return 1 - getattr(result, headline.cost) / rival if rival else None


def _levels(sweep: SweepScenario, index: int) -> str:
    chosen = zip(sweep.factors, sweep.positions(index), strict=True)
    return listed(
        [f"{quoted(f.name)} at {level_in_words(f, f.levels[at])}" for f, at in chosen], 20
    )


def _headline(sweep: SweepScenario, rows: list[_Row], swings: list[_Swing]) -> str:
    low, high = sweep_measures(sweep).money(min(rows).cost), cost_in_words(sweep, max(rows).cost)
    if figure(min(rows).cost) == figure(max(rows).cost):
        return f"Every case that was solved costs {high}"
    text = f"The cost runs from {low} to {high}"
    if len(sweep.factors) == 1:
        return f"{text} as {quoted(sweep.factors[0].name)} changes"
    return f"{text}, and depends most on {quoted(swings[0][0])}" if swings else text


def _swings(effects: Effects) -> list[_Swing]:
    """The widest first."""
    means = {name: [effect.mean or 0 for effect in found] for name, found in effects.items()}
    swings = [(name, min(values), max(values)) for name, values in means.items()]
    return sorted(swings, key=lambda swing: swing[1] - swing[2])


def _cheapest(rows: list[_Row]) -> list[_Row]:
    """All that tie, since a lead within the solver's tolerance is none."""
    ceiling = min(rows).cost * (1 + _SAME_COST)
    return [row for row in rows if row.cost <= ceiling]


def _summary(sweep: SweepScenario, rows: list[_Row], swings: list[_Swing]) -> list[str]:
    low, high = min(rows).cost, max(rows).cost
    robustness = _robustness(sweep, rows)
    if high <= low * (1 + _SAME_COST):
        return ["Over these levels, no factor makes a difference to the cost.", robustness]
    first, *tied = _cheapest(rows)
    others = counted(len(tied), "other case")
    text = [
        f"The cheapest case has {_levels(sweep, first.case)}"
        + (f"; {others} cost{'s' * (len(tied) == 1)} the same. " if tied else ". ")
        + f"It saves {cost_in_words(sweep, high - low)} ({percent(1 - low / high)}) against the "
        "dearest. Where a factor is a guess and not a choice, that gap is a risk and not a saving.",
        robustness,
    ]
    moves = [
        f"{sweep_measures(sweep).money(figure(greatest - least, 3))} for {quoted(name)}"
        for name, least, greatest in swings
        if greatest > least * (1 + _SAME_COST)
    ]
    if moves and len(sweep.factors) > 1:
        text.append(f"Across a factor's levels, the mean cost moves by {listed(moves)}.")
    return text


def _range(values: list[float], words: Callable[[float], str]) -> str:
    low, high = words(min(values)), words(max(values))
    return low if low == high else f"{low} to {high}"


def _robustness(sweep: SweepScenario, rows: list[_Row]) -> str:
    """Whether the decision and its saving hold from case to case."""
    sentences = []
    field = sweep.headline.decision
    if field and getattr(sweep.base, field) is None and not is_varied(sweep, field):
        found = [row.decision for row in rows if row.decision is not None]
        never = len(rows) - len(found)
        if found:
            span = sweep_measures(sweep).age(_range(found, figure))
            sentences.append(f"Over the cases, the best {label(field)} is {span}.")
        if never:
            sentences.append(f"In {counted(never, 'case')} it is best to run to failure.")
    if savings := _savings(rows):
        alone = sweep.headline.run_to_failure
        rival = "running to failure" if alone else "the cheapest rule compared"
        sentences.append(f"Against {rival} in the same case, the saving is {savings}.")
    return " ".join(sentences)


def _savings(rows: list[_Row]) -> str:
    shares = [row.saving for row in rows if row.saving is not None]
    shares = [share if abs(share) > _SAME_COST else 0 for share in shares]
    return _range(shares, percent) if shares else ""


def _effects(
    sweep: SweepScenario, outputs: list[NamedOutput], effects: dict[str, Effects]
) -> Section:
    outputs = [output for output in outputs if output.pointer in effects]
    cost = f"/{sweep.headline.cost}"
    options = sorted((o for o in outputs if o.option), key=lambda o: o.pointer != cost)
    del options[MOST_OPTIONS:]
    plots: list[Plot] = []
    unit = sweep_measures(sweep).money_label(cost_unit(sweep))
    if len(options) > 1:
        plots = [
            options_plot(factor, {o: effects[o.pointer] for o in options}, unit)
            for factor in sweep.factors
            if len(factor.levels) > 1 and all(map(is_number, factor.levels))
        ]
    text = []
    if len(sweep.factors) > 1:
        text.append(
            "Each point is the mean over the cases with that level of the factor. A pale bar or "
            "band runs from the least to the greatest of them, as the other factors move."
        )
    elif plots:
        # With one factor there is no spread, so a rule's own plot would add nothing.
        outputs = [output for output in outputs if output not in options[1:]]
    for output in outputs:
        if len(plots) >= _MOST_PLOTS:
            text.append("The job's result has the effects on the remaining outputs.")
            break
        plots += effect_plots(output, sweep.factors, effects[output.pointer])
    return Section("What each factor does", text, plots)


def _cases(sweep: SweepScenario, outputs: list[str], rows: list[_Row]) -> Table:
    notes, cheapest = [], _cheapest(rows)[0]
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
    columns = ["Case", *(shorten(f.name) for f in sweep.factors), *outputs]
    chosen = rows.index(cheapest) if cheapest in rows and len(rows) > 1 else None
    notes += ["The cheapest case is in bold."] * (chosen is not None)
    cells = [row.cells for row in rows]
    return Table(columns, cells, note=" ".join(notes), dense=True, chosen=chosen)


def _factors(sweep: SweepScenario) -> Table:
    rows = []
    for factor in sweep.factors:
        levels = [level_in_words(factor, level, 120) for level in factor.levels[:20]]
        more = f"; … ({len(factor.levels):,} in all)" if len(factor.levels) > 20 else ""
        rows.append((factor.name, listed(factor.paths, 12), "; ".join(levels) + more))
    return Table(("Factor", "Inputs that it changes", "Levels"), rows, prose=[1, 2])
