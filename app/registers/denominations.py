"""What a register's costs count: which currency, whether thousands, and whether for each metre."""

import re
from collections.abc import Container

import numpy as np

from app.registers.headers import COST_WORDS, COSTS
from app.registers.rows import Register
from app.tables.cells import folded, terms, text_of, words
from app.tables.column import Column, listing
from app.tables.money import Denomination, denomination, denomination_in, same_currency
from app.tables.numbers import holds_numbers
from app.tables.questions import COLUMN, ask, choice
from engine.core.arrays import Array
from engine.core.errors import invalid
from engine.core.validation import quoted

_SIZES = {"k": "thousands", "M": "millions", "lakh": "lakhs", "crore": "crores"}
_METRES = {
    name: metres
    for names, metres in {
        "m metre metres meter meters lm lfm ml": 1,
        "km kilometre kilometres kilometer kilometers": 1000,
        "ft foot feet lf": 0.3048,
        "mi mile miles": 1609.344,
    }.items()
    for name in names.split()
}
_PER = re.compile(r"(?:/|\b(?:per|pro|je|par|por)\b) ?(?:linear )?([a-z]+\d?)")
_MEASURES = terms("m2 m3 sqm sqft kg kw mw kva mva tonne ton").union(_METRES)
_RATES = terms("""
    min minute h hr hour d day week month yr year annum stunde tag jahr heure jour kwh mwh customer
    customers property connection household kunde
""")


def _costs(register: Register) -> list[Column]:
    return [column for role, column in register.chosen.items() if role in COSTS]


def _per(column: Column, units: Container[str] = _MEASURES) -> str | None:
    """The 'm' of 'Cost per m' or 'EUR/m'."""
    found = _PER.findall(folded(f"{column.header} {column.unit}").replace("_", " "))
    return next((unit for unit in found if unit in units), None)


def rate_of(column: Column) -> str | None:
    """The 'h' of 'Outage cost ($/h)': what a cost is counted by that a register does not hold."""
    return _per(column, _RATES)


def choose_columns(register: Register) -> None:
    register.find("currency_column", lambda column: bool(column.sample))
    rates = [column for column in _costs(register) if _per(column)]
    if not rates:
        if "length" in register.chosen:
            register.unused("length", "no cost has a header such as 'Cost per m'")
        return
    if other := [column for column in rates if _per(column) not in _METRES]:
        raise invalid(
            f"Column {other[0]} is a cost per {_per(other[0])}. Add a column with that of the "
            "whole asset."
        )
    if not register.find("length", holds_numbers) and "length" not in register.declined:
        raise ask(
            f"Column {rates[0]} is a cost per {_per(rates[0])}, and no lengths were found.",
            choice("a column holds them", length=COLUMN),
            choice(f"each asset is one {_per(rates[0])} long", length="none"),
        )


def for_whole_assets(register: Register, role: str, rates: Array) -> Array:
    """The amounts in a cost's column, times the lengths if they are given per length."""
    column, length = register.chosen.get(role), register.chosen.get("length")
    if not (column and length and (per := _per(column))):
        return rates
    lengths = register.numbers("length", ~np.isnan(rates))
    register.refuse("length", lengths <= 0, "is no length. Correct it")
    register.require("length", np.isnan(lengths) & ~np.isnan(rates), "no length")
    named = words(f"{length.header} {length.unit} {text_of(length.sample[0])}")
    unit = next((word for word in named if word in _METRES), None)
    if unit is None:
        message = f"Column {length} names no unit, and was taken to be in {per}. Check that."
        register.table.warn("length_unit_assumed", message)
    register.table.note(f"Column {column} was multiplied by {length}.")
    return rates * lengths * (_METRES[unit or per] / _METRES[per])


def _in_titles(register: Register) -> Denomination:
    """From a line above the header, such as 'All costs in £000'."""
    for _, cells in register.table.titles:
        for text in map(text_of, cells):
            found = denomination_in(text)
            about_costs = COST_WORDS.intersection(words(text))
            if (found.currency and found.size) or (about_costs and any(found)):
                return found
    return Denomination()


def _in_own_column(register: Register) -> str:
    if "currency_column" not in register.chosen:
        return ""
    column = register.column("currency_column")
    codes = {cell: text_of(cell) for cell in dict.fromkeys(column.cells) if text_of(cell)}
    first = next(iter(codes.values()), "")
    column.refuse_values(
        [cell for cell, code in codes.items() if not same_currency(code, first)],
        f"is not {quoted(first)}, like the first. Convert all costs to one currency or, if they "
        "are in one, set currency_column=none",
    )
    return denomination_in(first).currency or first[:20]


def read_currency(register: Register) -> str | None:
    """The label of all money in the plan. Costs in different units are refused."""
    columns, label = _costs(register), register.options.currency
    found = list(map(denomination, columns))
    titled = _in_titles(register) if columns else Denomination()
    currencies = [each.currency for each in (*found, titled)] + [_in_own_column(register)]
    currency = max(currencies, key=len)
    # A header that names its currency and no size means single units, whatever a title says.
    sizes = {each.size if any(each) else titled.size for each in found}
    if len(sizes) > 1 or not all(same_currency(each, currency) for each in currencies if each):
        raise invalid(
            f"The costs in {listing(columns)} are not all in one currency, or not all in thousands "
            "or millions. Convert them to one unit, and head them alike."
        )
    if not (size := "".join(sizes)):
        return label or currency or None
    register.table.warn(
        "costs_scaled",
        f"The file gives its costs in {_SIZES[size]}. The budget and any cost that is given as a "
        f"parameter were taken in {_SIZES[size]} too, and so are all results.",
    )
    return label or (size + " " * (len(size) > 1) + currency if currency else _SIZES[size])
