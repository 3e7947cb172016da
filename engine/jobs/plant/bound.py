"""A proven lower bound on a plant's cost.

Share the set-up cost among the parts, and let each pay its share only when it has something
replaced. No visit then costs more than it does in the plant, and the parts no longer depend on each
other, so the sum of their least costs is a bound. Small systems are taken several to a part, which
loses less. Each least cost is concave in its share, so a few shares give bounds for all between.

A system that is split, or whose lattice is not exact, is relaxed further. If k working units are
the fewest that can keep its N up, a period's loss is at least λ × loss × (failed - (N - k)) for any
λ up to 1/k. So each unit can be charged alone, and its wear may be slowed: see `relaxed`.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from engine.core.arrays import Array
from engine.jobs.plant.designs import Design, sweep_work
from engine.jobs.plant.kernels.alone import Outlook
from engine.jobs.plant.model import PlantModel
from engine.jobs.plant.parts import Parts
from engine.jobs.plant.relaxed import relaxed_units

# Of one sweep over all joint parts.
_JOINT_WORK = 600_000
_TOLERANCE, _SWEEPS = 1e-7, 150
# In equal shares of the set-up cost.
_SHARES = 0, 0.5, 1, 2, 4, 16
# What a failed unit may pay a period, in multiples of its usual cost.
_PRICES = 1, 1.4, 2, 4, 12, math.inf


def lower_bound(model: PlantModel) -> float:
    """Per period, without the inspections."""
    plant, designs = model.plant, model.designs
    is_kept = [design.is_whole and design.system.is_exact for design in designs]
    joint = _joint_parts(model, [d for d in plant.design_of_system if is_kept[d]])
    members = [[model.members[model.first_part[d]] for d in part] for part in joint]
    relaxed = [design for design, kept in zip(designs, is_kept, strict=True) if not kept]
    members += [[unit] for unit in relaxed_units(relaxed, model.beat)]
    counts = [*joint.values(), *(d.count * n for d in relaxed for n in d.system.counts)]
    costs = _LeastCosts(Parts(members, model.beat))
    equal = plant.setup_cost / sum(counts)
    refund = costs.charge_units(relaxed, len(joint), equal) if relaxed else 0.0
    shares = np.unique(np.minimum(np.array(_SHARES) * equal, plant.setup_cost))
    shares = shares[-1:] if sum(counts) == 1 else shares
    by_share = np.array([costs.at(share) for share in shares])
    return max(_best_sharing(by_share, shares, np.array(counts), plant.setup_cost) - refund, 0.0)


class _LeastCosts:
    def __init__(self, parts: Parts) -> None:
        self._parts, self._values = parts, parts.no_values()
        self._charges = np.ones(parts.count)

    def at(self, share: float) -> Array:
        """A bound on each part's, where each pays this for a visit."""
        parts = self._parts
        running = parts.by_state(self._charges) * parts.loss
        outlook = Outlook(1, np.zeros(parts.count), np.full(parts.count, share), running)
        parts.solve(outlook, self._values, _TOLERANCE, _SWEEPS)
        return np.maximum(parts.cost_bounds(outlook, self._values)[0], 0)

    def charge_units(self, designs: Sequence[Design], first: int, share: float) -> float:
        """Choose each design's λ. Its units are the parts from `first` on. Gives the sum of
        λ × loss × (N - k)."""
        systems = [design.system for design in designs]
        owner = np.repeat(np.arange(len(systems)), [len(system.groups) for system in systems])
        counts = np.concatenate([system.counts for system in systems])
        fewest = np.array([s.group_structure.fewest_to_work(s.counts) for s in systems])
        loss = np.array([system.loss_while_down for system in systems], float)
        spared = loss * ([system.units for system in systems] - fewest)
        lives = np.concatenate([design.lives for design in designs])
        usual = np.bincount(owner, counts * (self._parts.money[first:] / 2 + share) / lives)
        usual = usual / np.bincount(owner, counts) / np.maximum(loss, 1e-100)
        best, chosen = np.zeros(len(systems)), np.zeros(len(systems))
        for price in _PRICES if spared.any() else _PRICES[-1:]:
            charge = np.minimum(np.maximum(usual, 1e-300) * price, 1 / fewest)
            self._charges[first:] = charge[owner]
            bound = np.bincount(owner, counts * self.at(share)[first:]) - charge * spared
            chosen, best = np.where(bound > best, charge, chosen), np.maximum(bound, best)
        self._charges[first:] = chosen[owner]
        return float(chosen * spared @ [design.count for design in designs])


def _joint_parts(model: PlantModel, systems: list[int]) -> Counter[tuple[int, ...]]:
    """Runs of these designs, each as long as can be afforded, and how often each occurs."""
    most, parts, part = _JOINT_WORK / max(len(set(systems)) / 2, 1), Counter(), []  # type: ignore[var-annotated]
    states = each = 0.0
    for number in sorted(systems):
        size = len(model.members[model.first_part[number]].loss)
        work = sweep_work(model.designs[number].system) / size
        if part and states * size * (each + work) > most:
            parts[tuple(part)] += 1
            part = []
        states, each = (states * size, each + work) if part else (size, work)
        part.append(number)
    return parts + Counter([tuple(part)] if part else [])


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
