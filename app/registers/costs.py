"""The three costs of each asset, and the number of assets in each row."""

from typing import NamedTuple

import numpy as np

from app.registers.headers import COST_WORDS, COSTS, FAILURE_COST, VAGUE_COST
from app.registers.rows import Register
from app.tables.column import Column, listing
from app.tables.money import denomination, holds_money, same_currency
from app.tables.numbers import holds_numbers
from app.tables.questions import COLUMN, NUMBER, Choice, ask, choice
from engine.core.arrays import Array, Integers
from engine.core.errors import invalid
from engine.core.schema import LARGEST
from engine.core.validation import quoted

_WHAT = {
    "preventive_cost": "cost of a planned replacement",
    "corrective_cost": "cost of a replacement after a failure",
    "consequence_cost": "loss from a failure",
}
_HIGHEST_SCORE = 25


class AssetCosts(NamedTuple):
    amounts: dict[str, Array]
    currency: str | None


def _is_priced(column: Column) -> bool:
    return bool(
        column.words & COST_WORDS or denomination(column).currency or "kosten" in column.key
    )


def choose_columns(register: Register) -> None:
    def suits(column: Column) -> bool:
        usual = any(column.key in register.roles[role].keys for role in COSTS)
        return (holds_money(column) or not column.sample) and (usual or _is_priced(column))

    for role in reversed(COSTS):
        register.find(role, suits, warn_of_rivals=True)
    if not register.has("preventive_cost"):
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
    register.find("count", holds_numbers)


def require_columns(register: Register) -> None:
    for role in COSTS[:2]:
        if register.has(role):
            continue
        spare = sorted(register.free(holds_money), key=lambda column: not _is_priced(column))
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
    in_column = register.numbers(role, open_rows) if column is None else column
    return np.where(open_rows, in_column, stated)


def read_costs(register: Register) -> AssetCosts:
    amounts = {role: read_amounts(register, role) for role in COSTS}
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
    _require_plausible(register, {role: values[register.kept] for role, values in amounts.items()})
    return AssetCosts(amounts, _currency(register))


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
    if (column := found.get("corrective_cost")) and (corrective < planned).mean() > 0.5:
        same = register.chosen.get("preventive_cost", NUMBER)
        raise ask(
            f"The amounts in {column} are mostly below the cost of a planned replacement.",
            choice("they are all that a replacement after a failure costs", corrective_cost=column),
            choice("they come on top of that cost", corrective_cost=same, consequence_cost=column),
        )
    for role, column in found.items():
        if "count" in register.chosen and column.words & {"total", "extended"}:
            raise ask(
                f"Column {column} may be the cost of all the assets in a row. Give that of one.",
                Choice("it is the cost of one", {role: column}),
                Choice("another column holds that", {role: COLUMN}),
            )


def _currency(register: Register) -> str | None:
    columns = [column for role, column in register.chosen.items() if role in COSTS]
    found, label = list(map(denomination, columns)), register.options.currency
    currency = max((each.currency for each in found), key=len, default="")
    sizes = {each.size for each in found}
    if len(sizes) > 1 or not all(same_currency(c, currency) for c, _ in found if c):
        raise invalid(
            f"The costs in {listing(columns)} are not all in one currency, or not all in thousands "
            "or millions. Convert them to one unit, and head them alike."
        )
    if size := "".join(sizes):
        register.table.warn(
            "costs_scaled",
            f"The costs are in {'thousands' if size == 'k' else 'millions'}, as their headers say. "
            "So are the budget, any cost given as a parameter, and all results.",
        )
        return label or (
            size + currency if currency else "thousands" if size == "k" else "millions"
        )
    return label or currency or None


def read_counts(register: Register) -> Integers:
    counts = register.numbers("count")
    faulty = (counts < 0) | (counts % 1 > 0) | (counts > 1e15)
    register.refuse("count", faulty, "is no whole number of assets. Correct it, or set count=none")
    if "count" in register.chosen:
        register.warn("count_missing", np.isnan(counts), "there is no count, so it was taken as 1")
        register.leave_out(counts == 0, "as the count is 0")
    return np.where(register.kept, np.nan_to_num(counts, nan=1), 0).astype(np.int64)
