"""How far one sweep can advance a system whose wear is slow."""

from dataclasses import dataclass

from engine.mdp.layout import laid_out_states, lay_out
from engine.models.system import System

# A Gauss–Seidel sweep costs several plain ones, so it pays only when a life takes many of those.
_STEPS_PER_LIFE = 40
# It also holds three times the arrays.
_MOST_GAUSS_SEIDEL_STATES = 8_000_000


@dataclass(frozen=True)
class Pace:
    uniformisation: float
    """θ, the periods that one plain sweep spans: as many as keep I + θ(P - I) non-negative."""
    longest_life: float
    gauss_seidel: bool
    """Whether to use Gauss–Seidel sweeps, which go from visit to visit."""

    @classmethod
    def of(cls, system: System) -> "Pace":
        stays = min(_least_stay(system, working) for working in system.layers)
        periods = 0.95 / max(1 - stays, 1e-12)
        periods = periods if periods > 1.25 else 1.0
        axes, life = lay_out(system), max(system.lives())
        possible = (
            laid_out_states(axes) <= _MOST_GAUSS_SEIDEL_STATES
            and not system.reacts
            and all(axis.has_matrix for axis in axes)
        )
        return cls(periods, life, possible and life > _STEPS_PER_LIFE * periods)


def _least_stay(system: System, working: int) -> float:
    """The least chance that a period changes nothing, while `working` units run."""
    exposure, chance = system.exposure(working), 1.0
    for stay, count in sorted((g.unit.least_stay(exposure), g.count) for g in system.groups):
        chance *= stay ** min(count, working)
        working -= min(count, working)
    return chance
