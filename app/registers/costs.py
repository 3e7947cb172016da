"""The three costs of each asset, and the number of assets in each row."""

import re
from typing import NamedTuple

import numpy as np

from app.registers import denominations
from app.registers.headers import (
    COST_WORDS,
    COSTS,
    FAILURE_COST,
    MAYBE_COUNT,
    PAST_COSTS,
    VAGUE_COST,
)
from app.registers.rows import Register
from app.tables.cells import terms
from app.tables.column import Column, listing
from app.tables.money import denomination, holds_money
from app.tables.numbers import holds_numbers
from app.tables.questions import COLUMN, NUMBER, Choice, ask, choice
from engine.core.arrays import Array, Integers
from engine.core.schema import LARGEST
from engine.core.validation import quoted

_WHAT = {
    "preventive_cost": "cost of a planned replacement",
    "corrective_cost": "cost of a replacement after a failure",
    "consequence_cost": "loss from a failure",
}
_HIGHEST_SCORE = 25
_EXTRA = terms("additional extra premium surcharge uplift incremental mehrkosten surcout")


class AssetCosts(NamedTuple):
    amounts: dict[str, Array]
    currency: str | None


def _is_priced(column: Column) -> bool:
    joined = re.search("(kosten|cost|price)$", column.key)
    return bool(column.words & COST_WORDS or denomination(column).currency or joined)


def choose_columns(register: Register) -> None:
    def suits(column: Column) -> bool:
        usual = any(column.key in register.roles[role].keys for role in COSTS)
        return (holds_money(column) or not column.sample) and (usual or _is_priced(column))

    for role in reversed(COSTS):
        register.find(role, suits, warn_of_rivals=True)
    if not register.has("corrective_cost"):
        # 'Fault replacement cost' leaves no doubt, unlike 'Cost of failure'.
        replacing = register.like(FAILURE_COST, lambda c: "replacement" in c.words and suits(c))
        register.offer("corrective_cost", replacing)
    if not register.has("preventive_cost"):
        # A lone column of costs may have been named as the corrective one.
        both = register.chosen.get("corrective_cost")
        usual = register.roles["preventive_cost"], VAGUE_COST
        if both and any(each.match(both.header) for each in usual):
            register.offer("preventive_cost", [both])
        register.offer("preventive_cost", register.like(VAGUE_COST, holds_money))
    failure = register.like(FAILURE_COST, lambda c: holds_money(c) and (len(c.key) < 4 or suits(c)))
    if failure and register.has("corrective_cost") != register.has("consequence_cost"):
        role = "consequence_cost" if register.has("corrective_cost") else "corrective_cost"
        if register.is_open(role) and register.offer(role, failure):
            register.assume(f"{failure[0]} was read as the {_WHAT[role]}", role)
    elif failure and not register.has("corrective_cost"):
        register.offer("corrective_cost", failure)
        what = f"{failure[0]} was read as all that a failure costs, the new asset included"
        register.assume(what, "corrective_cost", "consequence_cost")
    denominations.choose_columns(register)
    if not register.find("count", holds_numbers) and register.is_open("count"):
        for column in register.like(MAYBE_COUNT, _may_count):
            raise ask(
                f"Column {column} may say how many assets each row stands for.",
                choice("it does", count=column),
                choice("each row is one asset", count="none"),
            )


def _may_count(column: Column) -> bool:
    """'Number of poles' may. So may 'Number', unless it comes first, as an id does."""
    is_id = column.index == 0 and not column.repeats
    bare = column.key in MAYBE_COUNT.keys
    return holds_numbers(column) and (not is_id if bare else "of" in column.words)


def require_columns(register: Register) -> None:
    for role in COSTS[:2]:
        if register.has(role):
            continue
        spare = register.free(holds_money)
        spare = list(filter(_is_priced, spare)) or spare
        spare.sort(key=lambda column: bool(PAST_COSTS.search(column.key)))
        choices = [Choice(f"it is {column}", {role: column}) for column in spare[:4]]
        if planned := register.chosen.get("preventive_cost"):
            choices.append(Choice("it is the same as that of a planned one", {role: planned}))
        choices.append(Choice("another column holds it", {role: COLUMN}))
        choices.append(Choice("it is the same for all assets", {role: NUMBER}))
        raise register.missing(role, f"the {_WHAT[role]}", *choices)


def read_amounts(register: Register, role: str, column: Array | None = None) -> Array:
    """Each asset's number: as its parameter states it or, failing that, as its column has it."""
    stated = register.stated_numbers(role)
    open_rows = np.isnan(stated) & register.kept
    if role in register.chosen and not open_rows.any():
        register.table.warn(
            "column_assumed",
            f"{role}= holds for all assets, so column {register.chosen.pop(role)} was not used.",
        )
    if role in register.stated:
        register.table.note(f"{role} is as given: {quoted(register.stated[role])}.")
    if column is None:
        column = denominations.for_whole_assets(register, role, register.numbers(role, open_rows))
    return np.where(open_rows, column, stated)


def read_costs(register: Register) -> AssetCosts:
    amounts = {role: read_amounts(register, role) for role in COSTS}
    currency = denominations.read_currency(register)
    for role, values in amounts.items():
        faulty = (values < 0) | (values > LARGEST)
        register.refuse(role, faulty, f"the {_WHAT[role]} is below 0, or far too large. Correct it")
        if role != "consequence_cost":
            same = Choice("one amount will do for all assets", {role: NUMBER})
            register.require(role, np.isnan(values), f"no {_WHAT[role]}", same)
    loss = amounts["consequence_cost"]
    if register.has("consequence_cost"):
        detail = "no loss from a failure is given, so it was taken as 0"
        register.warn("consequence_missing", np.isnan(loss), detail)
    amounts["consequence_cost"] = np.nan_to_num(loss)
    spare = register.free(lambda c: _is_priced(c) and not PAST_COSTS.search(c.key))
    if spare and register.is_open("consequence_cost") and not register.has("consequence_cost"):
        register.assume(f"No loss from a failure was read in {listing(spare)}", "consequence_cost")
    _require_plausible(register, {role: values[register.kept] for role, values in amounts.items()})
    return AssetCosts(amounts, currency)


def _require_plausible(register: Register, amounts: dict[str, Array]) -> None:
    """Ask about a column that was found by its header, and whose figures speak against that."""
    found = {r: c for r, c in register.chosen.items() if r in COSTS and r not in register.named}
    planned, corrective, loss = (amounts[role] for role in COSTS)
    if (column := found.get("consequence_cost")) and not _is_priced(column):
        small = 0 < loss.max() <= min(_HIGHEST_SCORE, np.median(planned) / 10)
        if small and not (loss % 1).any():
            raise ask(
                f"Column {column} seems to hold scores, and a plan needs the loss in money.",
                choice("it is money", consequence_cost=column),
                choice("another column holds the loss", consequence_cost=COLUMN),
                choice("there is no loss beyond the replacement", consequence_cost="none"),
            )
    is_low = (corrective < planned).mean() > 0.5
    if (column := found.get("corrective_cost")) and (is_low or column.words & _EXTRA):
        same = register.chosen.get("preventive_cost", NUMBER)
        doubt = "are mostly below" if is_low else "may not include"
        raise ask(
            f"The amounts in {column} {doubt} the cost of a planned replacement.",
            choice("they are all that a replacement after a failure costs", corrective_cost=column),
            choice("they come on top of that cost", corrective_cost=same, consequence_cost=column),
        )
    for role, column in found.items():
        if per := denominations.rate_of(column):
            raise ask(
                f"Column {column} seems to be a cost per {per}, and a plan needs the whole "
                f"{_WHAT[role]}.",
                Choice("it is the whole", {role: column}),
                Choice("another column holds the whole", {role: COLUMN}),
                Choice("one amount will do for all assets", {role: NUMBER}),
            )
        if "count" in register.chosen and column.words & {"total", "extended"}:
            raise ask(
                f"Column {column} may be the cost of all the assets in a row. Give that of one.",
                Choice("it is the cost of one", {role: column}),
                Choice("another column holds that", {role: COLUMN}),
            )


def read_counts(register: Register) -> Integers:
    counts = register.numbers("count")
    faulty = (counts < 0) | (np.floor(counts) < counts) | (counts > 1e15)
    register.refuse("count", faulty, "is no whole number of assets. Correct it, or set count=none")
    if "count" in register.chosen:
        register.warn("count_missing", np.isnan(counts), "there is no count, so it was taken as 1")
        register.leave_out(counts == 0, "as the count is 0")
    return np.where(register.kept, np.nan_to_num(counts, nan=1), 0).astype(np.int64)
