"""The best control limit, by branch and bound.

A cycle's downs, chance of failure and time spent failed all rise with the limit. So between two
limits the price per down is at least the lower one's price over the higher one's downs. Cells that
this bound cannot rule out are split, at the power law's corners first, until the price is smooth
across each. Then every local minimum that is left is refined.

A limit is held as its position: the log of its height above new over its gap below failure.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.compiled import kernel
from engine.core.jitable import jitable
from engine.jobs.program.kernels import cycle as columns
from engine.jobs.program.kernels.gamma_process import TABLE_COLUMNS, gamma_cycle, gamma_table
from engine.jobs.program.kernels.laws import ABSENT, LAW_SIZE
from engine.jobs.program.kernels.lifetime import GAMMA_PASSAGE, WIENER_PASSAGE, load, stretched
from engine.jobs.program.kernels.power_law import power_law_cycle
from engine.jobs.program.kernels.wiener import wiener_cycle
from engine.models.distributions.law import Law

# After the laws of the life and of the initial offset, a row of parameters holds:
_EXPONENT, _INITIAL, _FAILURE_LEVEL, _STEP = range(2 * LAW_SIZE, 2 * LAW_SIZE + 4)
# The limits tried so far are kept in rising order. A limit's `mark` is k if it is k times the step
# or lies at the cost's k-th corner, and otherwise 0.
_POSITION, _MARK, _DOWNS, _FAILED, _OVERRUN, _PRICE = range(6)
_MOST_LIMITS = 600
_LAST_CORNER = 2000.0
# How far beside a corner the price is tried, in position.
_BESIDE = 1e-5


class Monitored(NamedTuple):
    life: Law
    offset: Law
    exponent: float
    initial: float
    failure_level: float
    step: float
    has_corners: bool
    highest: float
    """The last position that floating point can tell from the failure level."""
    preventive: float
    corrective: float
    soft_failure: float


@jitable
def _position(unit: Monitored, level: float) -> float:
    return math.log((level - unit.initial) / (unit.failure_level - level))


@jitable
def _level(unit: Monitored, position: float) -> float:
    span = unit.failure_level - unit.initial
    if position < 0:
        return unit.initial + span / (1 + math.exp(-position))
    return unit.failure_level - span / (1 + math.exp(position))


@jitable
def _corner(unit: Monitored, number: float) -> float:
    return -math.log(math.expm1(unit.exponent * math.log1p(1 / number)))


@jitable
def _corner_number(unit: Monitored, position: float) -> float:
    return 1 / math.expm1(math.log1p(math.exp(-position)) / unit.exponent)


@jitable
def _evaluate(unit: Monitored, table: Array, limit: Array) -> None:
    share, gap = 1 / (1 + math.exp(-limit[_POSITION])), 1 / (1 + math.exp(limit[_POSITION]))
    if unit.life.family == GAMMA_PASSAGE:
        downs, failed, overrun = gamma_cycle(unit.life, table, share, gap)
    elif unit.life.family == WIENER_PASSAGE:
        downs, failed, overrun = wiener_cycle(unit.life, share, gap)
    else:
        downs, failed, overrun = power_law_cycle(unit.life, unit.offset, unit.exponent, share, gap)
    failed = min(failed, 1.0)
    limit[_DOWNS], limit[_FAILED], limit[_OVERRUN] = downs, failed, overrun
    price = unit.preventive * (1 - failed) + unit.corrective * failed + unit.soft_failure * overrun
    limit[_PRICE] = price / downs


@jitable
def _bound(unit: Monitored, limits: Array, i: int) -> float:
    """No limit between the i-th and the next has a lower price per down."""
    failed = limits[i if unit.corrective >= unit.preventive else i + 1, _FAILED]
    price = unit.preventive * (1 - failed) + unit.corrective * failed
    return (price + unit.soft_failure * limits[i, _OVERRUN]) / limits[i + 1, _DOWNS]


@jitable
def _split(unit: Monitored, limits: Array, i: int, widest: float) -> tuple[float, float]:
    """The position and mark at which to split a cell.

    There is no position if the cell is smooth and no wider than `widest`, or cannot be split.
    """
    low, high = limits[i, _POSITION], limits[i + 1, _POSITION]
    if low >= unit.highest or high - low < 1e-11:
        return math.nan, 0.0
    # The first guess leaves about one interval's wear below failure; later ones move out from it.
    guess = max(unit.life.centre, 0.0) - math.log(unit.exponent)
    if high == math.inf:
        middle = min(max(guess, low + 1 + max(low - guess, 0.0)), unit.highest)
    else:
        middle = max((low + high) / 2, high - 1 - max(guess - high, 0.0))
    if unit.step > 0:
        first, last = limits[i, _MARK] + 1, limits[i + 1, _MARK] - 1
        if first > last:
            return math.nan, 0.0
        mark = min(max(np.rint(_level(unit, middle) / unit.step), first), last)
        middle, widest = _position(unit, mark * unit.step), 0.0 if last - first < 16 else widest / 5
    else:
        mark = 0.0
        if unit.has_corners:
            first = np.floor(_corner_number(unit, low) + 1e-6) + 1
            last = min(np.ceil(_corner_number(unit, high) - 1e-6) - 1, _LAST_CORNER)
            if first <= last:
                mark = min(max(np.rint(_corner_number(unit, middle)), first), last)
                return _corner(unit, mark), mark
            if limits[i, _MARK] > 0 and limits[i + 1, _MARK] > 0:
                widest = 0.0
    downs = limits[i, _DOWNS]
    smooth = (
        high - low <= widest
        and limits[i + 1, _FAILED] - limits[i, _FAILED] <= 0.1
        and limits[i + 1, _DOWNS] - downs <= max(0.3, 0.5 * unit.life.width * downs)
    )
    return math.nan if smooth else middle, mark


@jitable
def _closer(unit: Monitored, limits: Array, count: int, i: int) -> tuple[int, float, float]:
    """The cell, position and mark to try next, around the local minimum at the i-th limit."""
    here, price = limits[i, _POSITION], limits[i, _PRICE]
    below = here - limits[i - 1, _POSITION] if i > 0 else 0.0
    above = limits[i + 1, _POSITION] - here if i < count - 2 else 0.0
    if unit.step > 0:
        for cell in range(max(i - 1, 0), i + 1):
            position, mark = _split(unit, limits, cell, 0.0)
            if not math.isnan(position):
                return cell, position, mark
        return i, math.nan, 0.0
    if limits[i, _MARK] > 0 or below == 0 or above == 0:
        # At a corner or an end, it is enough that the price rises on each side.
        if below > 2 * _BESIDE:
            return i - 1, here - _BESIDE, 0.0
        return i, here + _BESIDE if above > 2 * _BESIDE else math.nan, 0.0
    rise_below, rise_above = limits[i - 1, _PRICE] - price, limits[i + 1, _PRICE] - price
    bend = (rise_below / below + rise_above / above) / (below + above)
    move = (rise_below / below - bend * below) / (2 * bend) if bend > 0 else 0.0
    flat = max(rise_below, rise_above) <= 1e-5 * price and bend * move * move <= 1e-12 * price
    longer, shorter = max(below, above), min(below, above)
    if flat or longer < 1e-11:
        return i, math.nan, 0.0
    if longer > 8 * shorter or abs(move) < 0.01 * shorter:
        # Steps to the parabola's vertex would converge slowly, so shorten the longer side instead.
        move = math.copysign(min(math.sqrt(longer * shorter), longer / 8), above - below)
    return i - 1 if move < 0 else i, here + move, 0.0


@jitable
def _next(unit: Monitored, limits: Array, count: int, best: float) -> tuple[int, float, float]:
    """The cell, position and mark of the next limit to try; no position when the search is over."""
    cell, position, mark, lowest = 0, math.nan, 0.0, best * (1 - 1e-10)
    for i in range(count - 1):
        bound = _bound(unit, limits, i)
        if bound < lowest:
            at, number = _split(unit, limits, i, 0.5)
            if not math.isnan(at):
                cell, position, mark, lowest = i, at, number, bound
    if not math.isnan(position):
        return cell, position, mark
    for i in range(count - 1):
        price, before = limits[i, _PRICE], max(i - 1, 0)
        if (
            price <= limits[before, _PRICE]
            and price <= limits[i + 1, _PRICE]
            and min(_bound(unit, limits, before), _bound(unit, limits, i)) < lowest
        ):
            cell, position, mark = _closer(unit, limits, count, i)
            if not math.isnan(position):
                break
    return cell, position, mark


@jitable
def _ends(unit: Monitored, limits: Array) -> int:
    """Put the lowest limit and the failure level in place, and give the number of limits."""
    lowest, mark, last_mark = -21.0, 0.0, 0.0
    if unit.step > 0:
        mark = np.floor(unit.initial / unit.step + 1e-7) + 1
        last_mark = np.ceil(unit.failure_level / unit.step - 1e-7)
        lowest = _position(unit, mark * unit.step) if mark < last_mark else math.inf
    else:
        if unit.has_corners:
            # Below the first corner a limit only shortens the cycle.
            lowest, mark = _corner(unit, 1.0), 1.0
        elif unit.offset.family != ABSENT:
            lowest = min(lowest, _corner(unit, 1.0))
        readable = math.log(1e-13 * abs(unit.initial) / (unit.failure_level - unit.initial))
        if lowest < readable:
            lowest, mark = readable, 0.0
    limits[0, _POSITION], limits[0, _MARK] = lowest, mark
    limits[1, _POSITION], limits[1, _MARK] = math.inf, last_mark
    return 2 if lowest < math.inf else 1


@kernel
def best_limit(
    parameters: Array, prices: Array, decisions: Array, intervals: Array, cycles: Array
) -> None:
    """The `Evaluator` of the control-limit policy."""
    limits, no_table = np.empty((_MOST_LIMITS, 6)), np.empty((0, TABLE_COLUMNS))
    for t in range(len(intervals)):
        interval = intervals[t]
        for c in range(len(parameters)):
            row, cycle, level = parameters[c], cycles[t, c], decisions[c]
            life, offset = stretched(load(row), -math.log(interval)), load(row[LAW_SIZE:])
            initial, failure_level = row[_INITIAL], row[_FAILURE_LEVEL]
            is_power_law = life.family != GAMMA_PASSAGE and life.family != WIENER_PASSAGE
            has_corners = is_power_law and offset.family == ABSENT
            highest = -math.log(1e-13 * max(abs(failure_level) / (failure_level - initial), 1.0))
            levels = initial, failure_level, row[_STEP]
            soft_failure = prices[c, columns.SOFT_FAILURE] * interval
            costs = prices[c, columns.PREVENTIVE], prices[c, columns.CORRECTIVE], soft_failure
            unit = Monitored(life, offset, row[_EXPONENT], *levels, has_corners, highest, *costs)
            table = gamma_table(life) if life.family == GAMMA_PASSAGE else no_table
            optimise = math.isnan(level)
            limits[0, _POSITION] = _position(unit, level)
            count = _ends(unit, limits) if optimise else 1
            # Ties go to no preventive work at all, and then to the first limit found.
            best, pending = count - 1, count - 1
            while True:
                _evaluate(unit, table, limits[pending])
                margin = columns.TIE if best == count - 1 else 1e-13
                if limits[pending, _PRICE] < limits[best, _PRICE] * (1 - margin):
                    best = pending
                if count == 2 and pending == 1:
                    pending = 0
                    continue
                cell, position, mark = _next(unit, limits, count, limits[best, _PRICE])
                if math.isnan(position) or count == _MOST_LIMITS:
                    break
                pending = cell + 1
                for i in range(count, pending, -1):
                    for column in range(6):
                        limits[i, column] = limits[i - 1, column]
                limits[pending, _POSITION], limits[pending, _MARK] = position, mark
                count += 1
                best += best >= pending
            if optimise:
                level = _level(unit, limits[best, _POSITION])
                if unit.step > 0 and best < count - 1:
                    level = limits[best, _MARK] * unit.step
            failed = limits[best, _FAILED]
            cycle[columns.PREVENTIVE], cycle[columns.CORRECTIVE] = 1 - failed, failed
            cycle[columns.REPAIR] = cycle[columns.INSPECTION] = 0.0
            cycle[columns.SOFT_FAILURE] = limits[best, _OVERRUN] * interval
            cycle[columns.DOWNS], cycle[columns.DECISION] = limits[best, _DOWNS], level
