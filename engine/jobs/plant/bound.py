"""A proven lower bound on a plant's cost.

Share the set-up cost among the parts, and let each pay its share only when it has something
replaced. No visit then costs more than it does in the plant, and the parts no longer depend on each
other, so the sum of their least costs is a bound. Small systems or units are taken several to a
part, which loses less. Each least cost is concave in its share, so a few shares give bounds for all
between.

A system that is split, or whose lattice is not exact, is relaxed further. If k working units are
the fewest that can keep its N up, a period's loss is at least λ × loss × (failed - (N - k)) for any
λ up to 1/k. The units in series with all others share the 1 - kλ of the loss that this leaves. So
each unit can be charged alone, and its wear may be slowed: see `relaxed`.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array
from engine.jobs.plant.designs import Design
from engine.jobs.plant.kernels.alone import Outlook, PartValues
from engine.jobs.plant.model import PlantModel
from engine.jobs.plant.parts import Heartbeat, Member, Parts
from engine.jobs.plant.relaxed import relaxed_units

# Of one sweep over all joint parts.
_JOINT_WORK = 600_000
_TOLERANCE, _SWEEPS = 1e-7, 150
# In equal shares of the set-up cost.
_SHARES = 0, 0.5, 1, 2, 4, 16
# What a failed unit may pay a period, in multiples of its usual cost.
_PRICES = 0, 1, 1.4, 2, 4, 12, math.inf


def lower_bound(model: PlantModel) -> float:
    """Per period, without the inspections."""
    setup, beat = model.plant.setup_cost, model.beat
    members, counts, relaxed, refund = [], [], [], 0.0
    for number, design in enumerate(model.designs):
        if design.is_whole and design.system.is_exact:
            members.append(model.members[model.first_part[number]])
            counts.append(design.count)
        else:
            relaxed.append(design)
    if relaxed:
        counts += [design.count * count for design in relaxed for count in design.system.counts]
        units, refund = _charged_units(relaxed, min(2 / sum(counts), 1) * setup, beat)
        members += units
    joint = _joint_parts(members, counts)
    parts = Parts([[members[number] for number in part] for part in joint], beat)
    shares = np.unique(np.minimum(np.array(_SHARES) / joint.total(), 1) * setup)
    shares, values = shares[-1:] if joint.total() == 1 else shares, parts.no_values()
    costs = np.array([_least_costs(parts, values, parts.loss, share) for share in shares])
    return max(_best_sharing(costs, shares, np.array([*joint.values()]), setup) - refund, 0.0)


def _least_costs(parts: Parts, values: PartValues, running: Array, share: float) -> Array:
    """A bound on each part's, where each pays this for a visit."""
    outlook = Outlook(1, np.zeros(parts.count), np.full(parts.count, share), running)
    parts.solve(outlook, values, _TOLERANCE, _SWEEPS)
    return np.maximum(parts.cost_bounds(outlook, values)[0], 0)


def _charged_units(
    designs: Sequence[Design], share: float, beat: Heartbeat
) -> tuple[list[Member], float]:
    """A unit of each group, under its design's best λ, and the sum of λ × loss × (N - k)."""
    systems, units = [design.system for design in designs], list(relaxed_units(designs, beat))
    parts = Parts([[unit] for unit in units], beat)
    owner = np.repeat(np.arange(len(systems)), [len(system.groups) for system in systems])
    counts = np.concatenate([system.counts for system in systems])
    fewest = np.array([s.group_structure.fewest_to_work(s.counts) for s in systems])
    loss = np.array([system.loss_while_down for system in systems], float)
    spared, chosen = loss * ([system.units for system in systems] - fewest), 1 / fewest
    critical = np.concatenate([design.critical for design in designs])
    rest = critical / np.maximum(np.bincount(owner, counts * critical), 1)[owner]

    def by_unit(charge: Array) -> Array:
        return charge[owner] + rest * (1 - charge * fewest)[owner]

    if spared.any():
        lives = np.concatenate([design.lives for design in designs])
        usual = np.bincount(owner, counts * (parts.money / 2 + share) / lives) + 1e-100
        usual = usual / np.bincount(owner, counts) / np.maximum(loss, 1e-100)
        best, values = np.full(len(systems), -np.inf), parts.no_values()
        for price in _PRICES:
            charge = np.minimum(usual * price, 1 / fewest)
            costs = _least_costs(parts, values, parts.by_state(by_unit(charge)) * parts.loss, share)
            bound = np.bincount(owner, counts * costs) - charge * spared
            chosen, best = np.where(bound > best, charge, chosen), np.maximum(bound, best)
    charged = [u._replace(loss=u.loss * c) for u, c in zip(units, by_unit(chosen), strict=True)]
    return charged, float(chosen * spared @ [design.count for design in designs])


def _joint_parts(members: Sequence[Member], counts: Sequence[int]) -> Counter[tuple[int, ...]]:
    """Runs of the members, each as long as can be afforded, and how often each occurs."""
    most, states, each = _JOINT_WORK / max(len(members) / 4, 1), math.inf, 0.0
    parts: list[list[int]] = []
    for number, member in enumerate(members):
        size = len(member.loss)
        work = sum(8 + axis.moves.nnz / axis.moves.shape[0] for axis in member.axes)
        for _ in range(counts[number]):
            if states * size * (each + work) > most or not member.may_join:
                parts.append([])
                states, each = 1, 0.0
            states, each = states * size if member.may_join else math.inf, each + work
            parts[-1].append(number)
    return Counter(map(tuple, parts))


def _best_sharing(costs: Array, shares: Array, counts: Array, total: float) -> float:
    """The largest sum of `costs`, by share and part, or of mixes of them, within the `total`."""

    def taken(worth: float) -> tuple[float, float]:
        """The shares and the costs, where a unit of share must add `worth`."""
        choice = (costs - worth * shares[:, None]).argmax(axis=0)
        return shares[choice] @ counts, costs[choice, np.arange(len(counts))] @ counts

    # A part has at most one visit a period.
    low, high = 0.0, 2.0
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (middle, high) if taken(middle)[0] > total else (low, middle)
    (over, more), (under, less) = taken(low), taken(high)
    if under > total:
        return float(costs[0] @ counts)
    return less + (more - less) * min((total - under) / (over - under), 1) if over > under else less
